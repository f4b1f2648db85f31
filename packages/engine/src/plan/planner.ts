// Turns a plan into work for executors. Row-wise steps fuse, and compute only the columns that are used.
// Any other node is a barrier: its rows are put in shared memory, and stay there until the job ends.
import { Job } from '../datasets/job.js';
import { SessionError } from '../errors.js';
import { load } from '../memory/store.js';
import { runRelational } from '../relational/run-relational.js';
import { PartitionSet } from '../scheduler/partition-set.js';
import { inputWork, mapWork, numPartitionsOf, type Work } from '../scheduler/recipes.js';
import { explodeRows, resampleRows } from './expanding-steps.js';
import { loadSource } from './load-source.js';
import { countsOf, evenCounts, regroup, startsOf, totalOf } from './partitioning.js';
import { PlanCache, type Materialized } from './plan-cache.js';
import { namesOf, type LimitPlan, type Plan, type RowPlan } from './plan.js';
import { countRows, inputsOf, keepColumns, needsPositions, runStep, stepOf } from './row-steps.js';

/** Work whose batches have the columns asked for, in that order, and their row counts if those are known. */
export interface OpenPlan {
  readonly work: Work;
  readonly counts?: readonly number[];
}

type Barrier = Exclude<Plan, RowPlan | { kind: 'schema' | 'dataset' | 'mapBatches' | 'resample' | 'explode' }>;

/** A limit reads this many times more partitions in each round, until it has its rows. */
const LIMIT_GROWTH = 4;

/** The barriers that make fewer rows when they are given a limit. */
const STOPS_EARLY: readonly Plan['kind'][] = ['source', 'sort', 'sql'];

function narrowed(work: Work, held: readonly string[], columns: readonly string[]): Work {
  const same = held.length === columns.length && held.every((name, i) => name === columns[i]);
  return same ? work : mapWork(work, keepColumns, columns);
}

/** Runs plans on a session's own executors. */
export class Planner {
  readonly cache = new PlanCache();
  readonly #partitions: number | undefined;
  readonly #counted = new WeakMap<Job, Map<Plan, readonly number[]>>();

  constructor(partitions: number | undefined) {
    this.#partitions = partitions;
  }

  /** Readies a plan's inputs. With `limit`, rows after that many may be missing. */
  async open(job: Job, plan: Plan, columns: readonly string[], limit?: number): Promise<OpenPlan> {
    const found = this.cache.find(plan, columns);
    if (found) return this.#openMaterialized(job, found, columns);
    switch (plan.kind) {
      case 'schema':
        throw new SessionError('This DataFrame has a schema but no rows. Read data through a session.');
      case 'project':
      case 'filter':
      case 'sample':
        return this.#openRows(job, plan, columns, limit);
      case 'dataset':
        return { work: mapWork(await plan.dataset.open(job), keepColumns, columns) };
      case 'mapBatches': {
        const { work } = await this.open(job, plan.input, namesOf(plan.input));
        return { work: mapWork(mapWork(work, plan.task, plan.args), keepColumns, columns) };
      }
      case 'resample': {
        const { work, counts } = await this.open(job, plan.input, columns);
        const firstRows = startsOf(counts ?? (await this.countRows(job, plan.input)));
        return { work: mapWork(work, resampleRows, { fraction: plan.fraction, seed: plan.seed, firstRows }) };
      }
      case 'explode': {
        const { work } = await this.open(job, plan.input, [...new Set([...columns, plan.column])]);
        return { work: mapWork(work, explodeRows, { column: plan.column, names: columns }) };
      }
      default: {
        const batches = await this.#runBarrier(job, plan, columns, limit);
        const isWhole = limit === undefined || !STOPS_EARLY.includes(plan.kind);
        job.hold(isWhole ? this.cache.add(plan, columns, batches) : batches);
        return { work: inputWork(batches), counts: countsOf(batches) };
      }
    }
  }

