// Opens Parquet files from their footers, and scans only the columns that an action uses.
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { doublesOf } from '../../columns/access.js';
import type { Batch } from '../../columns/column-data.js';
import { rowsOf } from '../../columns/to-values.js';
import { DuckConnection } from '../../duckdb/connection.js';
import { sqlName, sqlPaths } from '../../duckdb/sql-text.js';
import { FileError } from '../../errors.js';
import { quote } from '../../messages.js';
import type { ScanRequest } from '../../plan/source.js';
import { sameType, typeName } from '../../types/data-type.js';
import type { FileTable, ReadRequest } from '../file-table.js';
import { checkUnchanged, headOf, readRange, seekable, type InputFile } from '../input/input-file.js';
import { binaryFormatOf } from '../input/signatures.js';
import { checkColumnCount } from '../limits.js';
import { splitParquet } from './bulk/split-parquet.js';
import { fileErrorFor, parquetTable, withFooterMetadata } from './parquet-files.js';

const MAGIC = 'PAR1';

async function checkParquet(file: InputFile): Promise<void> {
  const tail = await readRange(file.path, Math.max(0, file.size - MAGIC.length), MAGIC.length);
  if (tail.toString('latin1') === MAGIC) return;
  if (file.size === 0) throw new FileError(`${file.label} is empty, so it is not a Parquet file.`);
  const cutShort = binaryFormatOf(file, await headOf(file)) === 'parquet';
  throw new FileError(
    `${file.label} ${cutShort ? 'is a Parquet file that was cut short' : 'is not a Parquet file. Use read.file to detect its format'}.`,
  );
}

async function countFrom(connection: DuckConnection, sql: string): Promise<number> {
  return doublesOf((await connection.queryAll(sql)).batch.columns[0])[0];
}

/** The columns of each file that hold Spark's INT96 timestamps, which are instants although DuckDB gives them no zone. */
async function int96Columns(connection: DuckConnection, paths: readonly string[]): Promise<Map<string, string[]>> {
  const holding = (table: string): string => `FROM ${table}(${sqlPaths(paths)}) WHERE type = 'INT96'`;
  if ((await countFrom(connection, `SELECT count(*) ${holding('parquet_schema')}`)) === 0) return new Map();
  const { batch } = await connection.queryAll(
    `SELECT file_name, list_sort(list(DISTINCT path_in_schema)) AS names ${holding('parquet_metadata')} GROUP BY 1`,
  );
  return new Map(rowsOf(batch).map((row) => [resolve(row.file_name as string), row.names as string[]]));
}

/** DuckDB's own type of each column of the files together. */
async function storedTypes(connection: DuckConnection, paths: readonly string[]): Promise<Map<string, string>> {
  const { batch } = await connection.queryAll(`FROM (DESCRIBE FROM ${parquetTable(paths)})`);
  return new Map(rowsOf(batch).map((row) => [row.column_name as string, row.column_type as string]));
}

/** DuckDB would read such a column as floats, which keep only seven digits of the whole numbers. */
async function checkNoWholesBesideFloats(connection: DuckConnection, paths: readonly string[]): Promise<void> {
  const { batch } = await connection.queryAll(
    `SELECT path_in_schema AS name FROM parquet_metadata(${sqlPaths(paths)}) GROUP BY 1
     HAVING bool_or(type = 'FLOAT') AND bool_or(type LIKE 'INT%') AND NOT bool_or(type = 'DOUBLE')`,
  );
  if (batch.numRows === 0) return;
  throw new FileError(
    `Column ${quote(rowsOf(batch)[0].name)} has whole numbers in some of the Parquet files and floats in others. ` +
      'Read them separately, cast it to double, and union them.',
  );
}

