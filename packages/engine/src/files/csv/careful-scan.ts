// Reads any delimited file, however untidy, and knows the line of every row.
import { stringColumn } from '../../columns/strings.js';
import { quote } from '../../messages.js';
import type { CellBatch } from '../cells/cell-table.js';
import { counted, lineOf, type Findings } from '../file-table.js';
import { textOf } from '../input/encoding.js';
import type { InputFile } from '../input/input-file.js';
import { checkRecordLength } from '../limits.js';
import type { CsvReadOptions } from '../options.js';
import { isFooter, type Layout } from './detect-layout.js';
import { isBlank, RecordSplitter, type CsvRecord, type Dialect } from './records.js';

/** All that is known of one file before its rows are read. */
export interface CsvFile {
  readonly file: InputFile;
  readonly encoding: string;
  readonly dialect: Dialect;
  readonly layout: Layout;
  /** The name of each field's column. */
  readonly names: readonly string[];
  /** The number of rows below the data, once a scan has reached them. */
  footerRows?: number;
}

const MAX_FOOTER_ROWS = 8;

/** Wide files are batched by rows too, as every column of a batch has a fixed cost. */
const MIN_BATCH_ROWS = 64;

/** The records below the header, a few at a time. */
async function* bodyRecords(
  { file, dialect, layout }: CsvFile,
  options: CsvReadOptions,
  findings: Findings,
): AsyncGenerator<CsvRecord[]> {
  const splitter = new RecordSplitter(dialect, layout.skipRows);
  let headerRows = Number(layout.header) + Number(layout.unitsRow);
  const withoutHeader = (records: CsvRecord[]): CsvRecord[] => {
    while (headerRows > 0 && records.length > 0) if (!isBlank(records.shift()!)) headerRows--;
    return records;
  };
  for await (const text of textOf(file, options, findings)) {
    yield withoutHeader(splitter.push(text));
    checkRecordLength(splitter.pendingLength - text.length, () => lineOf(file, splitter.line));
  }
  yield withoutHeader(splitter.push('', true));
}

/** The position of the `count`th record from the end that is not blank, or 0. */
function positionFromEnd(records: readonly CsvRecord[], count: number): number {
  let at = records.length;
  while (count > 0 && at > 0) if (!isBlank(records[--at])) count--;
  return at;
}

function withoutFooter(
  csv: CsvFile,
  last: readonly CsvRecord[],
  { skipFooter }: CsvReadOptions,
  findings: Findings,
): CsvRecord[] {
  let count = skipFooter ?? 0;
  for (; skipFooter === undefined && count < MAX_FOOTER_ROWS; count++) {
    const at = positionFromEnd(last, count + 1);
    if (at === 0 || !isFooter(last[at], isBlank(last[at - 1]), csv.layout)) break;
  }
  const end = positionFromEnd(last, count);
  if (count > 0 && skipFooter === undefined) {
    const { line, cells } = last[end];
    findings.note(
      `${lineOf(csv.file, line)}: left out ${counted(count, 'row')} below the data, starting with ${quote(cells.find((cell) => cell))}. Set skipFooter to 0 to keep every row.`,
    );
  }
  csv.footerRows = count;
  return last.slice(0, end);
}

/** What is wrong with a record, if anything. A delimiter too many or too few at the end of a line is harmless. */
function problemWith(
  { cells, broken }: CsvRecord,
  { layout: { headings, header }, dialect }: CsvFile,
): string | undefined {
  if (broken) return 'a quoted field is not closed, or has a stray quote in it';
  if (cells.length === headings.length) return undefined;
  if (
    cells.length > headings.length
      ? cells.slice(headings.length).every((cell) => !cell?.trim())
      : header && headings.slice(cells.length).every((heading) => !heading)
  )
    return undefined;
  return `found ${counted(cells.length, 'field')} separated by ${quote(dialect.delimiter)}, but the ${header ? 'header' : 'first row'} has ${headings.length}`;
}

function toBatch(
  csv: CsvFile,
  records: readonly CsvRecord[],
  options: CsvReadOptions,
  findings: Findings,
  wanted?: readonly string[],
): CellBatch {
  const { trim, nullValues = [], keepBlankRows } = options;
  const rows = records.filter((record) => {
    if (isBlank(record)) return keepBlankRows === true && (record.cells.length > 1 || csv.names.length === 1);
    const problem = problemWith(record, csv);
    if (problem) findings.malformed(csv.file, record.line, problem);
    return !problem;
  });
  const clean = (cell: string | null | undefined): string | null | undefined => {
    const text = trim && cell ? cell.trim() || null : cell;
    return typeof text === 'string' && nullValues.includes(text) ? null : text;
  };
  const names = wanted ?? csv.names;
  const positions = new Map(csv.names.map((name, i) => [name, i]));
  const columns = names.map((name) => {
    const position = positions.get(name) ?? Infinity;
    return stringColumn(rows.map(({ cells }) => clean(cells[position])));
  });
  return { numRows: rows.length, names, columns, lines: rows.map(({ line }) => line) };
}

/** The file's cells, as text. */
export async function* carefulScan(
  csv: CsvFile,
  options: CsvReadOptions,
  findings: Findings,
  wanted?: readonly string[],
): AsyncGenerator<CellBatch> {
  let held: CsvRecord[] = [];
  for await (const records of bodyRecords(csv, options, findings)) {
    // The last few rows wait, as they may turn out to be the footer.
    const ready = positionFromEnd(held, (options.skipFooter ?? MAX_FOOTER_ROWS) + 1);
    if (ready >= MIN_BATCH_ROWS) yield toBatch(csv, held.splice(0, ready), options, findings, wanted);
    held = held.concat(records);
  }
  yield toBatch(csv, withoutFooter(csv, held, options, findings), options, findings, wanted);
}
