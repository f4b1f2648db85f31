import type { IdIndex } from './ids/id-index.js';

/** The values in a stored factor: the rank, padded with zeros to whole SIMD vectors. */
export function widthOf(rank: number): number {
  return Math.ceil(rank / 4) * 4;
}

/** The users or the items of a model. The id at position i has row i of `factors`. */
export interface FactorTable {
  readonly index: IdIndex;
  readonly rank: number;
  /** Row-major, `widthOf(rank)` values a row. */
  readonly factors: Float32Array;
}

/** Rows of `from` values as rows of `to` values, cut or padded with zeros. `rows` picks and orders them. */
export function reshapeRows(values: Float32Array, from: number, to: number, rows?: Int32Array): Float32Array {
  const count = rows ? rows.length : values.length / from;
  const kept = Math.min(from, to);
  const result = new Float32Array(count * to);
  for (let i = 0; i < count; i++) {
    const start = (rows ? rows[i] : i) * from;
    for (let j = 0; j < kept; j++) result[i * to + j] = values[start + j];
  }
  return result;
}

/** The predicted rating for two rows: summed in floats from first to last, as Spark does. */
export function scoreOf(users: FactorTable, user: number, items: FactorTable, item: number): number {
  const { rank, factors: x } = users;
  const y = items.factors;
  const width = widthOf(rank);
  let sum = 0;
  for (let j = 0; j < rank; j++) sum = Math.fround(sum + Math.fround(x[user * width + j] * y[item * width + j]));
  return sum;
}
