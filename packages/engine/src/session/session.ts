import { EventEmitter } from 'node:events';
import { workerData } from 'node:worker_threads';
import type { TypedArray, TypedArrayType } from '@kindling/linalg';
import { arrowSource, isArrowData, type ArrowData } from '../arrow/arrow-source.js';
import type { Batch } from '../columns/column-data.js';
import { Broadcast } from '../datasets/broadcast.js';
import { Dataset } from '../datasets/dataset.js';
import type { SqlParams } from '../duckdb/connection.js';
import { SchemaError, SessionError } from '../errors.js';
import { EXECUTOR_MARK } from '../executor/protocol.js';
import { DataFrameReader } from '../files/data-frame-reader.js';
import { DataFrame } from '../frames/data-frame.js';
import { MemoryManager, type MemoryUsage } from '../memory/memory-manager.js';
import { quote } from '../messages.js';
import { Planner } from '../plan/planner.js';
import type { Source } from '../plan/source.js';
import type { SessionEvents } from '../scheduler/events.js';
import { ExecutorPool } from '../scheduler/executor-pool.js';
import type { SessionLogger } from '../scheduler/executor-seat.js';
import { Scheduler } from '../scheduler/scheduler.js';
import { Catalog } from '../sql/catalog.js';
import { sqlPlan } from '../sql/sql-plan.js';
import type { Field } from '../types/data-type.js';
import { parseSchema, type SchemaLike } from '../types/parse-type.js';
import { connectCluster, isClusterUrl, type Cluster } from './cluster.js';
import { settingsOf, type SessionOptions, type Settings } from './options.js';
import { rowsSource } from './rows-source.js';

// All that can start work holds the scheduler, so once that is garbage, nothing can miss its threads and memory.
const abandoned = new FinalizationRegistry<Pick<Scheduler, 'pool' | 'memory'>>(({ pool, memory }) => {
  void pool.close().finally(() => memory.close());
});

/** A driver and its executors. Any number of jobs may share one, and an idle one does not keep the process alive. */
export class Session implements AsyncDisposable {
  /** The number of executor threads. */
  readonly workers: number;
  readonly timeZone: string;
  /** The temporary views. */
  readonly catalog = new Catalog();
  /** @internal */
  readonly settings: Settings;
  /** @internal */
  readonly scheduler: Scheduler;
  /** @internal */
  readonly planner: Planner;
  /** Where jobs run, unless that is here. @internal */
  cluster: Cluster | undefined;
  #isOpen = true;

  private constructor(settings: Settings, scheduler: Scheduler) {
    this.workers = settings.workers;
    this.timeZone = settings.timeZone;
    this.settings = settings;
    this.scheduler = scheduler;
    this.planner = new Planner(settings.partitions);
  }

  /** Starts a session. */
  static async create(options: SessionOptions = {}): Promise<Session> {
    const session = Session.#start(options);
    if (!isClusterUrl(options.master)) return session;
    try {
      session.cluster = await connectCluster(options.master, session);
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** A local session that nobody need close: it ends when it is garbage-collected. @internal */
  static unowned(options: SessionOptions): Session {
    const session = Session.#start(options);
    const { pool, memory } = session.scheduler;
    abandoned.register(session.scheduler, { pool, memory });
    return session;
  }

  static #start(options: SessionOptions): Session {
    if (workerData === EXECUTOR_MARK) {
      throw new SessionError(
        'An executor imported a module that creates a session. Define tasks in a module of their own.',
      );
    }
    const settings = settingsOf(options);
    const memory = new MemoryManager(settings.memoryLimit, settings.tempFolder, options.arenaBytes);
    const pool = new ExecutorPool(settings.workers, memory, settings.logger);
    return new Session(settings, new Scheduler(memory, pool, new EventEmitter(), settings.logger));
  }

  /** Whether `close` has not been called. @internal */
  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** @internal */
  get logger(): SessionLogger {
    return this.settings.logger;
  }

  /** The shared memory in use, in bytes. */
  get memory(): MemoryUsage {
    return this.scheduler.memory.usage;
  }

  /** Reads files and streams. */
  get read(): DataFrameReader {
    return new DataFrameReader(this);
  }

  /** A DataFrame of plain objects. Without a schema, numbers are doubles and bigints are longs. */
  fromRows(rows: readonly object[], schema?: SchemaLike): DataFrame {
    return this.fromSource(rowsSource(rows, schema === undefined ? undefined : parseSchema(schema)));
  }

  /** A DataFrame of an Arrow table or record batch. */
  fromArrow(data: ArrowData): DataFrame {
    if (!isArrowData(data))
      throw new SchemaError(`fromArrow takes an Arrow table or record batch, not ${quote(data)}.`);
    return this.fromSource(arrowSource(data, this.timeZone));
  }

  /** A query on the temporary views, in DuckDB's dialect. `params` holds the values of `?`, `$1` or `$name`. */
  sql(query: string, params: SqlParams = []): DataFrame {
    this.scheduler.checkOpen();
    return new DataFrame(this, sqlPlan(query, params, this.catalog.views, this.timeZone));
  }

  /** The rows of a temporary view. */
  table(name: string): DataFrame {
    return new DataFrame(this, this.catalog.planOf(name));
  }

  /** @internal */
  fromSource(source: Source): DataFrame {
    this.scheduler.checkOpen();
    return new DataFrame(this, { kind: 'source', fields: source.fields, source });
  }

  /** A DataFrame of the batches that a dataset computes. @internal */
  fromPartitions(dataset: Dataset<Batch>, fields: readonly Field[]): DataFrame {
    return new DataFrame(this, { kind: 'dataset', fields, dataset });
  }

  /** A dataset with one partition for each item. */
  parallelize<Item>(items: readonly Item[]): Dataset<Item> {
    if (this.cluster) throw this.cluster.refuseTasks();
    return Dataset.ofItems(this.scheduler, items);
  }

  /** Copies a value into shared memory once, for every task to read. */
  broadcast<Value>(value: Value): Broadcast<Value> {
    return Broadcast.of(this.scheduler, value);
  }

  /** A shared array of zeros that tasks may write, each in a range of its own. @internal */
  allocate<T extends TypedArray>(type: TypedArrayType<T>, length: number): Broadcast<T> {
    return Broadcast.zeros(this.scheduler, type, length);
  }

  /** As `allocate`, with arbitrary contents: the tasks that fill it then pay for touching its pages, not the driver. @internal */
  allocateEmpty<T extends TypedArray>(type: TypedArrayType<T>, length: number): Broadcast<T> {
    return Broadcast.zeros(this.scheduler, type, length, false);
  }

  /** Listens to stages and tasks. A listener that throws fails the stage. */
  on<Name extends keyof SessionEvents>(name: Name, listener: (...event: SessionEvents[Name]) => void): this {
    this.scheduler.events.on(name, listener as never);
    return this;
  }

  /** Undoes `on`. */
  off<Name extends keyof SessionEvents>(name: Name, listener: (...event: SessionEvents[Name]) => void): this {
    this.scheduler.events.off(name, listener as never);
    return this;
  }

  /** Ends one executor's thread as a crash would, and says whether there was one to end. @internal */
  killExecutor(executor = 0): boolean {
    return this.scheduler.pool.kill(executor);
  }

  /** Fails any running job, ends the executors, and frees all memory. Models stay usable. */
  async close(): Promise<void> {
    this.#isOpen = false;
    await Promise.all([this.scheduler.close(), this.cluster?.close()]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
