// One pass over the rows: the weighted sum of their losses, and its gradient, for coefficients in the data's own units.
// The driver writes the coefficients to shared memory, and each task runs one kernel over its block. Gradients are then
// merged by treeAggregate or, when blocks use few of many features, as Coverage describes.
import { defineAggregator, defineTask } from '@kindling/engine';
import type { Broadcast, Shared, TaskContext, Workspace } from '@kindling/engine';
import {
  addArrays,
  addLoss,
  baseKernels,
  gather,
  scatterAdd,
  sumOf,
  type LinearTerms,
  type Link,
} from '@kindling/linalg';
import { featureRanges, piecesOf, spanOf, spansIn, type Block, type Coverage, type FeatureRange } from './blocks.js';
import type { TrainingSet } from './training-set.js';

/** A loss, and how many margins it takes from each row. */
export interface Loss {
  readonly link: Link;
  readonly outputs: number;
}

/** A loss, and its derivatives by the coefficients and the intercepts. */
export interface LossSum extends LinearTerms {
  readonly loss: number;
}

/** Where each piece puts its gradient, one output's after another's, and where those are added up. */
interface Partials extends Coverage {
  readonly values: Shared<Float64Array>;
  readonly total: Shared<Float64Array>;
}

interface PassArgs {
  readonly link: Link;
  readonly numFeatures: number;
  readonly coefficients: Shared<Float64Array>;
  readonly intercepts: Float64Array;
  readonly partials: Partials | undefined;
}

/** A part of a shared array, cleared, where kernels can add to it. */
function cleared(space: Workspace, shared: Float64Array, start: number, end: number): Float64Array {
  const part = space.borrow(shared.subarray(start, end));
  space.kernels(baseKernels).zero(part.byteOffset, part.byteLength);
  return part;
}

const sumLoss = defineAggregator(import.meta.url, 'linear.loss', {
  add(block: Block, { link, intercepts, partials, ...args }: PassArgs, context: TaskContext): LossSum {
    const outputs = intercepts.length;
    const all = context.read(args.coefficients).subarray(0, outputs * args.numFeatures);
    const space = context.workspace(block.pieces?.[0]?.unitRows ?? block.features.values);
    const sums = {
      coefficients: space.zeros(Float64Array, partials ? 0 : all.length),
      intercepts: space.zeros(Float64Array, outputs),
    };
    const gradientOf = (piece: number): LinearTerms => {
      if (!partials) return sums;
      const [start, end] = spanOf(partials, context.partition, piece);
      return { ...sums, coefficients: cleared(space, context.read(partials.values), start * outputs, end * outputs) };
    };
    const losses = piecesOf(block).map((piece, i) => {
      const { rows } = piece;
      const coefficients = rows.type === 'columns' ? gather(context.workspace(all), all, rows.used, outputs) : all;
      return addLoss(space, link, piece, { coefficients, intercepts }, gradientOf(i));
    });
    return { loss: sumOf(losses), ...sums };
  },
  merge: (left, right) => ({
    loss: left.loss + right.loss,
    intercepts: addArrays(left.intercepts, right.intercepts),
    coefficients: addArrays(left.coefficients, right.coefficients),
  }),
});

const sumPartials = defineTask(
  import.meta.url,
  'linear.gradient',
  (range: FeatureRange, { outputs, ...partials }: Partials & { outputs: number }, context: TaskContext): void => {
    const [values, total] = [context.read(partials.values), context.read(partials.total)];
    const [features, { starts }, space] = [context.read(partials.features), partials, context.workspace(values)];
    const spans = spansIn(features, starts, range);
    for (let k = 0; k < outputs; k++) {
      const row = (k * total.length) / outputs;
      const own = cleared(space, total, row + range.from, row + range.to);
      spans.forEach(([start, end], piece) => {
        const shift = (outputs - 1 - k) * starts[piece] + k * starts[piece + 1];
        scatterAdd(space, own, range.from, features.subarray(start, end), values.subarray(shift + start, shift + end));
      });
    }
  },
);

/** Subtracts the last of some rows of `width` from the others, in place, and gives those. */
function lessLastRow(values: Float64Array, width: number): Float64Array {
  const last = values.length - width;
  for (let row = 0; row < last; row += width) for (let j = 0; j < width; j++) values[row + j] -= values[last + j];
  return values.subarray(0, last);
}

/** Fills `out` with rows of `width`, and then the row that makes each column add up to 0. */
function withBalancingRow(out: Float64Array, rows: Float64Array, width: number): Float64Array {
  const last = rows.length;
  out.fill(0, last);
  for (let row = 0; row < last; row += width)
    for (let j = 0; j < width; j++) out[last + j] -= out[row + j] = rows[row + j];
  return out;
}

/** Evaluates one loss on one training set, again and again. */
export class LossPass implements Disposable {
  /** Write the coefficients here before `run`: a row of every feature for each output. */
  readonly coefficients: Float64Array;
  readonly #data: TrainingSet;
  readonly #depth: number;
  readonly #args: Omit<PassArgs, 'intercepts'>;
  readonly #held: Broadcast<unknown>[] = [];
  #slopes: Float64Array | undefined;

  constructor(data: TrainingSet, { link, outputs }: Loss, depth: number) {
    const { session, coverage, numFeatures, layouts } = data;
    const summed = link === 'multinomial' ? outputs - 1 : outputs;
    const allocate = (length: number): Shared<Float64Array> => {
      const shared = session.allocate(Float64Array, length);
      this.#held.push(shared);
      return shared;
    };
    try {
      const covered = coverage.starts[coverage.starts.length - 1];
      const partials = layouts.has('columns')
        ? { ...coverage, values: allocate(covered * summed), total: allocate(numFeatures * summed) }
        : undefined;
      this.#args = { link, numFeatures, partials, coefficients: allocate(numFeatures * outputs) };
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
    this.coefficients = this.#args.coefficients.value;
    this.#data = data;
    this.#depth = depth;
  }

  /** The sums for `coefficients` and these intercepts, both of which it may change. They are valid until the next run. */
  async run(intercepts: Float64Array): Promise<LossSum> {
    const { link, numFeatures } = this.#args;
    if (link !== 'multinomial') return this.#sum(intercepts);
    // Softmax sees only differences of margins, and its derivatives add up to 0, so one class needs no products.
    lessLastRow(this.coefficients, numFeatures);
    const sum = await this.#sum(lessLastRow(intercepts, 1));
    this.#slopes ??= new Float64Array(this.coefficients.length);
    return {
      loss: sum.loss,
      coefficients: withBalancingRow(this.#slopes, sum.coefficients, numFeatures),
      intercepts: withBalancingRow(intercepts, sum.intercepts, 1),
    };
  }

  [Symbol.dispose](): void {
    for (const shared of this.#held) shared.unpersist();
  }

  async #sum(intercepts: Float64Array): Promise<LossSum> {
    const { blocks, numFeatures, session } = this.#data;
    const { partials } = this.#args;
    const sum = await blocks.treeAggregate(sumLoss, { ...this.#args, intercepts }, { depth: this.#depth });
    if (!partials) return sum;
    const ranges = blocks.parallelize(featureRanges(numFeatures, session.workers));
    await ranges.mapPartitions(sumPartials, { ...partials, outputs: intercepts.length }).collect();
    return { ...sum, coefficients: partials.total.value };
  }
}
