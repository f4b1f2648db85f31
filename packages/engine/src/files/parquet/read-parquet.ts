// Opens Parquet files from their footers, and scans only the columns that an action uses.
import { doublesOf } from '../../columns/access.js';
import type { Batch } from '../../columns/column-data.js';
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

/** Opens Parquet files. A column that some of them lack is null there. */
export async function readParquet(files: readonly InputFile[], options: ReadRequest): Promise<FileTable> {
  const { timeZone, signal, executors } = options;
  const stored = new Map<InputFile, InputFile>();
  for (const file of files) {
    const plain = await seekable(file, signal);
    await checkParquet(plain);
    stored.set(file, plain);
  }
  const paths = [...stored.values()].map(({ path }) => path);
  const toError = fileErrorFor(
    'read the Parquet file',
    files.map(({ name }) => name),
  );
  const { fields, numRows, zone } = await DuckConnection.use({ signal, toError }, async (connection) => {
    const found = (await connection.query(`SELECT * FROM ${parquetTable(paths)} LIMIT 0`)).fields;
    checkColumnCount(found.length, files[0].label);
    // Spark's INT96 timestamps are instants, although DuckDB gives them no zone.
    const int96 = `SELECT count(*) FROM parquet_schema(${sqlPaths([paths[0]])}) WHERE type = 'INT96'`;
    return {
      fields: await withFooterMetadata(connection, paths[0], found),
      numRows: await countFrom(connection, `SELECT sum(num_rows) FROM parquet_file_metadata(${sqlPaths(paths)})`),
      zone: timeZone !== 'UTC' && (await countFrom(connection, int96)) > 0 ? 'UTC' : timeZone,
    };
  });
  const types = new Map(fields.map(({ name, type }) => [name, type]));

  async function* scan(some: readonly InputFile[], request: ScanRequest): AsyncGenerator<Batch> {
    for (const file of some) await checkUnchanged(file);
    const selected = request.columns.map(sqlName).join(', ') || 'true';
    const nested = request.columns.some((name) => types.get(name) === 'vector' || typeof types.get(name) === 'object');
    const connection = await DuckConnection.open({ nested, timeZone: zone, signal: request.signal, toError });
    try {
      const result = await connection.query(
        `SELECT ${selected} FROM ${parquetTable(some.map((file) => stored.get(file)!.path))}`,
      );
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
      const plain = some.map((file) => stored.get(file)!);
      return splitParquet({ files: plain, fields, numRows, timeZone: zone }, request, executors);
    });
  return { fields, numRows, settings: {}, scan, split };
}
