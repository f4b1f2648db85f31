// The way in and out of DuckDB: batches become temporary tables, and results stream back as batches.
import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { KindlingError, MemoryError, ParamError } from '@kindling/linalg';
import { batchOf, type Batch, type BytesColumn } from '../columns/column-data.js';
import { concatBatches } from '../columns/concat.js';
import { batchFromRows } from '../columns/from-values.js';
import { stringReader } from '../columns/strings.js';
import { sliceBatch } from '../columns/take.js';
import { messageOf, throwIfAborted } from '../errors.js';
import { quote } from '../messages.js';
import type { Field } from '../types/data-type.js';
import {
  duckdb,
  type Connection,
  type Database,
  type DataChunk,
  type PreparedStatement,
  type Result,
} from './bindings.js';
import { canGather, gather } from './gather.js';
import type { VectorReader } from './read-scalars.js';
import { readStrings } from './read-strings.js';
import { readVector, vectorReader } from './read-vector.js';
import { sqlColumns, sqlName, sqlString } from './sql-text.js';
import { writeVector } from './write-vector.js';

/** A value bound to a parameter of a statement. */
export type SqlValue = null | boolean | number | bigint | string | Date | Uint8Array;

/** Values for `?` and `$1` by position, or for `$name` by name. */
export type SqlParams = readonly SqlValue[] | Readonly<Record<string, SqlValue>>;

/** How a connection behaves. */
export interface ConnectionOptions {
  /** The zone of SQL's date functions, and of timestamps that have none. UTC by default. */
  readonly timeZone?: string;
  /** Interrupts whatever is running. */
  readonly signal?: AbortSignal;
  /** Uses a database that has one thread, so that sums and row order repeat exactly, and no access to files. */
  readonly sealed?: boolean;
  /** The results hold lists or vectors, whose items DuckDB does not count when it decides how far to read ahead. */
  readonly nested?: boolean;
  /** Makes the error to throw from DuckDB's own message. A ParamError by default. */
  readonly toError?: (message: string) => KindlingError;
}

/** A running query. Its batches have at most 2,048 rows, own their memory, and end when the next statement starts. */
export interface QueryResult {
  readonly fields: Field[];
  readonly batches: AsyncIterable<Batch>;
  /** Instead of `batches`: faster ones, of this many rows if the columns are flat, each valid only until the next. */
  inBatchesOf(rows: number): AsyncIterable<Batch>;
}

/** Functions that DuckDB has under Spark's names, but that would silently give other numbers. */
const SPARK_MEANINGS = `
  CREATE MACRO log(x) AS ln(x), (base, x) AS ln(x) / ln(base);
  CREATE MACRO dayofweek(x) AS system.main.dayofweek(x) + 1;
  CREATE MACRO weekday(x) AS isodow(x) - 1`;

const INTERRUPT_EVERY_MILLIS = 10;

const databases: { open?: Promise<Database>; sealed?: Promise<Database> } = {};

async function openDatabase(sealed: boolean): Promise<Database> {
  const api = duckdb();
  const config = api.create_config();
  api.set_config(config, 'autoinstall_known_extensions', 'false');
  api.set_config(config, 'autoload_known_extensions', 'false');
  api.set_config(config, 'allow_community_extensions', 'false');
  api.set_config(config, 'enable_external_file_cache', 'false');
  api.set_config(config, 'temp_directory', join(tmpdir(), `kindling-spill-${randomUUID()}`));
  if (sealed) {
    api.set_config(config, 'threads', '1');
    api.set_config(config, 'enable_external_access', 'false');
    api.set_config(config, 'default_null_order', 'nulls_first_on_asc_last_on_desc');
  }
  const database = await api.open(':memory:', config);
  if (sealed) {
    const connection = await api.connect(database);
    await api.query(connection, SPARK_MEANINGS);
    api.disconnect_sync(connection);
  }
  return database;
}

function bindValue(statement: PreparedStatement, index: number, value: SqlValue): void {
  const api = duckdb();
  if (value === null) api.bind_null(statement, index);
  else if (typeof value === 'boolean') api.bind_boolean(statement, index, value);
  else if (typeof value === 'string') api.bind_value(statement, index, api.create_varchar(value));
  else if (typeof value === 'bigint') api.bind_int64(statement, index, value);
  else if (value instanceof Date) api.bind_timestamp_tz(statement, index, { micros: BigInt(value.getTime()) * 1000n });
  else if (value instanceof Uint8Array) api.bind_blob(statement, index, value);
  else if (typeof value !== 'number') throw new ParamError(`${quote(value)} cannot be the value of a SQL parameter.`);
  else if (Object.is(value | 0, value)) api.bind_int32(statement, index, value);
  else if (Number.isSafeInteger(value) && value !== 0) api.bind_int64(statement, index, BigInt(value));
  else api.bind_double(statement, index, value);
}

