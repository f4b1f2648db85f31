import { Cholesky, DataError, largestEigenpairs, Matrices, symmetricEigen } from '@kindling/linalg';
import { expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { dot, flat, randomRows, range, times, transpose } from './plain-blocks.js';

const gramianOf = (rows: number[][]) => times(transpose(rows), rows);

it.each([1, 2, 7, 30])('solves and inverts a system of order %i', (size) => {
  const matrix = gramianOf(randomRows(size + 9, size, size));
  const [x] = randomRows(1, size, 1);
  const factor = Cholesky.factor(flat(matrix), size)!;
  expectClose(factor.solve(flat([matrix.map((row) => dot(row, x))])), x, 1e-11);
  expectClose(times(matrix, Matrices.dense(size, size, factor.inverse()).toRows()), Matrices.eye(size), 1e-11);
});

it('finds no Cholesky factor for collinear columns', () => {
  const rows = randomRows(50, 3, 1).map((row) => [...row, 0.1 * row[0] - 3 * row[2]]);
  expect(Cholesky.factor(flat(gramianOf(rows)), 4)).toBeUndefined();
});

it('orders eigenpairs and refuses NaN', async () => {
  const { values, vectors } = await symmetricEigen(Float64Array.of(2, 1, 1, 2), 2);
  expectClose([values, vectors], [3, 1, [1, 1, 1, -1].map((x) => x * Math.SQRT1_2)], 1e-14);
  await expect(symmetricEigen(Float64Array.of(NaN), 1)).rejects.toThrow(DataError);
});

it.each([
  [5, 5],
  [20, 3],
  [120, 1],
  [120, 12],
])('finds by Lanczos what the dense method finds (order %i, k %i)', async (size, k) => {
  const matrix = gramianOf(randomRows(200, size, 2));
  const found = await largestEigenpairs((x) => flat([matrix.map((row) => dot(row, [...x]))]), size, k);
  const { values, vectors } = await symmetricEigen(flat(matrix), size);
  expectClose([found.values, found.vectors], [values.subarray(0, k), vectors.subarray(0, k * size)], 1e-8);
});

it.each([
  ['repeated', (i: number) => (i < 4 ? 9 : 8 / i), [9, 9, 9, 9, 2]],
  ['repeated and crowded', (i: number) => (i < 3 ? 1000 : 1000 - i), [1000, 1000, 1000, 997, 996]],
  ['of low rank', (i: number) => [3, 2][i] ?? 0, [3, 2, 0, 0, 0]],
  ['all equal', () => 1, [1, 1, 1, 1, 1]],
  ['all zero', () => 0, [0, 0, 0, 0, 0]],
])('finds eigenvalues that are %s', async (_, diagonal, expected) => {
  const { values, vectors } = await largestEigenpairs((x) => x.map((value, i) => value * diagonal(i)), 500, 5);
  expectClose(values, expected, 1e-9);
  const rows = range(5).map((i) => [...vectors.subarray(500 * i, 500 * (i + 1))]);
  expectClose(times(rows, transpose(rows)), Matrices.eye(5), 1e-10);
});

it.each([1e-200, 1e200])('finds the same eigenpairs of a matrix that is scaled by %d', async (scale) => {
  const matrix = gramianOf(randomRows(80, 60, 2));
  const { values, vectors } = await symmetricEigen(flat(matrix), 60);
  const scaled = matrix.map((row) => row.map((value) => value * scale));
  for (const found of [
    await symmetricEigen(flat(scaled), 60),
    await largestEigenpairs((x) => flat([scaled.map((row) => dot(row, [...x]))]), 60, 3),
  ]) {
    expectClose(
      [found.values.slice(0, 3).map((value) => value / scale), found.vectors.subarray(0, 180)],
      [values.subarray(0, 3), vectors.subarray(0, 180)],
      1e-8,
    );
  }
});
