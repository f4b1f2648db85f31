// Turns columns into JavaScript values. Nothing returned shares memory with the column.
import { DenseVector, SparseVector, type Vector } from '@kindling/linalg';
import type { Batch, ColumnData } from './column-data.js';
import { stringReader } from './strings.js';

/** One cell. A 64-bit integer is a number when that is exact, else a bigint. */
export type Value = null | boolean | number | bigint | string | Date | Uint8Array | Vector | Value[] | Row;

/** One row, by column name. */
export interface Row {
  [column: string]: Value;
}

/** Milliseconds in a day. */
export const DAY_MILLIS = 86_400_000;

/** A 64-bit integer as a number when that is exact. */
export function narrowLong(value: bigint): number | bigint {
  const narrowed = Number(value);
  return Number.isSafeInteger(narrowed) ? narrowed : value;
}

/** Sets a cell, even one named `__proto__`, which plain assignment would lose. */
export function setCell(row: Row, name: string, value: Value): void {
  if (name !== '__proto__') row[name] = value;
  else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
}

function recordReader(names: readonly string[], columns: readonly ColumnData[]): (row: number) => Row {
  const readers = columns.map(valueReader);
  return (row) => {
    const record: Row = {};
    for (let i = 0; i < readers.length; i++) setCell(record, names[i], readers[i](row));
    return record;
  };
}

function presentValueReader(column: ColumnData): (row: number) => Value {
  switch (column.type) {
    case 'void':
      return () => null;
    case 'boolean':
      return (row) => column.values[row] === 1;
    case 'long':
      return (row) => narrowLong(column.values[row]);
    case 'date':
      return (row) => new Date(column.values[row] * DAY_MILLIS);
    case 'timestamp':
      return (row) => {
        const micros = column.values[row];
        return new Date(Number((micros < 0n ? micros - 999n : micros) / 1000n));
      };
    case 'string':
      return stringReader(column);
    case 'binary':
      return (row) => new Uint8Array(column.bytes.subarray(column.offsets[row], column.offsets[row + 1]));
    case 'dense':
      return (row) => new DenseVector(column.values.slice(row * column.size, (row + 1) * column.size));
    case 'sparse':
      return (row) => {
        const [start, end] = [column.offsets[row], column.offsets[row + 1]];
        return new SparseVector(column.size, column.indices.slice(start, end), column.values.slice(start, end));
      };
    case 'struct':
      return recordReader(column.names, column.children);
    case 'array': {
      const readItem = valueReader(column.items);
      return (row) => {
        const items: Value[] = [];
        for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++) items.push(readItem(at));
        return items;
      };
    }
    default:
      return (row) => column.values[row];
  }
}

/** Reads a column one cell at a time. */
export function valueReader(column: ColumnData): (row: number) => Value {
  const read = presentValueReader(column);
  const { valid } = column;
  return valid ? (row) => (valid[row] === 0 ? null : read(row)) : read;
}

/** Every cell of a column. */
export function valuesOf(column: ColumnData): Value[] {
  const read = valueReader(column);
  return Array.from({ length: column.length }, (_, row) => read(row));
}

/** Every row of a batch, as plain objects. */
export function rowsOf(batch: Batch): Row[] {
  const read = recordReader(batch.names, batch.columns);
  return Array.from({ length: batch.numRows }, (_, row) => read(row));
}
