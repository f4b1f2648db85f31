// Newton's method for tall data. A Hessian costs about size / 10 passes, and a few thousand rows already describe it
// well, so it is taken from a sample. The gradient stays exact, and so does the answer. Once the loss stops falling
// fast, the last Hessian is kept and L-BFGS corrects it. Several outputs share one Hessian, of their mean curvature.
import { takeRows, type TaskContext, type VectorColumn } from '@kindling/engine';
import { Cholesky, gramian, ParamError, type OptimizerState, type Preconditioner } from '@kindling/linalg';
import { marginsOf } from '../margins.js';
import type { Block } from './blocks.js';
import { isCentred, spreadActive, weightsAt, type LinearProblem, type LinearWeights } from './problem.js';
import { defineMatrixSum, sumMatrices } from './sum-matrices.js';
import type { TrainingSet } from './training-set.js';

const MAX_FEATURES = 4096;
/** The sample has at least this many rows for each feature. */
const ROWS_PER_FEATURE = 16;
/** The Hessian is taken again when the loss has fallen by this share. */
const REFRESH_FALL = 0.05;

/** Where a Hessian was taken. */
export interface CurvaturePoint {
  readonly x: Float64Array;
  readonly value: number;
}

interface HessianArgs {
  readonly model: LinearWeights;
  readonly mean: Float64Array;
  readonly longestStride: number;
}

/** The second derivative of each row's loss by a margin: for several outputs, the mean over directions that matter. */
function curvatures(margins: Float64Array, outputs: number): Float64Array {
  const values = new Float64Array(margins.length / outputs);
  for (let row = 0, at = 0; row < values.length; row++, at += outputs) {
    if (outputs === 1) values[row] = 1 / (2 + 2 * Math.cosh(margins[row]));
    else {
      let [top, sum, squares] = [-Infinity, 0, 0];
      for (let k = 0; k < outputs; k++) top = Math.max(top, margins[at + k]);
      for (let k = 0; k < outputs; k++) {
        const power = Math.exp(margins[at + k] - top);
        sum += power;
        squares += power * power;
      }
      values[row] = Math.max(0, 1 - squares / (sum * sum)) / (outputs - 1);
    }
  }
  return values;
}

/** The sum of c (x - mean, 1) (x - mean, 1)' over the rows, where c is a row's weighted curvature. */
function blockHessian({ features, weights }: Block, args: HessianArgs, context: TaskContext): Float64Array {
  const { length, size } = features;
  const space = context.workspace(features.values);
  // This stride makes the Hessian cost about half a pass.
  const stride = Math.max(1, Math.min(args.longestStride, Math.floor(features.values.length / length / 2)));
  const rows = Int32Array.from({ length: Math.ceil(length / stride) }, (_, i) => i * stride);
  const sample = stride === 1 ? features : (takeRows(features, rows) as VectorColumn);
  const scales = curvatures(marginsOf(space, sample, args.model), args.model.intercepts.length);
  for (let i = 0; i < rows.length; i++) scales[i] *= ((weights ? weights[rows[i]] : 1) * length) / rows.length;
  const shift = sample.type === 'dense' ? args.mean : undefined;
  const extra = [new Float64Array(rows.length).fill(1)];
  const sums = gramian(space, sample, { weights: scales, shift, extra, poll: () => context.checkAborted() });
  return shift ? sums : moveOrigin(sums, args.mean, size + 1);
}

/** Turns sums of (x, 1) (x, 1)' into those for x - offset, in place. */
function moveOrigin(sums: Float64Array, offset: Float64Array, order: number): Float64Array {
  const last = order - 1;
  for (let i = 0; i < last; i++) {
    for (let j = 0; j < order; j++) sums[i * order + j] -= offset[i] * sums[last * order + j];
  }
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < last; j++) sums[i * order + j] -= offset[j] * sums[i * order + last];
  }
  return sums;
}

const hessianSum = defineMatrixSum(import.meta.url, 'linear.hessian', blockHessian);

/** Gives the optimiser its Hessians. */
export class NewtonSteps {
  /** Where the Hessian in use was taken. */
  point: CurvaturePoint | undefined;
  readonly #data: TrainingSet;
  readonly #problem: LinearProblem;

  constructor(data: TrainingSet, problem: LinearProblem) {
    if (data.numFeatures > MAX_FEATURES) {
      throw new ParamError(
        `The newton solver takes at most ${MAX_FEATURES} features, but the data has ${data.numFeatures}. Use "l-bfgs".`,
      );
    }
    this.#data = data;
    this.#problem = problem;
  }

  /** A new Hessian, if one is due. */
  async refresh({ x, value }: OptimizerState): Promise<Preconditioner | undefined> {
    if (this.point && value >= (1 - REFRESH_FALL) * this.point.value) return undefined;
    return this.measure({ x: x.slice(), value });
  }

  /** The inverse of the Hessian at a point. */
  async measure(point: CurvaturePoint): Promise<Preconditioner | undefined> {
    const { outputs } = this.#problem;
    const size = point.x.length / outputs;
    const hessian = await this.#hessianAt(point.x, size);
    const factor = Cholesky.factor(hessian, size);
    if (!factor) return undefined;
    this.point = point;
    const [column, slopes] = [new Float64Array(size), this.#data.active.length];
    return (vector) => {
      for (let k = 0; k < outputs; k++) {
        const [own, intercept] = [vector.subarray(k * slopes, (k + 1) * slopes), outputs * slopes + k];
        column.set(own);
        if (size > slopes) column[slopes] = vector[intercept];
        const solved = factor.solve(column);
        own.set(solved.subarray(0, slopes));
        if (size > slopes) vector[intercept] = solved[slopes];
      }
    };
  }

  async #hessianAt(x: Float64Array, size: number): Promise<Float64Array> {
    const [data, problem] = [this.#data, this.#problem];
    const { numFeatures, numRows, active, std, totalWeight } = data;
    const order = numFeatures + 1;
    const mean = isCentred(problem) ? spreadActive(data, data.mean) : new Float64Array(numFeatures);
    const longestStride = Math.floor(numRows / Math.max(ROWS_PER_FEATURE * order, 10_000));
    const sums = await sumMatrices(
      data,
      hessianSum,
      { model: weightsAt(data, problem, x), mean, longestStride },
      order,
    );
    const [indices, scales] = [
      [...active, numFeatures],
      [...std, 1],
    ];
    const typical = sums[order * order - 1] / totalWeight;
    const hessian = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        hessian[i * size + j] = sums[indices[i] * order + indices[j]] / (totalWeight * scales[i] * scales[j]);
      }
      // A sample may miss a rare feature, and columns may be collinear: neither should send a step far away.
      const diagonal = Math.max(hessian[i * size + i], longestStride > 1 ? typical / 4 : 0);
      hessian[i * size + i] = diagonal * (1 + 1e-9) + (problem.penalty.l2[i] ?? 0);
    }
    return hessian;
  }
}
