// Newton's method for tall data. A Hessian costs about size / 10 passes, and a few thousand rows already describe it
// well, so it is taken from a sample. The gradient stays exact, and so does the answer. Once the loss stops falling
// fast, the last Hessian is kept and L-BFGS corrects it. Each output has a Hessian of its own; L-BFGS also makes up for
// the terms between outputs.
import { defineTask } from '@kindling/engine';
import { Cholesky, ParamError, type OptimizerState, type Preconditioner } from '@kindling/linalg';
import { curveRows, hessianSum } from './hessian.js';
import { centreColumns, isCentred, spreadActive, weightsAt, type LinearProblem } from './problem.js';
import { sumMatrices } from './sum-matrices.js';
import type { TrainingSet } from './training-set.js';

const MAX_FEATURES = 4096;
/** The Hessians together may hold this many values: 512 MiB. */
const MAX_VALUES = 2 ** 26;
/** A sample has at least this many rows, and this many for each feature. */
const [MIN_ROWS, ROWS_PER_FEATURE] = [4000, 6];
/** The Hessians are taken again when the loss has fallen by this share. */
const REFRESH_FALL = 0.1;

/** Where the Hessians were taken. */
export interface CurvaturePoint {
  readonly x: Float64Array;
  readonly value: number;
}

interface Scaling {
  /** The row of the sums, the scale and the L2 penalty of each unknown. */
  readonly indices: Int32Array;
  readonly scales: Float64Array;
  readonly l2: Float64Array;
  readonly totalWeight: number;
  readonly isSampled: boolean;
}

/** The Cholesky factor of one output's Hessian, in the optimiser's units. */
const factorHessian = defineTask(
  import.meta.url,
  'linear.factor',
  (sums: Float64Array, { indices, scales, l2, totalWeight, isSampled }: Scaling): Float64Array | undefined => {
    const [size, order] = [indices.length, Math.sqrt(sums.length)];
    const typical = sums[sums.length - 1] / totalWeight;
    const hessian = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        hessian[i * size + j] = sums[indices[i] * order + indices[j]] / (totalWeight * scales[i] * scales[j]);
      }
      // A sample may miss a rare feature, and columns may be collinear: neither should send a step far away.
      const diagonal = Math.max(hessian[i * size + i], isSampled ? typical / 4 : 0);
      hessian[i * size + i] = diagonal * (1 + 1e-9) + (l2[i] ?? 0);
    }
    return Cholesky.factor(hessian, size)?.lower;
  },
);

function preconditionerOf(factors: readonly Cholesky[], slopes: number): Preconditioner {
  const [outputs, { size }] = [factors.length, factors[0]];
  const column = new Float64Array(size);
  return (vector) => {
    const [coefficients, intercepts] = [vector.subarray(0, outputs * slopes), vector.subarray(outputs * slopes)];
    factors.forEach((factor, k) => {
      column.set(coefficients.subarray(k * slopes, (k + 1) * slopes));
      if (size > slopes) column[slopes] = intercepts[k];
      const solved = factor.solve(column);
      coefficients.set(solved.subarray(0, slopes), k * slopes);
      if (size > slopes) intercepts[k] = solved[slopes];
    });
    if (outputs === 1) return;
    centreColumns(coefficients, slopes);
    centreColumns(intercepts, 1);
  };
}

/** Gives the optimiser its Hessians. */
export class NewtonSteps {
  /** Where the Hessians in use were taken. */
  point: CurvaturePoint | undefined;
  readonly #data: TrainingSet;
  readonly #problem: LinearProblem;

  constructor(data: TrainingSet, problem: LinearProblem) {
    const limit = Math.min(MAX_FEATURES, Math.floor(Math.sqrt(MAX_VALUES / problem.outputs)));
    if (data.numFeatures > limit) {
      throw new ParamError(
        `The newton solver takes at most ${limit} features for these classes, but the data has ${data.numFeatures}. Use "l-bfgs".`,
      );
    }
    this.#data = data;
    this.#problem = problem;
  }

  /** New Hessians, if they are due. */
  async refresh({ x, value }: OptimizerState): Promise<Preconditioner | undefined> {
    if (this.point && value >= (1 - REFRESH_FALL) * this.point.value) return undefined;
    return this.measure({ x: x.slice(), value });
  }

  /** The inverse of the Hessians at a point, unless one is singular. */
  async measure(point: CurvaturePoint): Promise<Preconditioner | undefined> {
    const [data, problem] = [this.#data, this.#problem];
    const { blocks, numFeatures, numRows, active, std, totalWeight } = data;
    const share = Math.max(MIN_ROWS, ROWS_PER_FEATURE * numFeatures) / numRows;
    const mean = isCentred(problem) ? spreadActive(data, data.mean) : new Float64Array(numFeatures);
    using rows = await blocks.mapPartitions(curveRows, { model: weightsAt(data, problem, point.x), share }).cache();
    const sums: Float64Array[] = [];
    for (let output = 0; output < problem.outputs; output++) {
      sums.push(await sumMatrices(rows, hessianSum, { output, mean }, numFeatures + 1));
    }
    const indices = Int32Array.from(problem.startIntercepts ? [...active, numFeatures] : active);
    const scaling = {
      indices,
      scales: Float64Array.from([...std, 1]),
      l2: problem.penalty.l2,
      totalWeight,
      isSampled: share <= 0.5,
    };
    const lowers = await blocks.parallelize(sums).mapPartitions(factorHessian, scaling).collect();
    if (!lowers.every((lower) => lower !== undefined)) return undefined;
    this.point = point;
    return preconditionerOf(
      lowers.map((lower) => new Cholesky(indices.length, lower)),
      active.length,
    );
  }
}
