// Weighted column statistics of a block, and how those of two blocks merge. Rows of weight 0 are skipped.
import { DataError } from '../errors.js';
import { momentsKernels } from '../generated/moments.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { pointerTo, type DenseRows, type RowBlock, type SparseRows } from './row-block.js';

/** Means and spreads of columns. A constant column has exactly its value and exactly 0. */
export interface Moments {
  /** Rows of positive weight. If there are none, the arrays may have any length. */
  readonly count: number;
  readonly weightSum: number;
  /** The sum of w_i w_j over pairs i < j, from which the variance's denominator follows without cancellation. */
  readonly weightPairs: number;
  readonly mean: Float64Array;
  /** The sum of w (x - mean)^2. */
  readonly squares: Float64Array;
}

/** The moments of a block's columns, in arrays of their own. Weights must be finite and not negative. */
export function momentsOf(space: KernelSpace, rows: RowBlock, weights?: Float64Array): Moments {
  let [count, weightSum, weightPairs, heaviest] = [0, 0, 0, 0];
  for (let row = 0; row < rows.length; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight > 0) count++;
    weightPairs += weightSum * weight;
    weightSum += weight;
    if (weights && weight > weights[heaviest]) heaviest = row;
  }
  const totals = { count, weightSum, weightPairs };
  if (count === 0) return { ...totals, mean: new Float64Array(rows.size), squares: new Float64Array(rows.size) };
  if (rows.type === 'sparse') return { ...totals, ...sparseMoments(rows, weights, weightSum) };
  return { ...totals, ...space.scope(() => denseMoments(space, rows, weights, heaviest)) };
}

type Columns = Pick<Moments, 'mean' | 'squares'>;

// Measuring from the heaviest row bounds the cancellation, however large the means or uneven the weights.
function denseMoments(
  space: KernelSpace,
  rows: DenseRows,
  weights: Float64Array | undefined,
  heaviest: number,
): Columns {
  const { length, size } = rows;
  const values = space.put(rows.values);
  const origin = values.subarray(heaviest * size);
  const [mean, squares] = [space.zeros(Float64Array, size + 1), space.zeros(Float64Array, size + 1)];
  const data = [origin.byteOffset, values.byteOffset, pointerTo(space, weights)] as const;
  space.kernels(momentsKernels).addMoments(mean.byteOffset, squares.byteOffset, ...data, length, size);
  return { mean: mean.slice(0, size).map((offset, i) => origin[i] + offset), squares: squares.slice(0, size) };
}

function sparseMoments(rows: SparseRows, weights: Float64Array | undefined, weightSum: number): Columns {
  const { length, size, offsets, indices, values } = rows;
  const [mean, squares, stored] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
  for (let row = 0; row < length; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      const index = indices[at];
      const before = stored[index];
      const distance = values[at] - mean[index];
      const step = distance * (weight / (stored[index] = before + weight));
      mean[index] += step;
      squares[index] += before * distance * step;
    }
  }
  // The zeros that are not stored join each column as one group.
  for (let index = 0; index < size; index++) {
    if (stored[index] === 0) continue;
    const share = stored[index] / weightSum;
    squares[index] += (weightSum - stored[index]) * share * mean[index] * mean[index];
    mean[index] *= share;
  }
  return { mean, squares };
}

/** Refuses to combine statistics of vectors that differ in size. */
export function checkEqualSizes(left: number, right: number): void {
  if (left !== right) {
    throw new DataError(`A vector column has rows of size ${left} and of size ${right}. Give them all one size.`);
  }
}

/** The moments of two sets of rows together (Chan, Golub and LeVeque's update). */
export function mergeMoments(left: Moments, right: Moments): Moments {
  if (right.count === 0) return left;
  if (left.count === 0) return right;
  const size = left.mean.length;
  checkEqualSizes(size, right.mean.length);
  const weightSum = left.weightSum + right.weightSum;
  const share = right.weightSum / weightSum;
  const [mean, squares] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < size; i++) {
    const distance = right.mean[i] - left.mean[i];
    mean[i] = left.mean[i] + distance * share;
    squares[i] = left.squares[i] + right.squares[i] + distance * distance * share * left.weightSum;
  }
  const weightPairs = left.weightPairs + right.weightPairs + left.weightSum * right.weightSum;
  return { count: left.count + right.count, weightSum, weightPairs, mean, squares };
}

/** Spark's unbiased variance, squares / (sum(w) - sum(w^2) / sum(w)); 0 if there are under two rows. */
export function varianceOf({ weightSum, weightPairs, squares }: Moments): Float64Array {
  const denominator = (2 * weightPairs) / weightSum;
  return denominator > 0 ? squares.map((sum) => Math.max(sum / denominator, 0)) : new Float64Array(squares.length);
}
