import { defineTask } from '@kindling/engine';
import { Cholesky } from '@kindling/linalg';
import type { TrainingSet } from '../training/training-set.js';
import type { NormalFit } from './normal-equations.js';

const invert = defineTask(
  import.meta.url,
  'linear.varianceFactors',
  ({ matrix, scales, origin }: NonNullable<NormalFit['exact']>, _: undefined, context): Float64Array => {
    const size = scales.length;
    const factor = Cholesky.factor(matrix, size, 0) as Cholesky;
    const form = (vector: Float64Array): number => {
      context.checkAborted();
      return factor.solve(vector).reduce((sum, value, j) => sum + value * vector[j], 0);
    };
    const slopes = scales.map((scale, j) => form(new Float64Array(size).fill(1 / scale, j, j + 1)));
    return Float64Array.from([...slopes, 1 + form(origin.map((mean, j) => mean / scales[j]))]);
  },
);

/**
 * Gives the diagonal of the inverse of X'WX, with the intercept's entry last: times the variance of the errors, these
 * are the variances of the estimates. A constant column's is infinite. Inverting costs more than solving, so it is put off.
 */
export function varianceFactors(
  { session, active, numFeatures, totalWeight }: TrainingSet,
  exact: NonNullable<NormalFit['exact']>,
): () => Promise<Float64Array> {
  return async () => {
    const [diagonal] = await session.parallelize([exact]).mapPartitions(invert, undefined).collect();
    const factors = new Float64Array(numFeatures + 1).fill(Infinity);
    diagonal.forEach((value, j) => (factors[active[j] ?? numFeatures] = value / totalWeight));
    return factors;
  };
}
