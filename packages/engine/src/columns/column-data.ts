// Columns are plain data in Arrow's layout, so that they cross threads and kernels read them in place.
// One difference: validity and booleans take a byte a row, not a bit. Columns are never changed once made.
import { MemoryError } from '@kindling/linalg';
import type { Field } from '../types/data-type.js';

interface Rows {
  readonly length: number;
  /** 1 where the row has a value, 0 where it is null. Absent when no row is null. A null row's value is arbitrary. */
  readonly valid?: Uint8Array;
}

interface FixedWidth<Type, Values> extends Rows {
  readonly type: Type;
  readonly values: Values;
}

/** A column of doubles. */
export type DoubleColumn = FixedWidth<'double', Float64Array>;

/** A column of 0 and 1. */
export type BooleanColumn = FixedWidth<'boolean', Uint8Array>;

/** One number a row. A date counts days, and a timestamp microseconds, from 1970-01-01 UTC. */
export type PrimitiveColumn =
  | DoubleColumn
  | BooleanColumn
  | FixedWidth<'float', Float32Array>
  | FixedWidth<'integer', Int32Array>
  | FixedWidth<'date', Int32Array>
  | FixedWidth<'long', BigInt64Array>
  | FixedWidth<'timestamp', BigInt64Array>;

/** Row i is `bytes[offsets[i]..offsets[i + 1]]`; strings are UTF-8. Offsets always start at 0. */
export interface BytesColumn extends Rows {
  readonly type: 'string' | 'binary';
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

/** Row i is `items[offsets[i]..offsets[i + 1]]`. */
export interface ArrayColumn extends Rows {
  readonly type: 'array';
  readonly offsets: Int32Array;
  readonly items: ColumnData;
}

/** Records, stored a column a field. */
export interface StructColumn extends Rows {
  readonly type: 'struct';
  readonly names: readonly string[];
  readonly children: readonly ColumnData[];
}

/** Vectors of one size, as a row-major block. */
export interface DenseVectorColumn extends Rows {
  readonly type: 'dense';
  readonly size: number;
  readonly values: Float64Array;
}

/** Vectors of one size, as compressed sparse rows with ascending indices. */
export interface SparseVectorColumn extends Rows {
  readonly type: 'sparse';
  readonly size: number;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Each partition of a vector column chooses its own layout. One with no vector in it may have size 0. */
export type VectorColumn = DenseVectorColumn | SparseVectorColumn;

/** Nothing but nulls. */
export interface VoidColumn extends Rows {
  readonly type: 'void';
  readonly valid: Uint8Array;
}

/** The values of one column in one partition. */
export type ColumnData = PrimitiveColumn | BytesColumn | ArrayColumn | StructColumn | VectorColumn | VoidColumn;

/** A partition of a DataFrame: `columns[i]` holds the column named `names[i]`. */
export interface Batch {
  readonly numRows: number;
  readonly names: readonly string[];
  readonly columns: readonly ColumnData[];
}

/** The array type that holds each primitive type. */
export const PRIMITIVE_ARRAYS = {
  double: Float64Array,
  float: Float32Array,
  integer: Int32Array,
  date: Int32Array,
  long: BigInt64Array,
  timestamp: BigInt64Array,
  boolean: Uint8Array,
} as const;

/** Wraps doubles as a column. */
export function doubleColumn(values: Float64Array, valid?: Uint8Array): DoubleColumn {
  return { type: 'double', length: values.length, values, valid };
}

/** Wraps zeros and ones as a column. */
export function booleanColumn(values: Uint8Array, valid?: Uint8Array): BooleanColumn {
  return { type: 'boolean', length: values.length, values, valid };
}

/** Wraps a row-major block as a vector column. */
export function denseColumn(length: number, size: number, values: Float64Array, valid?: Uint8Array): DenseVectorColumn {
  return { type: 'dense', length, size, values, valid };
}

/** A batch of `columns`, named after `fields`. */
export function batchOf(fields: readonly Field[], columns: readonly ColumnData[], numRows: number): Batch {
  return { numRows, names: fields.map((field) => field.name), columns };
}

/** The first null row, or -1. */
export function firstNull(column: ColumnData): number {
  return column.valid ? column.valid.indexOf(0) : -1;
}

/** Refuses more bytes or items than 32-bit offsets can count. */
export function checkItemCount(count: number): void {
  if (count >= 2 ** 31) {
    throw new MemoryError('One column of one partition would hold over 2^31 bytes or items. Use more partitions.');
  }
}