function bindAll(statement: PreparedStatement, params: SqlParams): void {
  const api = duckdb();
  const count = api.nparams(statement);
  const values = new Map(
    Array.isArray(params) ? params.map((value, i) => [`${i + 1}`, value]) : Object.entries(params),
  );
  if (Array.isArray(params) && params.length !== count) {
    throw new ParamError(`The query has ${count} parameters, but ${params.length} values were given.`);
  }
  for (let index = 1; index <= count; index++) {
    const name = api.parameter_name(statement, index);
    if (!values.has(name)) throw new ParamError(`The query's parameter ${quote(name)} has no value.`);
    bindValue(statement, index, values.get(name));
  }
}

async function* batchesOf(
  chunks: AsyncIterable<DataChunk>,
  fields: readonly Field[],
  readers: readonly VectorReader[],
): AsyncGenerator<Batch> {
  const api = duckdb();
  for await (const chunk of chunks) {
    const numRows = api.data_chunk_get_size(chunk);
    const columns = readers.map((reader, i) => readVector(reader, api.data_chunk_get_vector(chunk, i), numRows));
    yield batchOf(fields, columns, numRows);
  }
}

/** One connection to the process's in-memory database. It runs one statement at a time, and its tables are its own. */
export class DuckConnection {
  readonly #connection: Connection;
  readonly #options: ConnectionOptions;
  readonly #tables: string[] = [];
  #fetching: Promise<unknown> | undefined;
  #interrupting: NodeJS.Timeout | undefined;
  // DuckDB forgets an interrupt when it starts a statement, so one that comes just before must be repeated.
  readonly #interrupt = (): void => {
    duckdb().interrupt(this.#connection);
    this.#interrupting ??= setInterval(this.#interrupt, INTERRUPT_EVERY_MILLIS).unref();
  };

  private constructor(connection: Connection, options: ConnectionOptions) {
    this.#connection = connection;
    this.#options = options;
    options.signal?.addEventListener('abort', this.#interrupt);
  }

  /** Connects, loading DuckDB if this is its first use. The caller must `close()`. */
  static async open(options: ConnectionOptions = {}): Promise<DuckConnection> {
    const { sealed = false } = options;
    const connection = await duckdb().connect(await (databases[sealed ? 'sealed' : 'open'] ??= openDatabase(sealed)));
    const zone = sqlString(options.timeZone ?? 'UTC');
    const buffer = options.nested ? '300KB' : '16MB';
    await duckdb().query(connection, `SET TimeZone = ${zone}; SET streaming_buffer_size = '${buffer}'`);
    return new DuckConnection(connection, options);
  }

  /** Runs `work` on a connection, and closes it afterwards. */
  static async use<T>(options: ConnectionOptions, work: (connection: DuckConnection) => Promise<T>): Promise<T> {
    const connection = await DuckConnection.open(options);
    try {
      return await work(connection);
    } finally {
      await connection.close();
    }
  }

  /** Runs statements that have no parameters and whose results are not wanted. */
  async run(sql: string): Promise<void> {
    await this.#guard(() => duckdb().query(this.#connection, sql));
  }

  /** Starts one SELECT; any other statement is refused. */
  async query(sql: string, params: SqlParams = []): Promise<QueryResult> {
    const api = duckdb();
    const result = await this.#execute(sql, params, api.execute_prepared_streaming);
    const names = Array.from({ length: api.column_count(result) }, (_, i) => api.column_name(result, i));
    const { timeZone = 'UTC' } = this.#options;
    const readers = names.map((name, i) => vectorReader(api.column_logical_type(result, i), { name, timeZone }));
    const fields = names.map((name, i) => ({ name, type: readers[i].type }));
    // The bindings keep back the message of an error in mid-stream. Running the query whole brings it out.
    const fail = async (): Promise<never> => {
      await this.#execute(sql, params, api.execute_prepared);
      return this.#guard(() => Promise.reject(new Error('The query failed part of the way through.')));
    };
    const chunks = this.#chunksOf(result, fail);
    const batches = batchesOf(chunks, fields, readers);
    return {
      fields,
      batches,
      inBatchesOf: (rows) => (canGather(readers) ? gather(chunks, fields, readers, rows) : batches),
    };
  }

  /** Runs one SELECT and gathers its rows in one batch. */
  async queryAll(sql: string, params: SqlParams = []): Promise<{ fields: Field[]; batch: Batch }> {
    const { fields, batches } = await this.query(sql, params);
    const parts = [batchFromRows(fields, [])];
    for await (const batch of batches) parts.push(batch);
    return { fields, batch: concatBatches(parts) };
  }

  /** Checks that `sql` is one SELECT that these parameters fit, without running it. */
  async check(sql: string, params: SqlParams): Promise<void> {
    await this.#execute(sql, params, async () => undefined);
  }

  /** The physical plan of a query that `check` has passed, as JSON. */
  async explain(sql: string, params: SqlParams): Promise<string> {
    const api = duckdb();
    const result = await this.#execute(
      `EXPLAIN (FORMAT JSON) ${sql}`,
      params,
      api.execute_prepared,
      api.StatementType.EXPLAIN,
    );
    const chunk = (await api.fetch_chunk(result))!;
    return stringReader(readStrings('string', api.data_chunk_get_vector(chunk, 1), 1, undefined) as BytesColumn)(0);
  }

