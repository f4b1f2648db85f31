// Lets the executors read flat columns in the usual encodings. Copying them out of DuckDB costs more than decoding them.
// At anything else, or at any damage, they give up and DuckDB reads the files.
import { randomUUID } from 'node:crypto';
import type { ScanRequest, Splits } from '../../../plan/source.js';
import type { Field } from '../../../types/data-type.js';
import { cutIntoPartitions } from '../../cut-into-partitions.js';
import type { Executors } from '../../file-table.js';
import type { InputFile } from '../../input/input-file.js';
import { readFooterTask } from './footer.js';
import { readRowsTask } from './read-rows.js';

/** Below this, loading the decoders costs more than they save. */
const MIN_BULK_ROWS = 2 ** 16;

/** Parquet files as DuckDB has described them. */
export interface ParquetFiles {
  readonly files: readonly InputFile[];
  readonly fields: readonly Field[];
  readonly numRows: number;
  readonly timeZone: string;
}

/** Recipes for the partitions, unless the files or the columns do not suit the executors. */
export async function splitParquet(
  { files, fields, numRows, timeZone }: ParquetFiles,
  { columns: names, batchRows, signal }: ScanRequest,
  executors: Executors,
): Promise<Splits | undefined> {
  const types = new Map(fields.map(({ name, type }) => [name, type]));
  const wanted = names.map((name) => ({ name, type: types.get(name)! }));
  if (numRows < MIN_BULK_ROWS || wanted.some(({ type }) => type === 'vector' || typeof type === 'object'))
    return undefined;
  const footers = await executors(readFooterTask, files, wanted, signal);
  if (!footers.every((footer) => footer !== undefined)) return undefined;
  const groups = footers.flat();
  const alike = groups.every(({ chunks }) => chunks.every((c, i) => c.localTicks === groups[0].chunks[i].localTicks));
  if (!alike || groups.reduce((total, group) => total + group.numRows, 0) !== numRows) return undefined;
  const args = { id: randomUUID(), names, timeZone };
  return { task: readRowsTask, items: cutIntoPartitions(groups, batchRows), args, tentative: true };
}