  /** The number of rows in each partition of a plan. */
  async countRows(job: Job, plan: Plan): Promise<readonly number[]> {
    const counted = this.#counted.get(job) ?? new Map<Plan, readonly number[]>();
    this.#counted.set(job, counted);
    let counts = counted.get(plan);
    if (counts) return counts;
    const opened = await this.open(job, plan, []);
    counts = opened.counts;
    if (!counts) {
      using results = await job.run(mapWork(opened.work, countRows, undefined));
      counts = results.values.map((value) => load<number>(job.scheduler.memory, value, false));
    }
    counted.set(plan, counts);
    return counts;
  }

  /** Some columns of a plan, in shared memory. The caller disposes of them. */
  async materialize(job: Job, plan: Plan, columns: readonly string[]): Promise<PartitionSet> {
    using inner = new Job(job.scheduler, job.signal);
    return await inner.materialize((await this.open(inner, plan, columns)).work);
  }

  #openMaterialized(job: Job, { batches, columns: held, counts }: Materialized, columns: readonly string[]): OpenPlan {
    return { work: narrowed(inputWork(job.hold(batches.retain())), held, columns), counts };
  }

  async #openRows(job: Job, plan: RowPlan, columns: readonly string[], limit: number | undefined): Promise<OpenPlan> {
    const step = stepOf(plan, columns);
    const keepsRows = plan.kind === 'project';
    const inputs = inputsOf(plan, step);
    const input = await this.open(job, plan.input, inputs, keepsRows ? limit : undefined);
    const counts = input.counts ?? (needsPositions(step) ? await this.countRows(job, plan.input) : undefined);
    const firstRows = counts && needsPositions(step) ? startsOf(counts) : undefined;
    const onlySelects =
      keepsRows && step.expressions.every((one, i) => one.kind === 'column' && one.name === columns[i]);
    const work = onlySelects
      ? narrowed(input.work, inputs, columns)
      : mapWork(input.work, runStep, { step, firstRows });
    return { work, counts: keepsRows ? counts : undefined };
  }

  async #runBarrier(job: Job, plan: Barrier, columns: readonly string[], limit?: number): Promise<PartitionSet> {
    using parts = new Job(job.scheduler, job.signal);
    switch (plan.kind) {
      case 'source': {
        const inOrder = namesOf(plan).filter((name) => columns.includes(name));
        using batches = await loadSource(job, plan.source, { columns: inOrder, partitions: this.#partitions, limit });
        return await job.materialize(narrowed(inputWork(batches), inOrder, columns));
      }
      case 'repartition': {
        using batches = await this.materialize(job, plan.input, columns);
        return await regroup(job, batches, evenCounts(totalOf(countsOf(batches)), plan.count));
      }
      case 'limit':
        return await this.#runLimit(parts, plan, columns);
      case 'union': {
        const sets: PartitionSet[] = [];
        for (const input of plan.inputs) sets.push(parts.hold(await this.materialize(job, input, columns)));
        return joined(job, sets);
      }
      default:
        return await runRelational({ planner: this, job: parts, partitions: this.#partitions }, plan, columns, limit);
    }
  }

  async #runLimit(job: Job, { input, count }: LimitPlan, columns: readonly string[]): Promise<PartitionSet> {
    const { work } = await this.open(job, input, columns, count);
    const sets: PartitionSet[] = [];
    let [start, numRows] = [0, 0];
    do {
      const end = Math.max(1, LIMIT_GROWTH * start);
      const batches = job.hold(await job.materialize(work, { start, end }));
      sets.push(batches);
      numRows += totalOf(countsOf(batches));
      start = end;
    } while (numRows < count && start < numPartitionsOf(work));
    using batches = joined(job, sets);
    const oldCounts = countsOf(batches);
    const counts = startsOf(oldCounts)
      .map((first, i) => Math.min(oldCounts[i] ?? 0, count - first))
      .filter((rows) => rows > 0);
    return await regroup(job, batches, counts.length > 0 ? counts : [0]);
  }
}

function joined(job: Job, sets: readonly PartitionSet[]): PartitionSet {
  const values = sets.flatMap((set) => set.values);
  return PartitionSet.sharing(job.scheduler.memory, values);
}
