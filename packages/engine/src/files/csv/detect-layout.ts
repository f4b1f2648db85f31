// Finds the table in a file: the titles above it, its header, a row of units, and the totals and footnotes below it.
import { parseMoment } from '../cells/dates.js';
import { isMissing, normalizeNumber, parseBoolean } from '../cells/numbers.js';
import type { CsvReadOptions } from '../options.js';
import { commonWidth } from './detect-dialect.js';
import { isBlank, type CsvRecord } from './records.js';

/** Where a file's data starts. */
export interface Layout {
  /** Lines above the header, or above the data if there is none. */
  readonly skipRows: number;
  /** The first row of those, for the note about them. */
  readonly title: string | undefined;
  readonly header: boolean;
  readonly unitsRow: boolean;
  /** The header's cells, trimmed, or an empty string for each column. */
  readonly headings: readonly string[];
  /** The sample's rows of data. */
  readonly body: readonly CsvRecord[];
}

const MAX_TITLE_ROWS = 60;
const ROWS_COMPARED = 40;
const MIN_ROWS_BELOW_UNITS = 5;
const TOTAL = /^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale?s?)\s*:?$/i;
const REMARK = /^(```|\(?\d+ (rows?|records?)\b|#|(source|notes?|generated|exported)\b.*:)/i;

type Kind = 'missing' | 'value' | 'text';

function kindOf(cell: string | null | undefined): Kind {
  const text = cell?.trim() ?? '';
  if (isMissing(text)) return 'missing';
  const value =
    normalizeNumber(text, '.') ??
    normalizeNumber(text, ',') ??
    parseBoolean(text) ??
    parseMoment(text, 'dmy') ??
    parseMoment(text, 'mdy');
  return value === undefined ? 'text' : 'value';
}

const filledCount = ({ cells }: CsvRecord): number => cells.filter((cell) => cell?.trim()).length;

/** The kinds of a row's cells in those columns where the other rows hold numbers, dates or booleans. */
function kindsOverValues(row: CsvRecord, others: readonly CsvRecord[]): Kind[] {
  const compared = others.slice(0, ROWS_COMPARED);
  // The first few hundred columns say as much as all of them.
  return row.cells.slice(0, 300).flatMap((cell, i) => {
    const kinds = compared.map(({ cells }) => kindOf(cells[i]));
    return kinds.filter((kind) => kind === 'value').length > 2 * kinds.filter((kind) => kind === 'text').length
      ? [kindOf(cell)]
      : [];
  });
}

/** Years in order, or the 0, 1, 2 that pandas gives to unnamed columns, above other kinds of number. */
function isNumberedHeader({ cells }: CsvRecord, below: readonly CsvRecord[]): boolean {
  const numbers = cells.filter((cell) => kindOf(cell) === 'value').map(Number);
  if (numbers.length < 2 || !numbers.every((number, i) => Number.isInteger(number) && number === numbers[0] + i))
    return false;
  if (numbers[0] >= 1900 && numbers[0] <= 2100) return true;
  return (
    numbers[0] === 0 &&
    below.length > 0 &&
    below.slice(0, ROWS_COMPARED).every((row) => row.cells.at(-1)?.includes('.')) &&
    !cells.at(-1)?.includes('.')
  );
}

function isHeader(row: CsvRecord, below: readonly CsvRecord[]): boolean {
  const kinds = kindsOverValues(row, below);
  const hasValues = row.cells.some((cell) => kindOf(cell) === 'value');
  const [names, values] = [
    kinds.filter((kind) => kind === 'text').length,
    kinds.filter((kind) => kind === 'value').length,
  ];
  if (names > 0 && (names >= values || kindOf(row.cells[0]) === 'text')) return true;
  if (hasValues) return isNumberedHeader(row, below);
  // In a table of text, a name is not also a value of its column.
  return !row.cells.some((cell, i) => cell && below.filter(({ cells }) => cells[i] === cell).length > 1);
}

/** The index of the table's first row. Rows above it are left out only if they are sparse and it is a header. */
function firstTableRow(rows: readonly CsvRecord[]): number {
  const width = commonWidth(rows.filter(({ cells }) => cells.length > 1));
  const isRemark = (row: CsvRecord): boolean =>
    /^(#|```|sep=)/i.test(row.cells[0] ?? '') &&
    (row.cells.length !== width || filledCount(row) < width || row.cells[0]!.startsWith('```'));
  let start = 0;
  while (start < rows.length - 1 && isRemark(rows[start])) start++;
  let fullest = 0;
  for (let i = start; i < Math.min(rows.length, start + MAX_TITLE_ROWS); i++) {
    const [row, below] = [rows[i], rows.slice(i + 1)];
    const filled = filledCount(row);
    if (
      i > start &&
      row.cells.length === width &&
      filled > fullest &&
      filled >= width - 1 &&
      !row.cells.some((cell) => kindOf(cell) === 'value')
    ) {
      const setApart =
        row.line > rows[i - 1].line + 1 ||
        rows.slice(start, i).every(({ cells }) => cells.length <= Math.max(1, width / 2));
      if (kindsOverValues(row, below).includes('text') || (setApart && isHeader(row, below))) return i;
    }
    if (filled > Math.max(width > 2 ? 2 : 1, width / 2)) break;
    fullest = Math.max(fullest, filled);
  }
  return start;
}

