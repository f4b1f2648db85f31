import type { KernelSpace } from '../kernels/kernel-space.js';

/** `length` vectors of one `size`, row after row. */
export interface DenseRows {
  readonly type: 'dense';
  readonly length: number;
  readonly size: number;
  readonly values: Float64Array;
}

/** `length` vectors of one `size`, as compressed sparse rows with ascending indices. */
export interface SparseRows {
  readonly type: 'sparse';
  readonly length: number;
  readonly size: number;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** The vectors of one partition. A vector column is one. */
export type RowBlock = DenseRows | SparseRows;

/** Wraps a row-major array as a block. */
export function denseRows(length: number, size: number, values: Float64Array): DenseRows {
  return { type: 'dense', length, size, values };
}

/** The rows from `start` up to `end`, sharing the block's arrays. Sparse offsets do not start at 0. */
export function sliceRows(rows: RowBlock, start: number, end: number): RowBlock {
  const { size } = rows;
  if (rows.type === 'dense') return denseRows(end - start, size, rows.values.subarray(start * size, end * size));
  const { offsets, indices, values } = rows;
  return { type: 'sparse', length: end - start, size, offsets: offsets.subarray(start, end + 1), indices, values };
}

/** The block, with every array in `space`. */
export function putRows(space: KernelSpace, rows: RowBlock): RowBlock {
  const values = space.put(rows.values);
  if (rows.type === 'dense') return { ...rows, values };
  return { ...rows, offsets: space.put(rows.offsets), indices: space.put(rows.indices), values };
}

/** A kernel's pointer to an optional array. */
export function pointerTo(space: KernelSpace, array: Float64Array | undefined): number {
  return array ? space.put(array).byteOffset : 0;
}

/** The arguments by which a kernel takes sparse rows: offsets, indices, values, count. */
export function sparseArguments(space: KernelSpace, rows: SparseRows): [number, number, number, number] {
  const { offsets, indices, values, length } = rows;
  return [space.put(offsets).byteOffset, space.put(indices).byteOffset, space.put(values).byteOffset, length];
}

/** One row, as an array of its own with every value. */
export function denseRowAt(rows: RowBlock, row: number): Float64Array {
  const { size, values } = rows;
  if (rows.type === 'dense') return values.slice(row * size, (row + 1) * size);
  const dense = new Float64Array(size);
  for (let at = rows.offsets[row]; at < rows.offsets[row + 1]; at++) dense[rows.indices[at]] = values[at];
  return dense;
}

/** Where a row's stored values start. It ends where the next starts. */
export function rowStart(rows: RowBlock, row: number): number {
  return rows.type === 'dense' ? row * rows.size : rows.offsets[row];
}

/** The sum of two arrays of one length, as a new one. */
export function addArrays(left: Float64Array, right: Float64Array): Float64Array {
  const sum = new Float64Array(left.length);
  for (let i = 0; i < sum.length; i++) sum[i] = left[i] + right[i];
  return sum;
}

/** The transpose of a row-major array, times `factor`. */
export function transposed(values: Float64Array, numRows: number, numCols: number, factor = 1): Float64Array {
  const result = new Float64Array(values.length);
  for (let col = 0; col < numCols; col++) {
    for (let row = 0; row < numRows; row++) result[col * numRows + row] = factor * values[row * numCols + col];
  }
  return result;
}

/** The sum of an array's values, added in order to `start`. */
export function sumOf(values: ArrayLike<number>, start = 0): number {
  let sum = start;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}
