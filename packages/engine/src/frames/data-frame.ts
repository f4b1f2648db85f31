import type { Table } from 'apache-arrow';
import type { Seed } from '@kindling/linalg';
import { toArrowTable } from '../arrow/to-arrow.js';
import type { Batch } from '../columns/column-data.js';
import { rowsOf, type Row } from '../columns/to-values.js';
import { Dataset, type ActionOptions } from '../datasets/dataset.js';
import { eitherSignal, Job } from '../datasets/job.js';
import { SchemaError, SessionError } from '../errors.js';
import { lit, type Column, type ColumnOrName } from '../expressions/column.js';
import type { Expression } from '../expressions/expression.js';
import { expr } from '../expressions/parser/parse-expression.js';
import { resolveExpression, type Resolved } from '../expressions/resolve.js';
import { DataFrameWriter } from '../files/data-frame-writer.js';
import { checkOptionNames, checkWholeNumber, extraArgument, quote } from '../messages.js';
import { totalOf } from '../plan/partitioning.js';
import type { MapBatchesPlan, Plan } from '../plan/plan.js';
import type { Cluster } from '../session/cluster.js';
import type { ModelHome } from '../session/model-home.js';
import type { Session } from '../session/session.js';
import type { Task } from '../tasks/task.js';
import type { Field } from '../types/data-type.js';
import type { SchemaLike } from '../types/parse-type.js';
import { Schema } from '../types/schema.js';
import { mapRows } from '../udf/row-functions.js';
import type { FunctionOptions, UserFunction } from '../udf/shipping.js';
import { describe } from './describe.js';
import { explainPlan } from './explain.js';
import { filter } from './filter.js';
import { GroupedData, type Aggregates } from './grouped-data.js';
import { join, type JoinName } from './join.js';
import { NaFunctions } from './na-functions.js';
import { splitPlans } from './random-split.js';
import { sampleBy, samplePlan, type Fractions, type SampleArguments } from './sample.js';
import { expressionsOf, renamed, select, withColumns, without, type Columns } from './select.js';
import { print, schemaTree, showString } from './show.js';
import { sortPlan } from './sort.js';
import { union, unionByName } from './union.js';

const isHome = (host: object | undefined): host is ModelHome => host !== undefined && 'session' in host;

/** A schema and a lazy plan. Methods that give a DataFrame only build the plan; actions run it and give a promise. */
export class DataFrame {
  readonly schema: Schema;
  /** @internal */
  readonly plan: Plan;
  /** @internal */
  readonly signal: AbortSignal | undefined;
  readonly #host: Session | ModelHome | undefined;

  /** @internal */
  constructor(host: Session | ModelHome | undefined, plan: Plan, signal?: AbortSignal) {
    this.schema = new Schema(plan.fields);
    this.plan = plan;
    this.signal = signal;
    this.#host = host;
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
    return this.#host !== undefined;
  }

  /** The columns' names. */
  get columns(): string[] {
    return this.schema.names;
  }

  /** Writes the rows to a file or a stream. */
  get write(): DataFrameWriter {
    const cluster = this.#session?.cluster;
    return new DataFrameWriter({
      schema: this.schema,
      batches: (columns, signal) => this.#batchesOf(columns, { signal }),
      writeElsewhere:
        cluster &&
        ((path, options) =>
          cluster.write(this.plan, path, { ...options, signal: eitherSignal(this.signal, options.signal) })),
    });
  }

  /** Drops or fills nulls and NaN. */
  get na(): NaFunctions {
    return new NaFunctions(this);
  }

  /** These columns or expressions, in this order. `'*'` stands for every column, and `'s.*'` for a struct's fields. */
  select(...columns: Columns): DataFrame {
    return select(this, expressionsOf(this, columns));
  }

