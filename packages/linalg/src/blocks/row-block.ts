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
