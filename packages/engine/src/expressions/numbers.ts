// Numeric columns as doubles and back, so that one loop serves every numeric type.
import { doublesToLongs, longsToDoubles } from '../columns/access.js';
import type { ColumnData, PrimitiveColumn } from '../columns/column-data.js';
import type { Mask } from './evaluator.js';

/** A column of 64-bit integers. */
export type LongColumn = Extract<PrimitiveColumn, { values: BigInt64Array }>;

/** A primitive column's values as doubles. Those of null rows are arbitrary. Do not change the result. */
export function numbersOf(column: ColumnData): Float64Array {
  const { values } = column as PrimitiveColumn;
  if (values instanceof Float64Array) return values;
  return values instanceof BigInt64Array ? longsToDoubles(values) : new Float64Array(values);
}

/** Doubles, which must be in range, as a column of a primitive type. */
export function numberColumn(type: PrimitiveColumn['type'], numbers: Float64Array, valid: Mask): PrimitiveColumn {
  const { length } = numbers;
  if (type === 'double') return { type, length, valid, values: numbers };
  if (type === 'float') return { type, length, valid, values: new Float32Array(numbers) };
  if (type === 'boolean') return { type, length, valid, values: new Uint8Array(numbers) };
  if (type === 'long' || type === 'timestamp') return { type, length, valid, values: doublesToLongs(numbers) };
  return { type, length, valid, values: new Int32Array(numbers) };
}

/** The first valid row whose number is NaN or outside `min` to `max`, from row `from`; or -1. */
export function firstOutside(numbers: Float64Array, valid: Mask, min: number, max: number, from = 0): number {
  for (let row = from; row < numbers.length; row++) {
    if (!(numbers[row] >= min && numbers[row] <= max) && (!valid || valid[row] === 1)) return row;
  }
  return -1;
}

/** Whether doubles made from 64-bit integers are exact in every valid row. */
export function allExact(numbers: Float64Array, valid: Mask): boolean {
  return firstOutside(numbers, valid, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER) < 0;
}

/** Division that rounds down. */
export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return (dividend < 0n ? dividend - divisor + 1n : dividend) / divisor;
}

/** 64-bit integers as their low and high words in turn, which compare without making bigints. */
export function wordsOf(column: ColumnData): Int32Array {
  const { values } = column as LongColumn;
  return new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
}
