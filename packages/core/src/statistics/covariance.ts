// Dense sums of products of columns.
import { defineAggregator, type Dataset } from '@kindling/engine';
import { addArrays, DataError, gramian, MemoryError, type Moments } from '@kindling/linalg';
import type { Instances } from '../prediction/instances.js';

/** The widest rows whose square matrix, of 1.2 GB, is still made. */
const MAX_SQUARE_SIZE = 12_000;
/** Taking the means out afterwards loses about log2 of this many bits. Beyond it, they come out of the rows first. */
const MAX_MEAN_SQUARE_RATIO = 16;

const outerProducts = defineAggregator(import.meta.url, 'statistics.gramian', {
  add: ({ features }: Instances, { size, shift }: { size: number; shift?: Float64Array }, context) =>
    gramian(context.workspace(features.values), { ...features, size }, { shift, poll: () => context.checkAborted() }),
  merge: addArrays,
});

/** The sum of (x - shift)(x - shift)' over the rows. */
export function gramianOf(rows: Dataset<Instances>, size: number, shift?: Float64Array): Promise<Float64Array> {
  checkSquareSize(size);
  return rows.treeAggregate(outerProducts, { size, shift });
}

/** Refuses vectors too wide for a dense square matrix. */
export function checkSquareSize(size: number): void {
  if (size <= MAX_SQUARE_SIZE) return;
  throw new MemoryError(
    `A dense ${size} x ${size} matrix is too large: the limit is ${MAX_SQUARE_SIZE} columns. ` +
      'Keep fewer with VectorSlicer, or use PCA or computeSVD with a small k.',
  );
}

/** Refuses fewer rows than a covariance needs. */
export function checkTwoRows(count: number): void {
  if (count < 2)
    throw new DataError('Covariances, correlations and principal components need at least 2 rows, but there is 1.');
}

/** The sample covariance of rows with these moments. A constant column's is exactly 0. */
export async function covarianceOf(rows: Dataset<Instances>, { count, mean, squares }: Moments): Promise<Float64Array> {
  checkTwoRows(count);
  const size = mean.length;
  // Shifting makes sparse rows dense, so it is done only when it matters.
  const shifted = mean.some((value, i) => count * value * value > MAX_MEAN_SQUARE_RATIO * squares[i]);
  const sums = await gramianOf(rows, size, shifted ? mean : undefined);
  for (let i = 0, at = 0; i < size; i++) {
    for (let j = 0; j < size; j++, at++)
      sums[at] = (shifted ? sums[at] : sums[at] - count * (mean[i] * mean[j])) / (count - 1);
  }
  return sums;
}
