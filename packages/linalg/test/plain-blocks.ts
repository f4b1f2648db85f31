// Arrays of rows, and the plain arithmetic on them that the kernels are checked against.
import { denseRows, Matrices, PositionalRandom, type RowBlock } from '@kindling/linalg';

export const range = (length: number) => Array.from({ length }, (_, i) => i);
export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
export const transpose = (rows: number[][]) => rows[0].map((_, col) => rows.map((row) => row[col]));
export const dot = (left: number[], right: number[]) => sum(left.map((value, i) => value * right[i]));
export const flat = (rows: number[][]) => Float64Array.from(rows.flat());

export function times(left: number[][], right: number[][]) {
  const columns = transpose(right);
  return left.map((row) => columns.map((column) => dot(row, column)));
}

/** Normal draws, of which a share are replaced by zeros. */
export function randomRows(length: number, size: number, seed: number, zeros = 0.4) {
  const [values, mask] = [new PositionalRandom(seed), new PositionalRandom(seed, 1)];
  const at = (i: number) => (mask.uniform(i) < zeros ? 0 : values.normal(i));
  return range(length).map((row) => range(size).map((col) => at(row * size + col)));
}

/** The rows as a dense block and as a sparse one. */
export function blocksOf(rows: number[][]): RowBlock[] {
  const [length, size] = [rows.length, rows[0].length];
  const { colPtrs: offsets, rowIndices: indices, values } = Matrices.fromRows(rows).toSparse(true);
  return [denseRows(length, size, flat(rows)), { type: 'sparse', length, size, offsets, indices, values }];
}