/** Opens Parquet files. A column that some of them lack is null there. */
export async function readParquet(files: readonly InputFile[], options: ReadRequest): Promise<FileTable> {
  const { timeZone, signal, executors } = options;
  const stored = new Map<InputFile, InputFile>();
  for (const file of files) {
    const plain = await seekable(file, signal);
    await checkParquet(plain);
    stored.set(file, plain);
  }
  const pathOf = (file: InputFile): string => resolve(stored.get(file)!.path);
  const paths = files.map(pathOf);
  const toError = fileErrorFor(
    'read the Parquet file',
    files.map(({ name }) => name),
  );
  const { fields, numRows, int96, together } = await DuckConnection.use({ signal, toError }, async (connection) => {
    const found = (await connection.query(`SELECT * FROM ${parquetTable(paths)} LIMIT 0`)).fields;
    checkColumnCount(found.length, files[0].label);
    if (paths.length > 1 && found.some(({ type }) => /\bfloat\b/.test(typeName(type))))
      await checkNoWholesBesideFloats(connection, paths);
    return {
      fields: await withFooterMetadata(connection, paths[0], found),
      numRows: await countFrom(connection, `SELECT sum(num_rows) FROM parquet_file_metadata(${sqlPaths(paths)})`),
      int96: timeZone === 'UTC' ? undefined : await int96Columns(connection, paths),
      together: paths.length > 1 ? await storedTypes(connection, paths) : undefined,
    };
  });
  const types = new Map(fields.map(({ name, type }) => [name, type]));
  const instantsOf = (file: InputFile): string[] => int96?.get(pathOf(file)) ?? [];
  // An instant inside a list or a struct cannot be converted alone, so its whole file is read in UTC.
  const zoneOf = (file: InputFile): string =>
    instantsOf(file).every((name) => types.get(name) === 'timestamp') ? timeZone : 'UTC';

  /** The SQL for files that have the same INT96 columns. */
  function tableOf(some: readonly InputFile[], columns: readonly string[]): string {
    const instants = instantsOf(some[0])
      .filter((name) => types.get(name) === 'timestamp')
      .map((name) => `make_timestamptz(epoch_us(${sqlName(name)})) AS ${sqlName(name)}`);
    const rows = `SELECT * ${instants.length > 0 ? `REPLACE (${instants})` : ''} FROM ${parquetTable(some.map(pathOf))}`;
    if (!together || some.length === files.length || columns.length === 0) return rows;
    // Only some of the files may lack a column, or hold it in a narrower type than the others do.
    const template = columns.map((name) => `NULL::${together.get(name)} AS ${sqlName(name)}`);
    return `SELECT ${template} WHERE false UNION ALL BY NAME ${rows}`;
  }

  async function* scan(some: readonly InputFile[], request: ScanRequest): AsyncGenerator<Batch> {
    for (const file of some) await checkUnchanged(file);
    for (let start = 0, end = 1; start < some.length; end++) {
      if (end < some.length && isDeepStrictEqual(instantsOf(some[start]), instantsOf(some[end]))) continue;
      yield* scanAlike(some.slice(start, end), request);
      start = end;
    }
  }

  async function* scanAlike(some: readonly InputFile[], request: ScanRequest): AsyncGenerator<Batch> {
    const selected = request.columns.map(sqlName).join(', ') || 'true';
    const nested = request.columns.some((name) => types.get(name) === 'vector' || typeof types.get(name) === 'object');
    const connection = await DuckConnection.open({
      nested,
      timeZone: zoneOf(some[0]),
      signal: request.signal,
      toError,
    });
    try {
      const result = await connection.query(`SELECT ${selected} FROM (${tableOf(some, request.columns)})`);
      const odd = result.fields.find(
        ({ name, type }) => request.columns.length > 0 && !sameType(type, types.get(name) ?? type),
      );
      if (odd) {
        throw new FileError(
          `Column ${quote(odd.name)} is ${typeName(odd.type)} in ${some[0].label}, but not in the other files. Read them separately.`,
        );
      }
      for await (const batch of result.inBatchesOf(Math.min(request.batchRows, request.limit || Infinity))) {
        yield {
          numRows: batch.numRows,
          names: request.columns,
          columns: batch.columns.slice(0, request.columns.length),
        };
      }
    } finally {
      await connection.close();
    }
  }
  const split: FileTable['split'] =
    executors &&
    (async (some, request) => {
      for (const file of some) await checkUnchanged(file);
      if (some.some((file) => zoneOf(file) !== timeZone)) return undefined;
      const plain = some.map((file) => stored.get(file)!);
      return splitParquet({ files: plain, fields, numRows, timeZone }, request, executors);
    });
  return { fields, numRows, settings: {}, scan, split };
}
