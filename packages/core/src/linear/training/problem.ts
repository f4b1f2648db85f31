// What the optimiser sees. As in Spark, it works on features scaled to unit variance and, with an intercept, centred.
// The data is never rewritten: the scaling is folded into the coefficients before each pass, and into the gradient after.
// A point holds every output of the first active feature, then of the next, and so on, and then any free intercepts.
import type { Objective } from '@kindling/linalg';
import type { Loss, LossPass } from './loss-pass.js';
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

/** Writes a point's coefficients, in the data's units, to `out`, and returns its intercepts. */
function unscale({ mean, std }: TrainingSet, problem: LinearProblem, x: Float64Array, out: Float64Array): Float64Array {
  const { outputs, startIntercepts, meanMargin = 0, labelScale = 1 } = problem;
  const intercepts = new Float64Array(outputs);
  for (let k = 0; k < outputs; k++) {
    let atMean = 0;
    for (let j = 0, at = k; j < std.length; j++, at += outputs) {
      const coefficient = (x[at] * labelScale) / std[j];
      out[at] = coefficient;
      atMean += coefficient * mean[j];
    }
    if (isCentred(problem)) intercepts[k] = (startIntercepts ? x[std.length * outputs + k] : meanMargin) - atMean;
  }
  return intercepts;
}

/** Coefficients of the active features, a feature after another, as a row of every feature for each output. */
export function spreadWeights(
  { active, numFeatures }: TrainingSet,
  values: Float64Array,
  intercepts: Float64Array,
): LinearWeights {
  const outputs = intercepts.length;
  const coefficients = new Float64Array(outputs * numFeatures);
  for (let k = 0; k < outputs; k++) {
    for (let j = 0; j < active.length; j++) coefficients[k * numFeatures + active[j]] = values[j * outputs + k];
  }
  return { numFeatures, coefficients, intercepts };
}

/** The model at a point. */
export function weightsAt(data: TrainingSet, problem: LinearProblem, x: Float64Array): LinearWeights {
  const values = new Float64Array(x.length);
  return spreadWeights(data, values, unscale(data, problem, x, values));
}

/** The mean loss with the L2 penalty. */
export function objectiveOf(data: TrainingSet, problem: LinearProblem, pass: LossPass): Objective {
  const { mean, std, totalWeight } = data;
  const { outputs, startIntercepts, labelScale = 1 } = problem;
  const { l2 } = problem.penalty;
  const share = 1 / (totalWeight * labelScale);

  function fillGradient(
    x: Float64Array,
    gradient: Float64Array,
    sums: Float64Array,
    centring: number,
    k: number,
  ): number {
    let squares = 0;
    for (let j = 0, at = k; j < std.length; j++, at += outputs) {
      const pull = l2[j] * x[at];
      gradient[at] = ((sums[at] - centring * mean[j]) * share) / std[j] + pull;
      squares += pull * x[at];
    }
    return squares / 2;
  }

  return async (x, gradient) => {
    const sum = await pass.run(unscale(data, problem, x, pass.coefficients));
    let value = (sum.loss * share) / labelScale;
    sum.interceptGradient.forEach((slope, k) => {
      value += fillGradient(x, gradient, sum.gradient, isCentred(problem) ? slope : 0, k);
      if (startIntercepts) gradient[std.length * outputs + k] = slope * share;
    });
    return value;
  };
}
