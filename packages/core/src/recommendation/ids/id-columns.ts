// Brings any column that can hold ids to one of the three id types.
import { DataError } from '@kindling/linalg';
import { doublesToLongs, quote, stringReader, type ColumnData } from '@kindling/engine';
import type { IdColumn } from './id-index.js';

/** A user or item id. A 64-bit id is a number when that is exact, else a bigint. */
export type Id = number | bigint | string;

/** How ids are stored. Whole numbers are `integer` when they all fit in 32 bits, as Spark's must. */
export type IdType = 'integer' | 'long' | 'string';

function wholeNumbersOf(column: ColumnData, name: string): IdColumn {
  const { length, valid } = column;
  if (column.type === 'integer' || column.type === 'long') return column;
  if (column.type !== 'double' && column.type !== 'float') {
    return { type: 'integer', length, values: new Int32Array(length), valid: new Uint8Array(length) };
  }
  const numbers = new Float64Array(length);
  const present = valid?.slice() ?? new Uint8Array(length).fill(1);
  for (let row = 0; row < length; row++) {
    const value = column.values[row];
    if (Number.isNaN(value)) present[row] = 0;
    if (present[row] === 0) continue;
    if (!Number.isSafeInteger(value)) {
      const cure = 'Ids must be strings or whole numbers; read those beyond 2^53 as longs or strings.';
      throw new DataError(`Column ${quote(name)} holds the id ${value}. ${cure}`);
    }
    numbers[row] = value;
  }
  return { type: 'long', length, values: doublesToLongs(numbers), valid: present };
}

function narrow(column: Extract<IdColumn, { type: 'long' }>): IdColumn {
  const { length } = column;
  const words = new Int32Array(column.values.buffer, column.values.byteOffset, 2 * length);
  const values = new Int32Array(length);
  let { valid } = column;
  for (let row = 0; row < length; row++) {
    values[row] = words[2 * row];
    if (words[2 * row + 1] === words[2 * row] >> 31) continue;
    if (valid === undefined || valid === column.valid) valid = valid?.slice() ?? new Uint8Array(length).fill(1);
    valid[row] = 0;
  }
  return { type: 'integer', length, values, valid };
}

/** A column as ids of `type`. NaN, and a number too wide for the type, become null. A fraction is an error. */
export function asIds(column: ColumnData, type: IdType, name: string): IdColumn {
  const { length, valid } = column;
  if (type === 'string') {
    if (column.type === 'string') return column;
    return {
      type,
      length,
      offsets: new Int32Array(length + 1),
      bytes: new Uint8Array(),
      valid: new Uint8Array(length),
    };
  }
  const ids = wholeNumbersOf(column, name);
  if (ids.type === 'long' && type === 'integer') return narrow(ids);
  if (ids.type === 'integer' && type === 'long') {
    return { type, length, values: doublesToLongs(Float64Array.from(ids.values)), valid };
  }
  return ids;
}

/** The rows of a column of ids, from the least id to the greatest. */
export function ascendingRows(ids: IdColumn): Int32Array {
  const rows = Int32Array.from({ length: ids.length }, (_, row) => row);
  const keys: ArrayLike<Id> = 'values' in ids ? ids.values : Array.from(rows, stringReader(ids));
  const sorted = rows.every((row) => row === 0 || keys[row - 1] <= keys[row]);
  return sorted ? rows : rows.sort((a, b) => (keys[a] < keys[b] ? -1 : Number(keys[a] > keys[b])));
}