  /** Makes a temporary table of these batches, whose columns are those of `fields`, in order. `rowid` counts its rows. */
  async createTable(
    name: string,
    fields: readonly Field[],
    batches: Iterable<Batch> | AsyncIterable<Batch>,
  ): Promise<void> {
    const api = duckdb();
    await this.run(`CREATE TEMP TABLE ${sqlName(name)} (${sqlColumns(fields)})`);
    this.#tables.push(name);
    const appender = api.appender_create_ext(this.#connection, 'temp', 'main', name);
    try {
      const chunk = api.create_data_chunk(fields.map((_, i) => api.appender_column_type(appender, i)));
      for await (const batch of batches) {
        for (let start = 0; start < batch.numRows; start += api.vector_size()) {
          const { numRows, columns } = sliceBatch(batch, start, Math.min(start + api.vector_size(), batch.numRows));
          await this.#guard(() => {
            api.data_chunk_reset(chunk);
            columns.forEach((column, i) => writeVector(api.data_chunk_get_vector(chunk, i), column));
            api.data_chunk_set_size(chunk, numRows);
            api.append_data_chunk(appender, chunk);
            return nextTurn();
          });
        }
      }
      await this.#guard(() => api.appender_flush_sync(appender));
    } finally {
      api.appender_clear(appender);
      api.appender_close_sync(appender);
    }
  }

  /** Ends any running query and frees the tables now, as the collector does not know their size. */
  async close(): Promise<void> {
    this.#options.signal?.removeEventListener('abort', this.#interrupt);
    await this.#fetching;
    clearInterval(this.#interrupting);
    const drops = this.#tables.map((name) => `DROP TABLE IF EXISTS temp.main.${sqlName(name)};`);
    await duckdb().query(this.#connection, `SELECT 1; ${drops.join('')}`);
    duckdb().disconnect_sync(this.#connection);
  }

  #execute<T>(
    sql: string,
    params: SqlParams,
    start: (statement: PreparedStatement) => Promise<T>,
    allowed = duckdb().StatementType.SELECT,
  ): Promise<T> {
    const api = duckdb();
    return this.#guard(async () => {
      const statement = await api.prepare(this.#connection, sql);
      try {
        if (api.prepared_statement_type(statement) !== allowed) {
          throw new ParamError('Only a query, such as SELECT, can be run. Use df.write to save its result.');
        }
        bindAll(statement, params);
        return await start(statement);
      } finally {
        api.destroy_prepare_sync(statement);
      }
    });
  }

  /** Each chunk is fetched while the one before it is read. */
  async *#chunksOf(result: Result, fail: () => Promise<never>): AsyncGenerator<DataChunk> {
    const api = duckdb();
    const fetch = (): Promise<DataChunk | null> => {
      const fetching = this.#guard(() => api.fetch_chunk(result));
      this.#fetching = fetching.catch(() => {});
      return fetching;
    };
    for (let next = fetch(); ;) {
      const chunk = await next;
      if (!chunk || api.data_chunk_get_size(chunk) === 0) break;
      next = fetch();
      yield chunk;
      api.data_chunk_reset(chunk);
    }
    if (api.result_return_type(result) === api.ResultType.INVALID) await fail();
  }

  async #guard<T>(call: () => T | Promise<T>): Promise<T> {
    const { signal, toError = (message) => new ParamError(message) } = this.#options;
    throwIfAborted(signal);
    try {
      return await call();
    } catch (error) {
      throwIfAborted(signal);
      if (error instanceof KindlingError) throw error;
      const message = messageOf(error);
      throw message.includes('Out of Memory Error') ? new MemoryError(message.split('\n')[0]) : toError(message);
    }
  }
}
