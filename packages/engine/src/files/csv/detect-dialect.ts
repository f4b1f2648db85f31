// Finds the delimiter and the quoting under which a sample's rows agree on their number of fields.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { normalizeNumber } from '../cells/numbers.js';
import type { CsvReadOptions } from '../options.js';
import { isBlank, RecordSplitter, WHITESPACE, type CsvRecord, type Dialect } from './records.js';

/** In order of preference. Commas come last because they also appear inside text and numbers. */
const DELIMITERS = ['\t', '::', ';', '|', ','];

const ROWS_COMPARED = 20;
const CELLS_COMPARED = 100;

/** The start of a file. */
export interface Sample {
  readonly text: string;
  /** Whether that is all of it. */
  readonly whole: boolean;
}

interface Trial {
  readonly dialect: Dialect;
  readonly width: number;
  /** The share of rows that are sound and have that width. */
  readonly score: number;
  readonly broken: number;
  readonly rows: readonly CsvRecord[];
}

/** The sample's records. */
export function recordsOfSample({ text, whole }: Sample, dialect: Dialect, skipLines = 0): CsvRecord[] {
  return new RecordSplitter(dialect, skipLines).push(text, whole);
}

/** The commonest number of fields; among equals, the first that is more than one. */
export function commonWidth(records: readonly CsvRecord[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of records) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce(
    (best, next) => (next[1] > best[1] || (next[1] === best[1] && best[0] === 1) ? next : best),
    [1, 0],
  )[0];
}

function attempt(sample: Sample, dialect: Dialect, skipLines: number): Trial {
  const rows = recordsOfSample(sample, dialect, skipLines).filter((record) => !isBlank(record));
  const width = commonWidth(rows.filter(({ cells }) => cells.length > 1));
  const sound = rows.filter(({ cells, broken }) => !broken && cells.length === width).length;
  return {
    dialect,
    width,
    score: sound / Math.max(rows.length, 1),
    broken: rows.filter(({ broken }) => broken).length,
    rows,
  };
}

function bestQuoting(sample: Sample, delimiter: string, options: CsvReadOptions): Trial {
  const { quote = '"', skipRows = 0 } = options;
  const usual = attempt(sample, { delimiter, quote, escape: options.escape ?? (quote || '"') }, skipRows);
  if (usual.broken === 0) return usual;
  const others: Dialect[] = [];
  if (options.escape === undefined && sample.text.includes(`\\${quote}`))
    others.push({ delimiter, quote, escape: '\\' });
  // Tab-separated text often has no quoting at all, and then a quote is just a character.
  if (options.quote === undefined && !/[,;]/.test(delimiter)) others.push({ delimiter, quote: '', escape: '"' });
  return (
    others
      .map((dialect) => attempt(sample, dialect, skipRows))
      .find((trial) => trial.broken === 0 && trial.score > usual.score) ?? usual
  );
}

/** With a space after each delimiter, if every line has them. */
function withSpacing(sample: Sample, delimiter: string, options: CsvReadOptions): Trial {
  const bare = bestQuoting(sample, delimiter, options);
  if (delimiter === '\t' || !sample.text.includes(`${delimiter} `)) return bare;
  const spaced = bestQuoting(sample, `${delimiter} `, options);
  const isSpaced = spaced.score > bare.score || (spaced.score === bare.score && spaced.width === bare.width);
  return isSpaced && spaced.width > 1 ? spaced : bare;
}

/** The share of cells that are numbers, in some rows below any header. */
function shareOfNumbers({ rows }: Trial): number {
  const cells = rows.slice(1, ROWS_COMPARED).flatMap((row) => row.cells.slice(0, CELLS_COMPARED));
  const numbers = cells.filter((cell) => normalizeNumber(cell ?? '', '.') ?? normalizeNumber(cell ?? '', ','));
  return numbers.length / Math.max(1, cells.length);
}

/** Of two delimiters that fit as well, the right one leaves more numbers whole, or else makes more columns. */
function isBetter(next: Trial, best: Trial): boolean {
  if (next.score !== best.score || best.dialect.delimiter === '\t') return next.score > best.score;
  if (next.dialect.delimiter[0] === ',' && hasDecimalCommas(best)) return false;
  const lead = shareOfNumbers(next) - shareOfNumbers(best);
  return lead > 0 || (lead === 0 && next.width > best.width);
}

/** Columns with spaces between them, most of them numbers. */
function spacedNumbers(sample: Sample, options: CsvReadOptions): Trial | undefined {
  for (const delimiter of sample.text.includes(' ') ? [' ', WHITESPACE] : []) {
    const trial = bestQuoting(sample, delimiter, options);
    const filled = trial.rows.every(({ cells }) => !cells.includes(null));
    if (filled && trial.width > 1 && trial.score === 1 && shareOfNumbers(trial) > 0.5) return trial;
  }
  return undefined;
}

/** The dialect of a sample, within what the options fix. `fallback` is the delimiter of a file with one column. */
export async function detectDialect(sample: Sample, options: CsvReadOptions, fallback: string): Promise<Dialect> {
  if (options.delimiter !== undefined) return bestQuoting(sample, options.delimiter, options).dialect;
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(sample.text)?.[1];
  if (declared) return bestQuoting(sample, declared, options).dialect;
  const trials: Trial[] = [];
  for (const delimiter of DELIMITERS.filter((candidate) => sample.text.includes(candidate))) {
    const trial = await nextTurn(withSpacing(sample, delimiter, options));
    if (trial.width > 1) trials.push(trial);
  }
  const best = trials.reduce<Trial | undefined>(
    (chosen, next) => (!chosen || isBetter(next, chosen) ? next : chosen),
    undefined,
  );
  // A delimiter that few rows have is part of the text of a single column, unless the first row has it too.
  if (best && (best.score >= 0.5 || best.rows[0].cells.length > 1)) return best.dialect;
  return (spacedNumbers(sample, options) ?? bestQuoting(sample, fallback, options)).dialect;
}

function hasDecimalCommas({ rows }: Trial): boolean {
  return rows.every(({ cells }) =>
    cells.every((cell) => !cell?.includes(',') || normalizeNumber(cell.trim(), ',') !== undefined),
  );
}
