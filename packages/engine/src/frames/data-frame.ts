import type { Table } from 'apache-arrow';
import type { Seed } from '@kindling/linalg';
import { toArrowTable } from '../arrow/to-arrow.js';
import type { Batch } from '../columns/column-data.js';
import { rowsOf, type Row } from '../columns/to-values.js';
import { Dataset, type ActionOptions } from '../datasets/dataset.js';
import { eitherSignal, Job } from '../datasets/job.js';
import { SchemaError, SessionError } from '../errors.js';
import { toExpression, type Column, type ColumnOrName } from '../expressions/column.js';
import type { Expression } from '../expressions/expression.js';
import { resolveExpression, type Resolved } from '../expressions/resolve.js';
import { DataFrameWriter } from '../files/data-frame-writer.js';
import { checkOptionNames, checkWholeNumber, quote } from '../messages.js';
import { totalOf } from '../plan/partitioning.js';
import type { MapBatchesPlan, Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import type { Task } from '../tasks/task.js';
import { typeName, type Field } from '../types/data-type.js';
import { Schema } from '../types/schema.js';
import { splitPlans } from './random-split.js';

/** A schema and a lazy plan. Methods that give a DataFrame only build the plan; actions run it and give a promise. */
export class DataFrame {
  readonly schema: Schema;
  /** @internal */
  readonly plan: Plan;
  /** @internal */
  readonly signal: AbortSignal | undefined;
  readonly #session: Session | undefined;

  /** @internal */
  constructor(session: Session | undefined, plan: Plan, signal?: AbortSignal) {
    this.schema = new Schema(plan.fields);
    this.plan = plan;
    this.signal = signal;
    this.#session = session;
  }

  /** A DataFrame with columns but no rows or session, on which plans can be built and checked. @internal */
  static ofSchema(fields: readonly Field[]): DataFrame {
    return new DataFrame(undefined, { kind: 'schema', fields });
  }

  /** The session that runs its actions. */
  get session(): Session {
    if (this.#session) return this.#session;
    throw new SessionError('This step needs a session, so it cannot run on one row alone. Use transform.');
  }

  /** False for a DataFrame made by `ofSchema`, and those derived from it. @internal */
  get hasSession(): boolean {
    return this.#session !== undefined;
  }

  /** The columns' names. */
  get columns(): string[] {
    return this.schema.names;
  }

  /** Writes the rows to a file or a stream. */
  get write(): DataFrameWriter {
    return new DataFrameWriter({
      schema: this.schema,
      batches: (columns, signal) => this.#partitionsOf(columns).stream({ signal }),
    });
  }

  /** These columns or expressions, in this order. `'*'` stands for every column. */
  select(...columns: (ColumnOrName | readonly ColumnOrName[])[]): DataFrame {
    const wanted = columns
      .flat()
      .flatMap((column) => (column === '*' && !this.schema.has('*') ? this.columns : column));
    return this.#project(wanted.map((column) => this.resolve(toExpression(column))));
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(name: string, column: Column): DataFrame {
    if (typeof name !== 'string') throw new SchemaError(`withColumn takes a name first, not ${quote(name)}.`);
    const added = this.resolve({ kind: 'alias', input: toExpression(column), name });
    const kept = this.schema.fields.map((field): Resolved => {
      return field.name === name
        ? added
        : { field, expression: { kind: 'column', name: field.name, type: field.type } };
    });
    return this.#project(this.schema.has(name) ? kept : [...kept, added]);
  }

  /** The rows where a condition is true. A null is not true. */
  filter(condition: Column): DataFrame {
    const { expression, field } = this.resolve(toExpression(condition));
    if (field.type !== 'boolean' && field.type !== 'void') {
      throw new SchemaError(
        `A condition must be boolean, but ${field.name} is ${typeName(field.type)}. Compare it with something.`,
      );
    }
    return this.derive({ kind: 'filter', fields: this.plan.fields, input: this.plan, condition: expression });
  }

  /** The first `count` rows. */
  limit(count: number): DataFrame {
    checkWholeNumber('limit', count, 0);
    return this.derive({ kind: 'limit', fields: this.plan.fields, input: this.plan, count });
  }

  /** Shares out the rows in proportion to `weights`. A row's part depends on the seed and its position alone. */
  randomSplit(weights: readonly number[], seed?: Seed): DataFrame[] {
    return splitPlans(this.plan, weights, seed).map((plan) => this.derive(plan));
  }

  /** The same rows in the same order, in `count` partitions of even size. */
  repartition(count: number): DataFrame {
    checkWholeNumber('The number of partitions', count, 1);
    return this.derive({ kind: 'repartition', fields: this.plan.fields, input: this.plan, count });
  }

  /** The same rows, with a signal that stops every action on them and on what is derived from them. */
  withSignal(signal: AbortSignal | undefined): DataFrame {
    return new DataFrame(this.#session, this.plan, eitherSignal(this.signal, signal));
  }

  /** Each batch through a task, whose batches have these fields. @internal */
  mapBatches<Args>(task: Task<Batch, Args, Batch>, args: Args, fields: readonly Field[]): DataFrame {
    return this.derive({ kind: 'mapBatches', fields, input: this.plan, task: task as MapBatchesPlan['task'], args });
  }

  /** The partitions as a dataset of batches, for `mapPartitions` and `treeAggregate`. */
  partitions(): Dataset<Batch> {
    return this.#partitionsOf(this.columns);
  }

  /** Computes the rows and keeps them in shared memory, for this DataFrame and all that derive from it. */
  async cache(options: ActionOptions = {}): Promise<DataFrame> {
    using job = this.startJob('cache', options);
    const { planner } = this.session;
    if (!this.isCached)
      planner.cache.persist(this.plan, this.columns, await planner.materialize(job, this.plan, this.columns));
    return this;
  }

  /** Whether `cache` has been called, and `unpersist` not since. */
  get isCached(): boolean {
    return this.#session?.planner.cache.isCached(this.plan) ?? false;
  }

  /** Frees what `cache` kept. Later actions compute the rows again. */
  unpersist(): DataFrame {
    this.#session?.planner.cache.unpersist(this.plan);
    return this;
  }

  /** Reads the plan's sources once, and keeps them for every action until the result is disposed of. @internal */
  async pin(): Promise<Disposable> {
    const job = this.startJob('pin', {});
    try {
      await this.session.planner.open(job, this.plan, this.columns);
      return job;
    } catch (error) {
      job[Symbol.dispose]();
      throw error;
    }
  }

  /** The number of rows. */
  async count(options: ActionOptions = {}): Promise<number> {
    using job = this.startJob('count', options);
    return totalOf(await this.session.planner.countRows(job, this.plan));
  }

  /** The rows, as plain objects. */
  async collect(options: ActionOptions = {}): Promise<Row[]> {
    const parts: Row[][] = [];
    for await (const batch of this.batches(options)) parts.push(rowsOf(batch));
    return parts.flat();
  }

  /** The rows, a partition at a time. Each batch is the caller's own copy. */
  batches(options: ActionOptions = {}): AsyncGenerator<Batch> {
    return this.partitions().stream(options);
  }

  /** The rows, as an Arrow table of the caller's own. */
  async toArrow(options: ActionOptions = {}): Promise<Table> {
    return toArrowTable(this.schema.fields, this.batches(options));
  }

  /** The columns and their types. */
  toString(): string {
    return `DataFrame[${this.schema.toString()}]`;
  }

  /** Another plan in the same session, with the same signal. @internal */
  derive(plan: Plan): DataFrame {
    return new DataFrame(this.#session, plan, this.signal);
  }

  /** Checks an expression against the schema. @internal */
  resolve(expression: Expression): Resolved {
    return resolveExpression(expression, this.schema, { timeZone: this.#session?.timeZone });
  }

  /** Begins an action. The caller disposes of the job. @internal */
  startJob(action: string, options: ActionOptions): Job {
    checkOptionNames(action, options, ['signal']);
    return new Job(this.session.scheduler, eitherSignal(this.signal, options.signal));
  }

  #project(columns: readonly Resolved[]): DataFrame {
    const [fields, expressions] = [columns.map(({ field }) => field), columns.map(({ expression }) => expression)];
    return this.derive({ kind: 'project', fields, input: this.plan, expressions });
  }

  #partitionsOf(columns: readonly string[]): Dataset<Batch> {
    const { scheduler, planner } = this.session;
    return new Dataset(scheduler, async (job) => (await planner.open(job, this.plan, columns)).work, this.signal);
  }
}
