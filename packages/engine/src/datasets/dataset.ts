import { ParamError } from '@kindling/linalg';
import { SessionError, throwIfAborted } from '../errors.js';
import { encode } from '../memory/packing.js';
import { discard, load, storeMessage, type Stored } from '../memory/store.js';
import { checkOptionNames, checkWholeNumber, quote } from '../messages.js';
import { PartitionSet } from '../scheduler/partition-set.js';
import { inputWork, mapWork, numPartitionsOf, type Work } from '../scheduler/recipes.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Definition } from '../tasks/definition.js';
import type { Aggregator, Task } from '../tasks/task.js';
import { eitherSignal, Job } from './job.js';
import { treeAggregate } from './tree-aggregate.js';

const PARTITIONS_AHEAD_PER_WORKER = 4;

/** What every action accepts. */
export interface ActionOptions {
  /** Stops the action, which then rejects with an AbortError. */
  readonly signal?: AbortSignal;
}

/** The options of `treeAggregate`. */
export interface AggregateOptions extends ActionOptions {
  /** The number of levels in which partial results are merged. The default is 2. */
  readonly depth?: number;
}

/** Readies a dataset's inputs, which the job then holds. @internal */
export type Opener = (job: Job) => Promise<Work> | Work;

function checkDefinition(definition: Definition | undefined, wanted: string, given: unknown): void {
  if (typeof definition?.module === 'string' && typeof definition.name === 'string') return;
  throw new ParamError(`Executors cannot run ${quote(given)}. Pass what ${wanted} returns.`);
}

/** Partitions of any plain data, computed on the executors. Steps are lazy, and neighbours fuse into one stage. */
export class Dataset<Partition> {
  readonly #scheduler: Scheduler;
  readonly #open: Opener;
  readonly #signal: AbortSignal | undefined;

  /** @internal */
  constructor(scheduler: Scheduler, open: Opener, signal: AbortSignal | undefined) {
    this.#scheduler = scheduler;
    this.#open = open;
    this.#signal = signal;
  }

  /** @internal */
  static ofItems<Item>(scheduler: Scheduler, items: readonly Item[], signal?: AbortSignal): Dataset<Item> {
    if (!Array.isArray(items) || items.length === 0) {
      throw new ParamError(`parallelize takes a list of at least one item, not ${quote(items)}.`);
    }
    const { memory } = scheduler;
    // The caller may empty or refill its list before an action runs.
    const listed = [...items];
    const open: Opener = (job) => {
      const values: Stored[] = [];
      try {
        for (const item of listed) values.push(storeMessage(memory, encode(item, 'An item to parallelize')));
      } catch (error) {
        discard(memory, values);
        throw error;
      }
      return inputWork(job.hold(PartitionSet.adopting(memory, values)));
    };
    return new Dataset(scheduler, open, signal);
  }

  /** Applies a task to each partition. */
  mapPartitions<Args, Output>(task: Task<Partition, Args, Output>, args: Args): Dataset<Output> {
    checkDefinition(task, 'defineTask', task);
    return new Dataset(this.#scheduler, async (job) => mapWork(await this.open(job), task, args), this.#signal);
  }

  /** Pairs each partition with the same one of `other`. */
  zip<Other>(other: Dataset<Other>): Dataset<[Partition, Other]> {
    if (!(other instanceof Dataset)) {
      throw new ParamError(`zip takes a dataset. Await cache(), or call a DataFrame's partitions().`);
    }
    const open: Opener = async (job) => ({ kind: 'zip', from: [await this.open(job), await other.open(job)] });
    return new Dataset(this.#scheduler, open, eitherSignal(this.#signal, other.#signal));
  }

  /** The same partitions, with a signal that stops every action on them and on what is derived from them. */
  withSignal(signal: AbortSignal | undefined): Dataset<Partition> {
    return new Dataset(this.#scheduler, this.#open, eitherSignal(this.#signal, signal));
  }

  /** As `session.parallelize`, with this dataset's signal. @internal */
  parallelize<Item>(items: readonly Item[]): Dataset<Item> {
    return Dataset.ofItems(this.#scheduler, items, this.#signal);
  }

  /** Computes the partitions and copies them to the driver, in order. */
  async collect(options: ActionOptions = {}): Promise<Partition[]> {
    using job = this.#startJob('collect', options);
    using results = await job.run(await this.open(job));
    return results.values.map((value) => load<Partition>(this.#scheduler.memory, value, true));
  }

  /** Adds up the partitions. The order of merging is fixed, so the sum is the same for any number of workers. */
  async treeAggregate<Args, Sum>(
    aggregator: Aggregator<Partition, Args, Sum>,
    args: Args,
    options: AggregateOptions = {},
  ): Promise<Sum> {
    checkDefinition(aggregator?.add, 'defineAggregator', aggregator);
    using job = this.#startJob('treeAggregate', options, ['depth']);
    const { depth = 2 } = options;
    checkWholeNumber('depth', depth, 1);
    const partials = mapWork(await this.open(job), aggregator.add, args);
    return await treeAggregate<Sum>(job, partials, aggregator.merge as Definition<never>, depth);
  }

  /** Computes the partitions and keeps them in shared memory, until `unpersist`. */
  async cache(options: ActionOptions = {}): Promise<CachedDataset<Partition>> {
    using job = this.#startJob('cache', options);
    return new CachedDataset(this.#scheduler, await job.materialize(await this.open(job)), this.#signal);
  }

  /** As `collect`, a few partitions at a time. @internal */
  async *stream(options: ActionOptions = {}): AsyncGenerator<Partition> {
    using job = this.#startJob('An action', options);
    const work = await this.open(job);
    const wave = PARTITIONS_AHEAD_PER_WORKER * this.#scheduler.pool.size;
    for (let start = 0; start < numPartitionsOf(work); start += wave) {
      using results = await job.run(work, { start, end: start + wave });
      for (const value of results.values) {
        throwIfAborted(job.signal);
        yield load<Partition>(this.#scheduler.memory, value, true);
      }
    }
  }

  /** @internal */
  async open(job: Job): Promise<Work> {
    if (job.scheduler === this.#scheduler) return this.#open(job);
    throw new SessionError('The data belongs to another session. Read it again in this one.');
  }

  #startJob(action: string, options: ActionOptions, others: readonly string[] = []): Job {
    checkOptionNames(action, options, ['signal', ...others]);
    return new Job(this.#scheduler, eitherSignal(this.#signal, options.signal));
  }
}

/** A dataset whose partitions are in shared memory. Tasks must not change them. */
export class CachedDataset<Partition> extends Dataset<Partition> implements Disposable {
  readonly numPartitions: number;
  readonly #held: { partitions: PartitionSet | undefined };

  /** @internal */
  constructor(scheduler: Scheduler, partitions: PartitionSet, signal: AbortSignal | undefined) {
    const held: { partitions: PartitionSet | undefined } = { partitions };
    const open: Opener = (job) => {
      if (held.partitions) return inputWork(job.hold(held.partitions.retain()));
      throw new SessionError('The dataset was unpersisted. Cache it again, or unpersist it later.');
    };
    super(scheduler, open, signal);
    this.#held = held;
    this.numPartitions = partitions.entries.length;
  }

  /** Frees the partitions. Actions that are already running still finish. */
  unpersist(): void {
    this.#held.partitions?.[Symbol.dispose]();
    this.#held.partitions = undefined;
  }

  [Symbol.dispose](): void {
    this.unpersist();
  }
}
