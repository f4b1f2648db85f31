// Whole Parquet files, with no session. Saved models are made of these.
import { resolve } from 'node:path';
import type { Batch } from '../../columns/column-data.js';
import { valuesOf } from '../../columns/to-values.js';
import { DuckConnection } from '../../duckdb/connection.js';
import { sqlPaths, sqlString } from '../../duckdb/sql-text.js';
import { FileError } from '../../errors.js';
import type { Field } from '../../types/data-type.js';
import { COLUMN_METADATA_KEY, encodeColumnMetadata, withColumnMetadata } from '../column-metadata.js';
import { SPARK_SCHEMA_KEY, sparkSchema, withSparkMetadata } from './spark-schema.js';

/** Makes a FileError from the first line of one of DuckDB's messages. */
export function fileErrorFor(action: string, paths: readonly string[]): (message: string) => FileError {
  return (message) => {
    const cause = message.split('\n')[0].replace(/^.*?Error: /, '');
    return new FileError(
      `Cannot ${action} ${paths.slice(0, 1).map((path) => JSON.stringify(path))}${paths.length > 1 ? ' and the files beside it' : ''}: ${cause}`,
    );
  };
}

/** The SQL that reads these files as one table. */
export function parquetTable(paths: readonly string[]): string {
  return `read_parquet(${sqlPaths(paths.map((path) => resolve(path)))}, hive_partitioning = false, union_by_name = ${paths.length > 1})`;
}

/** The fields with whatever metadata the file's footer keeps for them. */
export async function withFooterMetadata(
  connection: DuckConnection,
  path: string,
  fields: readonly Field[],
): Promise<Field[]> {
  const sql = `SELECT decode(value) FROM parquet_kv_metadata(${sqlPaths([resolve(path)])}) WHERE key = encode(?)`;
  const valueOf = async (key: string): Promise<string | undefined> =>
    valuesOf((await connection.queryAll(sql, [key])).batch.columns[0])[0] as string | undefined;
  const own = await valueOf(COLUMN_METADATA_KEY);
  return own === undefined
    ? withSparkMetadata(fields, await valueOf(SPARK_SCHEMA_KEY))
    : withColumnMetadata(fields, own);
}

/** Reads Parquet files into one batch, in order. Spark's VectorUDT becomes a vector column. */
export async function readParquetFiles(paths: readonly string[]): Promise<{ fields: Field[]; batch: Batch }> {
  if (paths.length === 0) throw new FileError('There are no Parquet files to read.');
  return DuckConnection.use({ toError: fileErrorFor('read the Parquet file', paths) }, async (connection) => {
    const { fields, batch } = await connection.queryAll(`SELECT * FROM ${parquetTable(paths)}`);
    return { fields: await withFooterMetadata(connection, paths[0], fields), batch };
  });
}

/** Writes one Parquet file that Spark reads with its vector and matrix types. It is not atomic. */
export async function writeParquetFile(
  path: string,
  fields: readonly Field[],
  batches: Iterable<Batch> | AsyncIterable<Batch>,
  { compression = 'snappy', signal }: { compression?: string; signal?: AbortSignal } = {},
): Promise<void> {
  const footer = [
    [SPARK_SCHEMA_KEY, JSON.stringify(sparkSchema(fields))],
    [COLUMN_METADATA_KEY, encodeColumnMetadata(fields)],
  ].flatMap(([key, value]) => (key && value ? [`${sqlString(key)}: ${sqlString(value)}`] : []));
  const options = `FORMAT parquet, COMPRESSION ${sqlString(compression)}, USE_TMP_FILE false, KV_METADATA {${footer.join(', ')}}`;
  await DuckConnection.use({ signal, toError: fileErrorFor('write the Parquet file', [path]) }, async (connection) => {
    await connection.createTable('output', fields, batches);
    await connection.run(`COPY output TO ${sqlString(resolve(path))} (${options})`);
  });
}
