// Rows and schemas as text, laid out as Spark lays them out.
import type { ColumnData } from '../columns/column-data.js';
import { textReader } from '../expressions/casts/text.js';
import { checkWholeNumber } from '../messages.js';
import type { DataType, Field } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';

const DEFAULT_TRUNCATION = 20;
const MIN_WIDTH = 3;
const DOUBLE_WIDTH = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6]/g;
const ESCAPES: Partial<Record<string, string>> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\f': '\\f',
  '\b': '\\b',
  '\v': '\\v',
};

/** Writes lines to standard output, by way of the console so that hosts can capture them. */
export function print(text: string): void {
  // oxlint-disable-next-line no-console
  console.log(text);
}

/** Text with its control characters spelled out, so that it cannot move the cursor or break a line. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => ESCAPES[char] ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

const widthOf = (text: string): number => text.length + (text.match(DOUBLE_WIDTH)?.length ?? 0);

function cut(text: string, limit: number): string {
  if (limit === 0 || text.length <= limit) return text;
  const ellipsis = limit > MIN_WIDTH ? '...' : '';
  return text.slice(0, limit - ellipsis.length).replace(/[\ud800-\udbff]$/, '') + ellipsis;
}

function cellReader(column: ColumnData, timeZone: string): (row: number) => string {
  if (column.type !== 'binary') return textReader(column, timeZone, 'NULL');
  const { bytes, offsets, valid } = column;
  const hex = (row: number): string =>
    Buffer.from(bytes.subarray(offsets[row], offsets[row + 1]))
      .toString('hex')
      .toUpperCase();
  return (row) => (valid?.[row] === 0 ? 'NULL' : `[${hex(row).replace(/..(?!$)/g, '$& ')}]`);
}

/** The table that `show` prints. */
export async function showString(df: DataFrame, numRows: number, truncate: boolean | number): Promise<string> {
  checkWholeNumber('The number of rows to show', numRows, 0);
  const limit = typeof truncate === 'boolean' ? Number(truncate) * DEFAULT_TRUNCATION : truncate;
  checkWholeNumber('truncate', limit, 0);
  const header = df.columns.map(printable);
  const body: string[][] = [];
  for await (const batch of df.limit(numRows + 1).batches()) {
    const readers = batch.columns.map((column) => cellReader(column, df.timeZone));
    for (let row = 0; row < batch.numRows; row++) body.push(readers.map((read) => cut(printable(read(row)), limit)));
  }
  const footer =
    body.splice(numRows).length > 0 ? [`only showing top ${numRows} ${numRows === 1 ? 'row' : 'rows'}`] : [];
  const widths = header.map((name, i) =>
    body.reduce((widest, cells) => Math.max(widest, widthOf(cells[i])), Math.max(MIN_WIDTH, widthOf(name))),
  );
  const padded = (cell: string, i: number): string => {
    const space = ' '.repeat(widths[i] - widthOf(cell));
    return limit > 0 ? space + cell : cell + space;
  };
  const line = (cells: string[]): string => `|${cells.map(padded).join('|')}|`;
  const rule = `+${widths.map((width) => '-'.repeat(width)).join('+')}+`;
  return [rule, line(header), rule, ...body.map(line), rule, ...footer].join('\n');
}

function branch(name: string, type: DataType, nullability: string, indent: string): string[] {
  const line = `${indent}-- ${printable(name)}: ${typeof type === 'string' ? type : type.kind} (${nullability} = true)`;
  if (typeof type === 'string') return [line];
  const inner = `${indent}    |`;
  if (type.kind === 'array') return [line, ...branch('element', type.element, 'containsNull', inner)];
  return [line, ...type.fields.flatMap((field) => branch(field.name, field.type, 'nullable', inner))];
}

/** The tree that `printSchema` prints. */
export function schemaTree(fields: readonly Field[]): string {
  return ['root', ...fields.flatMap((field) => branch(field.name, field.type, 'nullable', ' |'))].join('\n');
}
