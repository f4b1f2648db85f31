// Values to and from text, as Spark's casts read and write them.
import { formatDouble, formatFloat } from '@kindling/linalg';
import type { ColumnData, PrimitiveColumn } from '../../columns/column-data.js';
import { valueReader } from '../../columns/to-values.js';
import { formatDate, formatTimestamp, parseDate, parseTimestamp } from './date-time.js';

const WHOLE_TEXT = /^[+-]?\d+$/;
const DECIMAL_TEXT = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[df]?$/i;
const SPECIAL_TEXT = /^(?:nan|([+-]?)inf(?:inity)?)$/i;
const SPACE = 0x20;

function parseDouble(text: string): number | undefined {
  const decimal = DECIMAL_TEXT.exec(text);
  if (decimal) return Number(decimal[1]);
  const special = SPECIAL_TEXT.exec(text);
  if (!special) return undefined;
  return special[1] === undefined ? NaN : special[1] === '-' ? -Infinity : Infinity;
}

/** How each primitive type reads trimmed text. Undefined means that the text is no such value. */
export const TEXT_PARSERS: Record<
  PrimitiveColumn['type'],
  (text: string, timeZone: string) => number | bigint | undefined
> = {
  double: parseDouble,
  float: parseDouble,
  integer: (text) => (WHOLE_TEXT.test(text) && (+text | 0) === +text ? +text : undefined),
  long: (text) =>
    WHOLE_TEXT.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined,
  boolean: (text) => (/^(?:t|true|y|yes|1)$/i.test(text) ? 1 : /^(?:f|false|n|no|0)$/i.test(text) ? 0 : undefined),
  date: parseDate,
  timestamp: parseTimestamp,
};

/** Removes spaces and control characters from both ends, but no space beyond ASCII. */
export function trimAscii(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= SPACE) start++;
  while (end > start && text.charCodeAt(end - 1) <= SPACE) end--;
  return text.slice(start, end);
}

function presentTextReader(column: ColumnData, timeZone: string, nullText: string): (row: number) => string {
  switch (column.type) {
    case 'double':
      return (row) => formatDouble(column.values[row]);
    case 'float':
      return (row) => formatFloat(column.values[row]);
    case 'date':
      return (row) => formatDate(column.values[row]);
    case 'timestamp':
      return (row) => formatTimestamp(column.values[row], timeZone);
    case 'struct': {
      const readers = column.children.map((child) => textReader(child, timeZone, nullText));
      return (row) => `{${readers.map((read) => read(row)).join(', ')}}`;
    }
    case 'array': {
      const [{ offsets }, read] = [column, textReader(column.items, timeZone, nullText)];
      return (row) =>
        `[${Array.from({ length: offsets[row + 1] - offsets[row] }, (_, i) => read(offsets[row] + i)).join(', ')}]`;
    }
    default: {
      const read = valueReader(column.type === 'binary' ? { ...column, type: 'string' } : column);
      return (row) => String(read(row));
    }
  }
}

/** Reads each cell of a column as the text that a cast to string gives, with `nullText` for null. */
export function textReader(column: ColumnData, timeZone: string, nullText = 'null'): (row: number) => string {
  const read = presentTextReader(column, timeZone, nullText);
  const { valid } = column;
  return valid ? (row) => (valid[row] === 0 ? nullText : read(row)) : read;
}
