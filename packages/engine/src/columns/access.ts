// Typed views of a batch's columns, for tasks.
import { DataError } from '@kindling/linalg';
import { SchemaError } from '../errors.js';
import { quote, suggest } from '../messages.js';
import { denseColumn, type Batch, type ColumnData, type VectorColumn } from './column-data.js';

/** The column of this name. */
export function columnOf(batch: Batch, name: string): ColumnData {
  const column = batch.columns[batch.names.indexOf(name)];
  if (!column) throw new SchemaError(`There is no column ${quote(name)}. ${suggest(name, batch.names)}`);
  return column;
}

/** 64-bit integers as the nearest doubles, without making a bigint for each. */
export function longsToDoubles(longs: BigInt64Array): Float64Array {
  const halves = new Int32Array(longs.buffer, longs.byteOffset, 2 * longs.length);
  const doubles = new Float64Array(longs.length);
  for (let i = 0; i < doubles.length; i++) doubles[i] = halves[2 * i + 1] * 2 ** 32 + (halves[2 * i] >>> 0);
  return doubles;
}

/** Doubles as 64-bit integers, cut toward zero. They must be in range. */
export function doublesToLongs(doubles: Float64Array): BigInt64Array {
  const longs = new BigInt64Array(doubles.length);
  const halves = new Int32Array(longs.buffer);
  for (let i = 0; i < doubles.length; i++) {
    const whole = Math.trunc(doubles[i]);
    halves[2 * i] = whole;
    halves[2 * i + 1] = Math.floor(whole / 2 ** 32);
  }
  return longs;
}

/** A numeric or boolean column as doubles, with NaN for null. It may be the column's own array: do not change it. */
export function doublesOf(column: ColumnData): Float64Array {
  const { valid } = column;
  if (column.type === 'double' && !valid) return column.values;
  const doubles = copyAsDoubles(column);
  if (valid) for (let i = 0; i < doubles.length; i++) if (valid[i] === 0) doubles[i] = NaN;
  return doubles;
}

function copyAsDoubles(column: ColumnData): Float64Array {
  switch (column.type) {
    case 'long':
    case 'timestamp':
      return longsToDoubles(column.values);
    case 'double':
    case 'float':
    case 'integer':
    case 'date':
    case 'boolean':
      return new Float64Array(column.values);
    case 'void':
      return new Float64Array(column.length);
    default:
      throw new SchemaError(`Expected a column of numbers, but found ${column.type} values.`);
  }
}

/** A vector column as it is, or a column of equally long lists of numbers as dense vectors. */
export function vectorsOf(column: ColumnData): VectorColumn {
  if (column.type === 'dense' || column.type === 'sparse') return column;
  const { length, valid } = column;
  if (column.type === 'void') return denseColumn(length, 0, new Float64Array(0), valid);
  if (column.type !== 'array') throw new SchemaError(`Expected a column of vectors, but found ${column.type} values.`);
  const { offsets } = column;
  let size = -1;
  for (let row = 0; row < length; row++) {
    if (valid?.[row] === 0) continue;
    const found = offsets[row + 1] - offsets[row];
    if (size >= 0 && found !== size) throw mixedSizes(size, found);
    size = found;
  }
  size = Math.max(size, 0);
  const items = doublesOf(column.items);
  if (!valid) return denseColumn(length, size, items);
  const values = new Float64Array(length * size);
  for (let row = 0; row < length; row++) {
    if (valid[row] === 1) values.set(items.subarray(offsets[row], offsets[row + 1]), row * size);
  }
  return denseColumn(length, size, values, valid);
}

/** The error for a column whose vectors differ in size. */
export function mixedSizes(first: number, second: number): DataError {
  return new DataError(`A vector column has rows of size ${first} and of size ${second}. Give them all one size.`);
}
