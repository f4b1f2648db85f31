// One pass over the rows: the weighted sum of their losses, and its gradient, for coefficients in the data's own units.
// The driver writes the coefficients to shared memory, and each task runs one kernel over its block. Gradients are then
// merged by treeAggregate or, when blocks use few of many features, as Coverage describes.
import { defineAggregator, defineTask, type Broadcast, type Shared, type TaskContext } from '@kindling/engine';
import { addLoss, type KernelSpace, type LinearTerms, type Link, addArrays } from '@kindling/linalg';
import { featureRanges, spansIn, type Block, type Coverage, type FeatureRange } from './blocks.js';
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

/** Where blocks put their gradients, all of one output's and then the next's, and where those are added up. */
interface Partials extends Coverage {
  readonly values: Shared<Float64Array>;
  readonly total: Shared<Float64Array>;
}

interface PassArgs {
  readonly link: Link;
  readonly coefficients: Shared<Float64Array>;
  readonly intercepts: Float64Array;
  readonly partials: Partials | undefined;
}

function gather(space: KernelSpace, coefficients: Float64Array, used: Int32Array, outputs: number): Float64Array {
  const own = space.empty(Float64Array, used.length * outputs);
  for (let k = 0; k < outputs; k++) {
    const [from, to] = [(k * coefficients.length) / outputs, k * used.length];
    for (let j = 0; j < used.length; j++) own[to + j] = coefficients[from + used[j]];
  }
  return own;
}

const sumLoss = defineAggregator(import.meta.url, 'linear.loss', {
  add({ features, strips, labels, weights }: Block, args: PassArgs, context: TaskContext): LossSum {
    const { link, intercepts, partials } = args;
    const [space, outputs] = [context.workspace(strips?.entries ?? features.values), intercepts.length];
    const all = context.read(args.coefficients);
    const coefficients = strips ? gather(space, all, strips.used, outputs) : all;
    const gradient = {
      coefficients: space.zeros(Float64Array, coefficients.length),
      intercepts: space.zeros(Float64Array, outputs),
    };
    const loss = addLoss(
      space,
      link,
      { rows: strips ?? features, labels, weights },
      { coefficients, intercepts },
      gradient,
    );
    if (!partials) return { loss, ...gradient };
    const values = context.read(partials.values);
    const [start, end] = partials.starts.subarray(context.partition);
    for (let k = 0, size = end - start; k < outputs; k++) {
      values.set(gradient.coefficients.subarray(k * size, (k + 1) * size), (k * values.length) / outputs + start);
    }
    return { loss, intercepts: gradient.intercepts, coefficients: new Float64Array(0) };
  },
  merge: (left, right) => ({
    loss: left.loss + right.loss,
    intercepts: addArrays(left.intercepts, right.intercepts),
    coefficients: addArrays(left.coefficients, right.coefficients),
  }),
});

function addSpan(total: Float64Array, values: Float64Array, features: Int32Array, start: number, end: number): void {
  for (let i = start; i < end; i++) total[features[i]] += values[i];
}

const sumPartials = defineTask(
  import.meta.url,
  'linear.gradient',
  (range: FeatureRange, { outputs, ...partials }: Partials & { outputs: number }, context: TaskContext): void => {
    const [features, values, total] = [
      context.read(partials.features),
      context.read(partials.values),
      context.read(partials.total),
    ];
    const spans = spansIn(features, partials.starts, range);
    for (let k = 0; k < outputs; k++) {
      const own = total.subarray((k * total.length) / outputs).fill(0, range.from, range.to);
      for (const [start, end] of spans) addSpan(own, values.subarray(k * features.length), features, start, end);
    }
  },
);

/** Evaluates one loss on one training set, again and again. */
export class LossPass implements Disposable {
  /** Write the coefficients here before `run`: a row of every feature for each output. */
  readonly coefficients: Float64Array;
  readonly #data: TrainingSet;
  readonly #depth: number;
  readonly #args: Omit<PassArgs, 'intercepts'>;
  readonly #held: Broadcast<unknown>[] = [];

  constructor(data: TrainingSet, { link, outputs }: Loss, depth: number) {
    const { session, coverage, numFeatures, layouts } = data;
    const allocate = (features: number): Shared<Float64Array> => {
      const shared = session.allocate(Float64Array, features * outputs);
      this.#held.push(shared);
      return shared;
    };
    try {
      const covered = coverage.starts[coverage.starts.length - 1];
      const partials = layouts.has('strips')
        ? { ...coverage, values: allocate(covered), total: allocate(numFeatures) }
        : undefined;
      this.#args = { link, partials, coefficients: allocate(numFeatures) };
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
    this.coefficients = this.#args.coefficients.value;
    this.#data = data;
    this.#depth = depth;
  }

  /** The sums for `coefficients` and these intercepts. They are valid until the next run. */
  async run(intercepts: Float64Array): Promise<LossSum> {
    const { blocks, numFeatures, session } = this.#data;
    const { partials } = this.#args;
    const sum = await blocks.treeAggregate(sumLoss, { ...this.#args, intercepts }, { depth: this.#depth });
    if (!partials) return sum;
    const ranges = blocks.parallelize(featureRanges(numFeatures, session.workers));
    await ranges.mapPartitions(sumPartials, { ...partials, outputs: intercepts.length }).collect();
    return { ...sum, coefficients: partials.total.value };
  }

  [Symbol.dispose](): void {
    for (const shared of this.#held) shared.unpersist();
  }
}
