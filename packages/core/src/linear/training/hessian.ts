// The executors' part of Newton's method: each output's Hessian, from a sample of the rows.
// Rows are first thinned evenly, to bound the cost of their margins. Each output then draws from those in proportion to
// their curvature, since a row that the model is sure of adds next to nothing. Neither step is random.
import { defineTask, takeRows, type TaskContext, type VectorColumn } from '@kindling/engine';
import { gramian } from '@kindling/linalg';
import { marginsOf } from '../margins.js';
import type { Block } from './blocks.js';
import type { LinearWeights } from './problem.js';
import { defineMatrixSum } from './sum-matrices.js';

/** Some rows of a partition. */
export interface CurvedRows {
  readonly features: VectorColumn;
  /** For each output in turn, the second derivative of each row's loss, times the weight that the row stands for. */
  readonly curvatures: Float64Array;
  /** How many of them each Hessian takes. */
  readonly wanted: number;
}

/** p (1 - p) for each output. Softmax has one direction fewer than it has classes, which the factor makes up for. */
function curvaturesOf(margins: Float64Array, outputs: number): Float64Array {
  if (outputs === 1) return margins.map((margin) => 1 / (2 + 2 * Math.cosh(margin)));
  const [values, rows] = [new Float64Array(margins.length), margins.length / outputs];
  for (let row = 0, at = 0; row < rows; row++, at += outputs) {
    let [top, sum] = [-Infinity, 0];
    for (let k = 0; k < outputs; k++) top = Math.max(top, margins[at + k]);
    for (let k = 0; k < outputs; k++) sum += values[k * rows + row] = Math.exp(margins[at + k] - top);
    for (let k = 0; k < outputs; k++) {
      const chance = values[k * rows + row] / sum;
      values[k * rows + row] = (chance * (1 - chance) * outputs) / (outputs - 1);
    }
  }
  return values;
}

/** Thins a block, and finds the curvatures. Each Hessian is to take at least `share` of the rows. */
export const curveRows = defineTask(
  import.meta.url,
  'linear.curvature',
  (
    { features: all, weights }: Block,
    { model, share }: { model: LinearWeights; share: number },
    context: TaskContext,
  ): CurvedRows => {
    const [{ length }, outputs] = [all, model.intercepts.length];
    if (length === 0) return { features: all, curvatures: new Float64Array(0), wanted: 0 };
    // Short rows are cheap, so more of them are taken: as many as cost about half a pass.
    const wanted = Math.ceil(length * Math.min(1, Math.max(share, (2 * length) / all.values.length)));
    const stride = Math.max(1, Math.floor(length / (wanted * outputs)));
    const rows = Int32Array.from({ length: Math.ceil(length / stride) }, (_, i) => i * stride);
    const features = stride === 1 ? all : (takeRows(all, rows) as VectorColumn);
    const curvatures = curvaturesOf(marginsOf(context.workspace(features.values), features, model), outputs);
    for (let at = 0; at < curvatures.length; at++) {
      curvatures[at] *= ((weights ? weights[rows[at % rows.length]] : 1) * length) / rows.length;
    }
    return { features, curvatures, wanted };
  },
);

/** Walks along the rows in steps of equal curvature. A row is drawn with the weight of the steps that end in it. */
function draw(features: VectorColumn, curvatures: Float64Array, wanted: number): [VectorColumn, Float64Array] {
  const step = curvatures.reduce((sum, value) => sum + value, 0) / wanted;
  if (curvatures.length < 2 * wanted || !(step > 0)) return [features, curvatures];
  const [rows, weights]: number[][] = [[], []];
  for (let row = 0, walked = step / 2; row < curvatures.length; row++) {
    const steps = Math.floor((walked += curvatures[row]) / step);
    if (steps < 1) continue;
    walked -= steps * step;
    rows.push(row);
    weights.push(steps * step);
  }
  return [takeRows(features, Int32Array.from(rows)) as VectorColumn, Float64Array.from(weights)];
}

/** Turns sums of (x, 1) (x, 1)' into those for x - offset, in place. */
function moveOrigin(sums: Float64Array, offset: Float64Array): Float64Array {
  const [last, order] = [offset.length, offset.length + 1];
  for (let i = 0; i < last; i++) {
    for (let j = 0; j < order; j++) sums[i * order + j] -= offset[i] * sums[last * order + j];
  }
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < last; j++) sums[i * order + j] -= offset[j] * sums[i * order + last];
  }
  return sums;
}

/** The sum of c (x - mean, 1) (x - mean, 1)' over the rows, where c is a row's curvature for one output. */
export const hessianSum = defineMatrixSum(
  import.meta.url,
  'linear.hessian',
  (
    { features, curvatures, wanted }: CurvedRows,
    { output, mean }: { output: number; mean: Float64Array },
    context: TaskContext,
  ) => {
    const own = curvatures.subarray(output * features.length, (output + 1) * features.length);
    const [sample, weights] = draw(features, own, wanted);
    const shift = sample.type === 'dense' ? mean : undefined;
    const options = {
      weights,
      shift,
      extra: [new Float64Array(sample.length).fill(1)],
      poll: () => context.checkAborted(),
    };
    const sums = gramian(context.workspace(features.values), sample, options);
    return shift ? sums : moveOrigin(sums, mean);
  },
);
