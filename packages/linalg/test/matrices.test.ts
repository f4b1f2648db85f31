import fc from 'fast-check';
import { Matrices, ParamError, Vectors } from 'kindling-ml';
import { expect, it } from 'vitest';
import { sparkFixture } from '../../../test/support/spark.js';

it('lays values out as Spark does', () => {
  const { dense, sparse, rows } = sparkFixture('local-matrices');
  const matrices = [...dense.map((args) => Matrices.dense(...args)), ...sparse.map((args) => Matrices.sparse(...args))];
  expect(matrices.map((matrix) => matrix.toRows())).toEqual(rows);
});

it('takes the row indices of a column in any order', () => {
  const matrix = Matrices.sparse(3, 2, [0, 1, 3], [0, 2, 1], [9, 6, 8]);
  expect([matrix.get(1, 1), matrix.get(2, 1), matrix.get(2, 0)]).toEqual([8, 6, 0]);
  expect(matrix.toString()).toBe('9.0  0.0\n0.0  8.0\n0.0  6.0');
  expect(matrix.multiply(Vectors.dense([1, 2])).toArray()).toEqual([9, 16, 12]);
});

it('holds the same values in every layout', () => {
  const row = (length) => fc.array(fc.integer({ min: -1, max: 2 }), { minLength: length, maxLength: length });
  const anyRows = fc.integer({ min: 1, max: 5 }).chain((length) => fc.array(row(length), { minLength: 1 }));
  const check = (rows) => {
    const base = Matrices.fromRows(rows);
    const gram = rows.map((left) => rows.map((right) => left.reduce((sum, value, i) => sum + value * right[i], 0)));
    for (const matrix of [base.toDense(true), base.toSparse(true), base.toSparse(false), base.compressed()]) {
      expect(rows.map((values, i) => values.map((_, j) => matrix.get(i, j)))).toEqual(rows);
      expect(matrix.equals(base)).toBe(true);
      expect(matrix.multiply(matrix.transpose()).toRows()).toEqual(gram);
    }
  };
  fc.assert(fc.property(anyRows, check), { seed: 1 });
});

it.each([
  [() => Matrices.dense(2, 2, [1, 2, 3]), /needs 4 values, not 3/],
  [() => Matrices.sparse(3, 2, [0, 2, 1], [0], [1]), /colPtrs must be 3 whole numbers/],
  [() => Matrices.sparse(3, 1, [0, 1], [3], [1]), /Index 3 is outside/],
  [() => Matrices.eye(2).get(2, 0), /outside a 2 x 2 matrix/],
  [() => Matrices.eye(2).multiply(Matrices.eye(3)), /needs 2 rows/],
])('refuses a wrong shape (%#)', (make, message) => {
  expect(make).toThrow(ParamError);
  expect(make).toThrow(message);
});
