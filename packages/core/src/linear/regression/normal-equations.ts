// Least squares from one pass over the data. The executors sum the products of the features and the label; the small
// system that those give is then solved in a task, since that can take seconds for thousands of features.
// As in Spark, features and label are scaled here by their population standard deviations.
import { defineTask, type TaskContext } from '@kindling/engine';
import { Cholesky, denseRows, gramian, minimize, rowDots, type Minimum } from '@kindling/linalg';
import type { Block } from '../training/blocks.js';
import type { LinearFit, SolverParams } from '../training/fit-linear.js';
import { penaltyOf, spreadActive, type Penalty, type PenaltyParams } from '../training/problem.js';
import { defineMatrixSum, sumMatrices } from '../training/sum-matrices.js';
import type { TrainingSet } from '../training/training-set.js';

/** The most features whose products are summed. */
export const MAX_NORMAL_FEATURES = 4096;
/** A column is collinear when the ones before it explain all but this share of it, which is rounding error. */
const COLLINEAR = 1e-12;
/** Sparse rows are centred as they are read, which makes them dense, only if a mean is this many times its spread. */
const FAR_MEAN = 100;

/** The objective (x' matrix x - 2 target . x + constant) / 2, whose matrix includes the L2 penalty. */
export interface NormalSystem {
  readonly matrix: Float64Array;
  readonly target: Float64Array;
  readonly constant: number;
}

/** A fit and, if it was solved exactly, what its standard errors follow from. */
export interface NormalFit extends LinearFit {
  readonly exact?: { readonly matrix: Float64Array; readonly scales: Float64Array; readonly origin: Float64Array };
}

interface SumArgs {
  readonly origin: Float64Array | undefined;
  readonly labelOrigin: number;
}

const productSum = defineMatrixSum(
  import.meta.url,
  'linear.normalEquations',
  ({ features, labels, weights }: Block, { origin, labelOrigin }: SumArgs, context: TaskContext) => {
    const space = context.workspace(features.values);
    const centred = space.empty(Float64Array, labels.length);
    for (let row = 0; row < labels.length; row++) centred[row] = labels[row] - labelOrigin;
    return gramian(space, features, { weights, shift: origin, extra: [centred], poll: () => context.checkAborted() });
  },
);

const solve = defineTask(
  import.meta.url,
  'linear.solve',
  async (
    { matrix, target, constant }: NormalSystem,
    {
      l1,
      isSingular,
      maxIter,
      tol,
    }: Pick<Penalty, 'l1'> & { isSingular: boolean } & Pick<SolverParams, 'maxIter' | 'tol'>,
    context: TaskContext,
  ): Promise<Minimum & { isExact: boolean }> => {
    const size = target.length;
    const factor = l1 || isSingular ? undefined : Cholesky.factor(matrix, size, COLLINEAR);
    if (factor) return { x: factor.solve(target), objectiveHistory: [0], isExact: true };
    // From zero, L-BFGS shares a coefficient evenly among collinear columns.
    const space = context.workspace(matrix);
    const rows = denseRows(size, size, space.put(matrix));
    const objective = (x: Float64Array, gradient: Float64Array): number => {
      context.checkAborted();
      space.scope(() => gradient.set(rowDots(space, rows, x)));
      let value = constant;
      for (let j = 0; j < size; j++) value += x[j] * ((gradient[j] -= target[j]) - target[j]);
      return value / 2;
    };
    return { ...(await minimize(objective, new Float64Array(size), { maxIter, tol, l1 })), isExact: false };
  },
);

/** The mean products of the active features and then the label, measured from `origin` and `labelOrigin`. */
async function meanProducts(
  data: TrainingSet,
  origin: Float64Array,
  labelOrigin: number,
): Promise<(i: number, j: number) => number> {
  const { active, numFeatures, std, totalWeight, layouts } = data;
  const centresRows = !layouts.has('sparse') || origin.some((mean, j) => Math.abs(mean) > FAR_MEAN * std[j]);
  const shift = centresRows ? spreadActive(data, origin) : undefined;
  const order = numFeatures + 1;
  const sums = await sumMatrices(data.blocks, productSum, { origin: shift, labelOrigin }, order);
  const indices = Int32Array.from([...active, numFeatures]);
  const owed = Float64Array.from(indices, (_, j) => (centresRows ? 0 : (origin[j] ?? 0)));
  return (i, j) => sums[indices[i] * order + indices[j]] / totalWeight - owed[i] * owed[j];
}

/** Fits by the normal equations: exactly if it can, and by L-BFGS or OWL-QN on them if there is L1 or collinearity. */
export async function fitNormalEquations(
  data: TrainingSet,
  params: PenaltyParams & SolverParams & { readonly fitIntercept: boolean },
  labelScale: number,
): Promise<NormalFit> {
  const { fitIntercept, maxIter, tol } = params;
  const { labels, totalWeight, active } = data;
  const size = active.length;
  const [origin, labelOrigin] = fitIntercept ? [data.mean, labels.mean[0]] : [new Float64Array(size), 0];
  const product = await meanProducts(data, origin, labelOrigin);
  const scales = data.std.map((std) => (std * Math.sqrt(2 * labels.weightPairs)) / totalWeight);
  const { l1, l2 } = penaltyOf(params, scales, labelScale);
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) matrix[i * size + j] = product(i, j) / (scales[i] * scales[j]);
    matrix[i * size + i] += l2[i];
  }
  const target = scales.map((scale, j) => product(j, size) / (scale * labelScale));
  const system = { matrix, target, constant: product(size, size) / labelScale ** 2 };
  // Constant columns are left out here, but they make Spark's system singular unless the penalty reaches them.
  const isSingular = size < data.numFeatures && !(params.regParam > 0 && params.standardization);
  const solution = data.blocks.parallelize([system]).mapPartitions(solve, { l1, isSingular, maxIter, tol });
  const [{ x, objectiveHistory, isExact }] = await solution.collect();
  const coefficients = x.map((value, j) => (value * labelScale) / scales[j]);
  const intercept = coefficients.reduce((rest, value, j) => rest - value * origin[j], labelOrigin);
  const weights = {
    numFeatures: data.numFeatures,
    coefficients: spreadActive(data, coefficients),
    intercepts: Float64Array.of(intercept),
  };
  return { weights, objectiveHistory, exact: isExact ? { matrix, scales, origin } : undefined };
}
