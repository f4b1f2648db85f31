// Reads a large, tidy file on DuckDB's threads. It gives up at anything irregular, and the careful scan takes over.
import type { Batch, BytesColumn } from '../../columns/column-data.js';
import { stringColumn } from '../../columns/strings.js';
import { DuckConnection } from '../../duckdb/connection.js';
import { sqlPaths, sqlString } from '../../duckdb/sql-text.js';
import { LinesNeeded } from '../cells/cell-table.js';
import { ABSENT, FRACTION, FRACTION_OR_GROUPED, parsePlainCells, WHOLE } from '../cells/plain-cells.js';
import { readRange } from '../input/input-file.js';
import type { CsvReadOptions } from '../options.js';
import type { CsvFile } from './careful-scan.js';
import { mayBeFooter } from './detect-layout.js';

/** Below this, loading DuckDB costs more than it saves. */
const MIN_BULK_BYTES = 2 ** 20;
const TAIL_BYTES = 4096;
const MAX_BULK_COLUMNS = 5000;

/** Whether a file is large enough, and looks plain enough, to be worth a bulk scan. */
export async function suitsBulkScan(
  { file, encoding, dialect, layout, names }: CsvFile,
  options: CsvReadOptions,
): Promise<boolean> {
  if (
    file.size < MIN_BULK_BYTES ||
    file.gzip ||
    encoding !== 'utf-8' ||
    names.length > MAX_BULK_COLUMNS ||
    names.length < 2
  )
    return false;
  if (
    options.trim ||
    options.skipFooter ||
    layout.unitsRow ||
    layout.skipRows > 0 ||
    Buffer.byteLength(dialect.delimiter) > 4
  )
    return false;
  if (layout.body.some(({ cells, broken }) => broken || cells.length !== names.length)) return false;
  const tail = (await readRange(file.path, file.size - TAIL_BYTES, TAIL_BYTES)).toString().trimEnd();
  return options.skipFooter === 0 || !mayBeFooter(tail.slice(tail.search(/[^\r\n]*$/)));
}

/** The columns whose sampled cells are all plain numbers, some with a decimal point. DuckDB can parse those itself. */
export function decimalColumns({ layout, names }: CsvFile): Set<string> {
  const isDecimal = (column: BytesColumn): boolean => {
    const { counts } = parsePlainCells(column);
    const plain = counts[ABSENT] + counts[WHOLE] + counts[FRACTION] + counts[FRACTION_OR_GROUPED];
    return counts[FRACTION] > 0 && plain === column.length;
  };
  return new Set(
    names.filter((_, i) =>
      isDecimal(stringColumn(layout.body.map(({ cells }) => cells[i]?.replace(/(?<=\d)e[+-]?\d+$/i, '')))),
    ),
  );
}

function hasBlankRow({ numRows, columns }: Batch): boolean {
  if (columns.some(({ valid }) => !valid)) return false;
  for (let row = 0; row < numRows; row++) if (columns.every(({ valid }) => valid?.[row] === 0)) return true;
  return false;
}

/** The file's cells: doubles in the `decimals` columns, and text in the rest. Throws LinesNeeded to give up. */
export async function* bulkScan(
  csv: CsvFile,
  decimals: ReadonlySet<string>,
  options: CsvReadOptions,
  wanted?: readonly string[],
): AsyncGenerator<Batch> {
  const { file, dialect, layout } = csv;
  const positions = new Map(csv.names.map((name, i) => [name, i]));
  const names = wanted ?? csv.names;
  const settings = [
    `columns = {${csv.names.map((name, i) => `c${i}: '${decimals.has(name) ? 'DOUBLE' : 'VARCHAR'}'`).join(', ')}}`,
    `delim = ${sqlString(dialect.delimiter)}, quote = ${sqlString(dialect.quote)}, escape = ${sqlString(dialect.quote && dialect.escape)}`,
    `header = ${layout.header}, nullstr = [${['', ...(options.nullValues ?? [])].map(sqlString).join(', ')}]`,
    `auto_detect = false, strict_mode = true, allow_quoted_nulls = false, hive_partitioning = false, compression = 'none'`,
  ];
  const selected = names.map((name) => `c${positions.get(name)}`).join(', ') || 'true';
  const giveUp = (cause: string): LinesNeeded => new LinesNeeded(`Cannot read ${file.label}: ${cause.split('\n')[0]}`);
  const connection = await DuckConnection.open({ signal: options.signal, toError: giveUp, explainsLateErrors: false });
  try {
    const { batches } = await connection.query(
      `SELECT ${selected} FROM read_csv(${sqlPaths([file.path])}, ${settings.join(', ')})`,
    );
    for await (const batch of batches) {
      if (!wanted && !options.keepBlankRows && hasBlankRow(batch)) throw giveUp('it has blank rows.');
      yield { numRows: batch.numRows, names, columns: batch.columns.slice(0, names.length) };
    }
  } finally {
    await connection.close();
  }
}
