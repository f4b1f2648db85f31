// What the optimiser sees. As in Spark, it works on features scaled to unit variance and, with an intercept, centred.
// The data is never rewritten: the scaling is folded into the coefficients before each pass, and into the gradient after.
// A point holds the active features' coefficients for each output in turn, and then any free intercepts.
import type { Objective } from '@kindling/linalg';
import type { Loss, LossPass, LossSum } from './loss-pass.js';
import type { TrainingSet } from './training-set.js';

/** The params that decide the penalty. */
export interface PenaltyParams {
  readonly regParam: number;
  readonly elasticNetParam?: number;
  readonly standardization: boolean;
}

/** The strength of each penalty on each scaled feature. */
export interface Penalty {
  readonly l2: Float64Array;
  readonly l1: Float64Array | undefined;
}

/** A loss and the way its margins are made. */
export interface LinearProblem extends Loss {
  readonly penalty: Penalty;
  /** Where the intercepts start, if they are to be learnt. */
  readonly startIntercepts?: Float64Array;
  /** Or else the margin of the mean row, if that is known. With neither, the margin of a row of zeros is 0. */
  readonly meanMargin?: number;
  /** The optimiser counts margins in this unit, and so squared errors in its square. */
  readonly labelScale?: number;
}

/** What a linear model has learnt. */
export interface LinearWeights {
  readonly numFeatures: number;
  /** A row of `numFeatures` for each output. */
  readonly coefficients: Float64Array;
  readonly intercepts: Float64Array;
}

/** Without standardisation, the penalty on a scaled feature undoes the scaling. */
export function penaltyOf(params: PenaltyParams, std: Float64Array, labelScale = 1): Penalty {
  const { regParam, elasticNetParam = 0, standardization } = params;
  const strengths = (share: number, power: 1 | 2): Float64Array => {
    const values = new Float64Array(std.length).fill((share * regParam) / labelScale);
    if (!standardization) for (let j = 0; j < std.length; j++) values[j] /= power === 1 ? std[j] : std[j] * std[j];
    return values;
  };
  const hasL1 = elasticNetParam > 0 && regParam > 0;
  return { l2: strengths(1 - elasticNetParam, 2), l1: hasL1 ? strengths(elasticNetParam, 1) : undefined };
}

/** Whether margins are measured from the mean row. */
export function isCentred({ startIntercepts, meanMargin }: LinearProblem): boolean {
  return startIntercepts !== undefined || meanMargin !== undefined;
}

/** Writes a point's coefficients, in the data's units, to the active places of `out`, and returns its intercepts. */
function unscale(data: TrainingSet, problem: LinearProblem, x: Float64Array, out: Float64Array): Float64Array {
  const { active, mean, std, numFeatures } = data;
  const { outputs, startIntercepts, meanMargin = 0, labelScale = 1 } = problem;
  const size = active.length;
  const intercepts = new Float64Array(outputs);
  for (let k = 0; k < outputs; k++) {
    let atMean = 0;
    for (let j = 0; j < size; j++) {
      const coefficient = (x[k * size + j] * labelScale) / std[j];
      out[k * numFeatures + active[j]] = coefficient;
      atMean += coefficient * mean[j];
    }
    if (isCentred(problem)) intercepts[k] = (startIntercepts ? x[outputs * size + k] : meanMargin) - atMean;
  }
  return intercepts;
}

/** Softmax ignores a shift that all classes share, so the answer with mean zero is chosen. */
export function centreColumns(values: Float64Array, width: number): void {
  for (let column = 0; column < width; column++) {
    let sum = 0;
    for (let at = column; at < values.length; at += width) sum += values[at];
    for (let at = column; at < values.length; at += width) values[at] -= sum / (values.length / width);
  }
}

/** A value for every feature, from those of the active ones. */
export function spreadActive({ active, numFeatures }: TrainingSet, values: Float64Array): Float64Array {
  const all = new Float64Array(numFeatures);
  for (let j = 0; j < active.length; j++) all[active[j]] = values[j];
  return all;
}

/** The model at a point. */
export function weightsAt(data: TrainingSet, problem: LinearProblem, x: Float64Array): LinearWeights {
  const { numFeatures } = data;
  const coefficients = new Float64Array(problem.outputs * numFeatures);
  return { numFeatures, coefficients, intercepts: unscale(data, problem, x, coefficients) };
}

/** Writes the gradient at a point from a pass's sums, and returns the objective there. */
function rescale(
  data: TrainingSet,
  problem: LinearProblem,
  sum: LossSum,
  x: Float64Array,
  gradient: Float64Array,
): number {
  const { active, mean, std, numFeatures, totalWeight } = data;
  const { outputs, startIntercepts, labelScale = 1 } = problem;
  const [{ l2 }, slopes, size] = [problem.penalty, sum.coefficients, active.length];
  const share = 1 / (totalWeight * labelScale);
  let squares = 0;
  for (let k = 0; k < outputs; k++) {
    const centring = isCentred(problem) ? sum.intercepts[k] : 0;
    for (let j = 0, at = k * size; j < size; j++, at++) {
      const pull = l2[j] * x[at];
      gradient[at] = ((slopes[k * numFeatures + active[j]] - centring * mean[j]) * share) / std[j] + pull;
      squares += pull * x[at];
    }
    if (startIntercepts) gradient[outputs * size + k] = sum.intercepts[k] * share;
  }
  return (sum.loss * share) / labelScale + squares / 2;
}

/** The mean loss with the L2 penalty. */
export function objectiveOf(data: TrainingSet, problem: LinearProblem, pass: LossPass): Objective {
  return async (x, gradient) =>
    rescale(data, problem, await pass.run(unscale(data, problem, x, pass.coefficients)), x, gradient);
}