/** Words above columns of numbers, or the dashes that stand for no unit or underline a header. */
function isUnitsRow(row: CsvRecord, below: readonly CsvRecord[]): boolean {
  if (below.length < MIN_ROWS_BELOW_UNITS) return false;
  const kinds = kindsOverValues(row, below);
  if (kinds.includes('value')) return false;
  const isDashes = ({ cells }: CsvRecord): boolean => cells.every((cell) => /^[-–—=:+\s]*$/.test(cell ?? ''));
  return (
    kinds.filter((kind) => kind === 'text').length >= 2 ||
    (filledCount(row) >= 2 && isDashes(row) && !below.some(isDashes))
  );
}

/** The layout of a sample's records, which start after `skipRows` if that is set. Undefined if all are blank. */
export function detectLayout(records: readonly CsvRecord[], options: CsvReadOptions): Layout | undefined {
  const filled = records.filter((record) => !isBlank(record));
  if (filled.length === 0) return undefined;
  const start = options.skipRows === undefined ? firstTableRow(filled) : 0;
  const [first, ...below] = filled.slice(start);
  const header = options.header ?? isHeader(first, below);
  const unitsRow = header && (options.unitsRow ?? (!options.schema && isUnitsRow(below[0], below.slice(1))));
  return {
    skipRows: header || start > 0 ? first.line - 1 : (options.skipRows ?? 0),
    title: start > 0 ? (filled[0].cells.find((cell) => cell) ?? '') : undefined,
    header,
    unitsRow,
    headings: first.cells.map((cell) => (header ? (cell ?? '').trim() : '')),
    body: header ? below.slice(unitsRow ? 1 : 0) : [first, ...below],
  };
}

/** Whether a line at the end of a file might not be data. */
export function mayBeFooter(line: string): boolean {
  const first = /^[\s,;|"]*([^,;|"\t]*)/.exec(line)![1].trim();
  return TOTAL.test(first) || REMARK.test(first);
}

/** Whether the last row of a file is a remark or a row of totals, given some rows of data above it. */
export function isFooter(row: CsvRecord, afterBlank: boolean, { headings, body }: Layout): boolean {
  const [label = '', ...rest] = row.cells.flatMap((cell) => cell?.trim() || []);
  if (
    row.cells.length < headings.length &&
    (REMARK.test(label) || (afterBlank && row.cells.length === 1 && kindOf(label) === 'text'))
  )
    return true;
  if (label === '```') return true;
  if (!TOTAL.test(label) || rest.length === 0 || rest.some((cell) => kindOf(cell) === 'text')) return false;
  return !body.some((other) => other.line !== row.line && other.cells.some((cell) => cell?.trim() === label));
}
