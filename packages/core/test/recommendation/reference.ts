// Slow, plain versions of the kernels, in doubles.
import type { Objective } from '../../src/recommendation/training/row-solver.js';

export const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Array.from(a).reduce((sum, value, i) => sum + value * b[i], 0);

/** A row's normal equations, for ratings given as pairs of a row of `factors` and a value. */
export function normalEquations(
  { rank, regParam, implicitPrefs, alpha }: Objective,
  factors: number[][],
  ratings: [number, number][],
): { a: number[][]; b: number[] } {
  const count = ratings.filter(([, rating]) => !implicitPrefs || rating > 0).length;
  const a = Array.from({ length: rank }, (_, j) =>
    Array.from({ length: rank }, (__, l) => (j === l ? regParam * count : 0)),
  );
  const b = Array.from({ length: rank }, () => 0);
  const add = (y: number[], c: number, w: number): void => {
    for (let j = 0; j < rank; j++) {
      b[j] += w * y[j];
      for (let l = 0; l < rank; l++) a[j][l] += c * y[j] * y[l];
    }
  };
  if (implicitPrefs) for (const y of factors) add(y, 1, 0);
  for (const [row, rating] of ratings) {
    if (implicitPrefs) add(factors[row], alpha * Math.abs(rating), rating > 0 ? 1 + alpha * rating : 0);
    else add(factors[row], 1, rating);
  }
  return { a, b };
}

/** Gauss-Jordan elimination, for a positive definite system. */
export function eliminate({ a, b }: { a: number[][]; b: number[] }): number[] {
  let rows = a.map((row, j) => [...row, b[j]]);
  for (let j = 0; j < b.length; j++) {
    const pivot = rows[j].map((value) => value / rows[j][j]);
    rows = rows.map((row, i) => (i === j ? pivot : row.map((value, l) => value - row[j] * pivot[l])));
  }
  return rows.map((row) => row[b.length]);
}

/** Factors by id. */
export type Factors = ReadonlyMap<unknown, number[]>;

/** The objective for each rating, pair by pair. */
export function trainingLoss(
  { regParam = 0.1, implicitPrefs = false, alpha = 1 }: Partial<Objective>,
  ratings: { user: unknown; item: unknown; rating: number }[],
  users: Factors,
  items: Factors,
): number {
  let loss = 0;
  if (implicitPrefs) for (const x of users.values()) for (const y of items.values()) loss += dot(x, y) ** 2;
  for (const { user, item, rating } of ratings) {
    const [x, y] = [users.get(user)!, items.get(item)!];
    const score = dot(x, y);
    loss += implicitPrefs
      ? (1 + alpha * Math.abs(rating)) * (Number(rating > 0) - score) ** 2 - score ** 2
      : (rating - score) ** 2;
    if (!implicitPrefs || rating > 0) loss += regParam * (dot(x, x) + dot(y, y));
  }
  return loss / ratings.length;
}