  /** As `select`, with each column as an expression in Spark's SQL. */
  selectExpr(...expressions: string[]): DataFrame {
    return this.select(expressions.map((text) => (/^[^\s(]*\*$/.test(text) ? text : expr(text))));
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(name: string, column: Column): DataFrame {
    if (typeof name !== 'string') throw new SchemaError(`withColumn takes a name first, not ${quote(name)}.`);
    return this.withColumns({ [name]: column });
  }

  /** Adds or replaces several columns. Each is computed from the columns as they were before. */
  withColumns(columns: Readonly<Record<string, Column>>): DataFrame {
    return withColumns(this, columns);
  }

  /** Renames a column. As in Spark, nothing happens if there is no such column. */
  withColumnRenamed(name: string, newName: string): DataFrame {
    if (typeof name !== 'string' || typeof newName !== 'string')
      throw new SchemaError(`withColumnRenamed takes two names, not ${quote(name)} and ${quote(newName)}.`);
    return this.toDF(...this.columns.map((each) => (each === name ? newName : each)));
  }

  /** Renames every column, by position. */
  toDF(...names: string[]): DataFrame {
    return renamed(this, names);
  }

  /** Leaves out these columns. As in Spark, a name that is not there is ignored. */
  drop(...columns: Columns): DataFrame {
    return without(this, columns);
  }

  /** The rows where a condition is true: a column, an expression in Spark's SQL, or a function of the row. */
  filter(condition: Column | string | UserFunction<[row: Row]>, options?: FunctionOptions): DataFrame {
    return filter(this, condition, options);
  }

  /** The same as `filter`. */
  where(condition: Column | string | UserFunction<[row: Row]>, options?: FunctionOptions): DataFrame {
    return filter(this, condition, options);
  }

  /** Each row through a function, which runs on the executors and gives an object with the columns of `schema`. */
  map(fn: UserFunction<[row: Row], object>, schema: SchemaLike, options?: FunctionOptions): DataFrame {
    return mapRows(this, 'map', fn, schema, options);
  }

  /** As `map`, with a function that gives any number of rows. */
  flatMap(fn: UserFunction<[row: Row], Iterable<object>>, schema: SchemaLike, options?: FunctionOptions): DataFrame {
    return mapRows(this, 'flatMap', fn, schema, options);
  }

  /** The rows in ascending order, or as `desc()` says. Ties keep the order that they had. */
  orderBy(...columns: Columns): DataFrame {
    return this.derive(sortPlan(this, expressionsOf(this, columns)));
  }

  /** The same as `orderBy`. */
  sort(...columns: Columns): DataFrame {
    return this.orderBy(...columns);
  }

  /** The first of each set of equal rows. */
  distinct(): DataFrame {
    if (arguments.length > 0) throw extraArgument('distinct', 'no arguments', 'For some columns, use dropDuplicates');
    return this.dropDuplicates();
  }

  /** The first row with each combination of these columns, or of all columns. */
  dropDuplicates(...names: (string | readonly string[])[]): DataFrame {
    const keys = names.length === 0 ? this.columns : names.flat().map((name) => this.schema.field(name).name);
    return this.derive({ kind: 'distinct', fields: this.plan.fields, input: this.plan, keys });
  }

  /** Groups the rows for `agg`. The groups come in ascending order of their keys. */
  groupBy(...columns: Columns): GroupedData {
    return new GroupedData(this, expressionsOf(this, columns));
  }

  /** Aggregates all the rows into one. */
  agg(...aggregates: Aggregates): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /** Joins on the columns that have these names on both sides, or on a condition. The left rows keep their order. */
  join(other: DataFrame, on: string | readonly string[] | Column, how: JoinName = 'inner'): DataFrame {
    return join(...this.#paired('join', other), on, how);
  }

  /** Every pair of a row of this and a row of the other. */
  crossJoin(other: DataFrame): DataFrame {
    return this.join(other, lit(true));
  }

  /** These rows and then the other's, with columns matched by position. Equal rows are all kept. */
  union(other: DataFrame): DataFrame {
    if (arguments.length > 1) throw extraArgument('union', 'one DataFrame', 'Chain them, as in a.union(b).union(c)');
    return union(...this.#paired('union', other));
  }

  /** As `union`, with columns matched by name. With `allowMissingColumns`, one that a side lacks is null there. */
  unionByName(other: DataFrame, allowMissingColumns = false): DataFrame {
    if (typeof allowMissingColumns !== 'boolean')
      throw new SchemaError(`unionByName takes one DataFrame, then true or false, not ${quote(allowMissingColumns)}.`);
    return unionByName(...this.#paired('unionByName', other), allowMissingColumns);
  }

  /** About `fraction` of the rows. A row's fate depends on the seed and its position alone. */
  sample(...args: SampleArguments): DataFrame {
    return this.derive(samplePlan(this.plan, args));
  }

  /** A sample with its own fraction for each value of a column. Rows with any other value are left out. */
  sampleBy(column: ColumnOrName, fractions: Fractions, seed?: Seed): DataFrame {
    return sampleBy(this, column, fractions, seed);
  }

  /** The count, mean, standard deviation, least and greatest value of columns of numbers or text, as text. */
  describe(...names: (string | readonly string[])[]): DataFrame {
    return describe(this, names.flat());
  }

  /** Names the rows for `session.sql`, until the session closes or the name is used again. */
  createOrReplaceTempView(name: string): void {
    this.session.catalog.register(name, this.plan);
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
    return new DataFrame(this.#host, this.plan, eitherSignal(this.signal, signal));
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
    const { planner, cluster } = this.session;
    if (cluster) await cluster.cache(this.plan, job.signal);
    else if (!this.isCached)
      planner.cache.persist(this.plan, this.columns, await planner.materialize(job, this.plan, this.columns));
    return this;
  }

  /** Whether `cache` has been called, and `unpersist` not since. */
  get isCached(): boolean {
    return this.#cache?.isCached(this.plan) ?? false;
  }

  /** Frees what `cache` kept. Later actions compute the rows again. */
  unpersist(): DataFrame {
    this.#cache?.unpersist(this.plan);
    return this;
  }

  /** Reads the plan's sources once, and keeps them for every action until the result is disposed of. @internal */
  async pin(): Promise<Disposable> {
    const job = this.startJob('pin', {});
    try {
      if (!this.session.cluster) await this.session.planner.open(job, this.plan, this.columns);
      return job;
    } catch (error) {
      job[Symbol.dispose]();
      throw error;
    }
  }

  /** The number of rows. */
  async count(options: ActionOptions = {}): Promise<number> {
    using job = this.startJob('count', options);
    const { planner, cluster } = this.session;
    return cluster ? await cluster.count(this.plan, job.signal) : totalOf(await planner.countRows(job, this.plan));
  }

  /** The rows, as plain objects. */
  async collect(options: ActionOptions = {}): Promise<Row[]> {
    const parts: Row[][] = [];
    for await (const batch of this.batches(options)) parts.push(rowsOf(batch));
    return parts.flat();
  }

  /** The first `count` rows, as plain objects. */
  async take(count: number, options: ActionOptions = {}): Promise<Row[]> {
    return this.limit(count).collect(options);
  }

  /** The first row, or undefined if there is none. */
  async first(options: ActionOptions = {}): Promise<Row | undefined> {
    return (await this.take(1, options))[0];
  }

  /** The rows one by one, with only a few partitions of them on the heap at a time. */
  async *toLocalIterator(options: ActionOptions = {}): AsyncGenerator<Row> {
    for await (const batch of this.batches(options)) yield* rowsOf(batch);
  }

  /** The rows, a partition at a time. Each batch is the caller's own copy. */
  batches(options: ActionOptions = {}): AsyncGenerator<Batch> {
    return this.#batchesOf(this.columns, options);
  }

  /** The rows, as an Arrow table of the caller's own. */
  async toArrow(options: ActionOptions = {}): Promise<Table> {
    return toArrowTable(this.schema.fields, this.batches(options));
  }

  /** Prints the first rows as a table. Cells are cut to `truncate` characters: 20 for true, and never for false. */
  async show(numRows = 20, truncate: boolean | number = true): Promise<void> {
    print(await showString(this, numRows, truncate));
  }

  /** Prints the columns and their types, as a tree. */
  printSchema(): void {
    print(schemaTree(this.schema.fields));
  }

  /** Prints the plan, with the last step first. */
  explain(): void {
    print(explainPlan(this.plan, (plan) => this.#cache?.isCached(plan) ?? false));
  }

  /** The columns and their types. */
  toString(): string {
    return `DataFrame[${this.schema.toString()}]`;
  }

  /** The zone of its expressions. @internal */
  get timeZone(): string {
    return this.#host?.timeZone ?? 'UTC';
  }

  /** Another plan in the same session, with the same signal. @internal */
  derive(plan: Plan): DataFrame {
    return new DataFrame(this.#host, plan, this.signal);
  }

  /** Checks an expression against the schema. @internal */
  resolve(expression: Expression): Resolved {
    return resolveExpression(expression, this.schema, { timeZone: this.timeZone });
  }

  /** Begins an action. The caller disposes of the job. @internal */
  startJob(action: string, options: ActionOptions): Job {
    checkOptionNames(action, options, ['signal']);
    return new Job(this.session.scheduler, eitherSignal(this.signal, options.signal));
  }

  /** The two sides of an operation. One that comes from a model alone goes where the other runs. */
  #paired(method: string, other: DataFrame): [DataFrame, DataFrame] {
    if (!(other instanceof DataFrame)) {
      throw new SchemaError(`${method} takes a DataFrame, not ${quote(other)}. If that is a promise, await it.`);
    }
    if (other.#host === this.#host || isHome(other.#host)) return [this, other];
    if (isHome(this.#host)) return [new DataFrame(other.#host, this.plan, this.signal), other];
    throw new SessionError(`The two sides of ${method} belong to different sessions. Read both in one.`);
  }

  get #session(): Session | undefined {
    return isHome(this.#host) ? this.#host.session : this.#host;
  }

  get #cache(): Pick<Cluster, 'isCached' | 'unpersist'> | undefined {
    return this.#session?.cluster ?? this.#session?.planner.cache;
  }

  #batchesOf(columns: readonly string[], options: ActionOptions): AsyncGenerator<Batch> {
    const { cluster } = this.session;
    if (!cluster) return this.#partitionsOf(columns).stream(options);
    using job = this.startJob('An action', options);
    return cluster.batches(this.plan, columns, job.signal);
  }

  #partitionsOf(columns: readonly string[]): Dataset<Batch> {
    const { scheduler, planner, cluster } = this.session;
    if (cluster) throw cluster.refuseTasks();
    return new Dataset(scheduler, async (job) => (await planner.open(job, this.plan, columns)).work, this.signal);
  }
}
