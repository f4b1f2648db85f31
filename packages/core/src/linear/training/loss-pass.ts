// One pass over the rows: the weighted sum of their losses, and its gradient, for coefficients in the data's own units.
// The driver writes the coefficients to shared memory, and each task runs one kernel over its block. Gradients are
// then merged by treeAggregate; but when a partition uses few of many features, it writes only those, in a place of
// its own, and the driver adds them up in order.
import { defineAggregator, type Broadcast, type Shared, type TaskContext } from '@kindling/engine';
import { lossKernels, pointerTo, type KernelSpace } from '@kindling/linalg';
import { sparsePointers, type Block } from './blocks.js';
import type { TrainingSet } from './training-set.js';

/** The losses that the kernels know, by their numbers there. */
const LINKS = { binomial: 0, multinomial: 1, squared: 2, hinge: 3 } as const;
/** The kernels' buffer holds a tile of 32 rows, and one row more, for each output. */
const TILE_LENGTH = 33;
/** A gradient of this many values costs next to nothing to merge whole. */
const SMALL_GRADIENT = 4096;

/** A loss, and how many margins it takes from each row. */
export interface Loss {
  readonly link: keyof typeof LINKS;
  readonly outputs: number;
}

/** A loss and its derivatives. Like the coefficients, `gradient` holds every output of one feature, then of the next. */
export interface LossSum {
  readonly loss: number;
  readonly interceptGradient: Float64Array;
  readonly gradient: Float64Array;
}

interface PassArgs extends Loss {
  readonly coefficients: Shared<Float64Array>;
  readonly intercepts: Float64Array;
  readonly layout: Shared<Pick<TrainingSet, 'slots' | 'slotStarts'>>;
  readonly partials: Shared<Float64Array> | undefined;
}

/** Adds a partition's gradient to the whole one. */
function scatter(whole: Float64Array, part: Float64Array, slots: Int32Array, outputs: number): void {
  if (outputs === 1) for (let j = 0; j < slots.length; j++) whole[slots[j]] += part[j];
  else {
    for (let j = 0; j < slots.length; j++) {
      for (let k = 0; k < outputs; k++) whole[slots[j] * outputs + k] += part[j * outputs + k];
    }
  }
}

/** Runs the kernel, and writes the derivatives by the block's own features to `gradient` and by the intercepts to `sums`. */
function blockLoss(
  space: KernelSpace,
  { features, labels, weights, compact }: Block,
  { link, outputs, intercepts }: PassArgs,
  {
    slots,
    coefficients,
    gradient,
    sums,
  }: { slots: Int32Array } & Record<'coefficients' | 'gradient' | 'sums', Float64Array>,
): number {
  const kernels = space.kernels(lossKernels);
  const [size, kind, rows] = [slots.length, LINKS[link], features.length];
  const truth = [pointerTo(space, labels), pointerTo(space, weights)] as const;
  const [start, tile] = [pointerTo(space, intercepts), space.empty(Float64Array, TILE_LENGTH * outputs).byteOffset];
  if (features.type === 'sparse') {
    const cells = space.empty(Float64Array, 2 * size * outputs).byteOffset;
    kernels.fillCells(size, outputs, space.put(slots).byteOffset, pointerTo(space, coefficients), cells);
    const block = sparsePointers(space, features, compact);
    const loss = kernels.sparseLoss(kind, rows, outputs, ...block, ...truth, cells, start, sums.byteOffset, tile);
    kernels.readCells(size, outputs, cells, gradient.byteOffset);
    return loss;
  }
  // The dense kernel wants each output's values together.
  const [own, ownGradient] = [space.empty(Float64Array, size * outputs), space.zeros(Float64Array, size * outputs)];
  for (let k = 0; k < outputs; k++)
    for (let j = 0; j < size; j++) own[k * size + j] = coefficients[slots[j] * outputs + k];
  const model = [own.byteOffset, start, ownGradient.byteOffset, sums.byteOffset, tile] as const;
  const loss = kernels.denseLoss(kind, rows, size, outputs, pointerTo(space, features.values), ...truth, ...model);
  for (let k = 0; k < outputs; k++)
    for (let j = 0; j < size; j++) gradient[j * outputs + k] = ownGradient[k * size + j];
  return loss;
}

/** The sum of two arrays of one length. */
export function addArrays(left: Float64Array, right: Float64Array): Float64Array {
  const sum = new Float64Array(left.length);
  for (let i = 0; i < sum.length; i++) sum[i] = left[i] + right[i];
  return sum;
}

const sumLoss = defineAggregator(import.meta.url, 'linear.loss', {
  add(block: Block, args: PassArgs, context: TaskContext): LossSum {
    const { outputs, partials } = args;
    const space = context.workspace(block.features.values);
    const layout = context.read(args.layout);
    const [start, end] = layout.slotStarts.subarray(context.partition);
    const [slots, coefficients] = [layout.slots.subarray(start, end), context.read(args.coefficients)];
    const gradient = partials
      ? space.borrow(context.read(partials).subarray(start * outputs, end * outputs))
      : space.empty(Float64Array, slots.length * outputs);
    const sums = space.zeros(Float64Array, outputs);
    const loss = blockLoss(space, block, args, { slots, coefficients, gradient, sums });
    const whole = space.zeros(Float64Array, partials ? 0 : coefficients.length);
    if (!partials) scatter(whole, gradient, slots, outputs);
    return { loss, interceptGradient: sums, gradient: whole };
  },
  merge: (left, right) => ({
    loss: left.loss + right.loss,
    interceptGradient: addArrays(left.interceptGradient, right.interceptGradient),
    gradient: addArrays(left.gradient, right.gradient),
  }),
});

/** Evaluates one loss on one training set, again and again. */
export class LossPass implements Disposable {
  /** Write the active features' coefficients here before `run`. The zeros after them stand for all other features. */
  readonly coefficients: Float64Array;
  readonly #data: TrainingSet;
  readonly #depth: number;
  readonly #args: Omit<PassArgs, 'intercepts'>;
  readonly #held: Broadcast<unknown>[] = [];
  #gradient: Float64Array | undefined;

  constructor(data: TrainingSet, { link, outputs }: Loss, depth: number) {
    const { session, slots, slotStarts, active, blocks, numFeatures } = data;
    const length = (active.length + 1) * outputs;
    const isCompact = length > SMALL_GRADIENT && slots.length < blocks.numPartitions * numFeatures;
    const hold = <T>(shared: Broadcast<T>): Broadcast<T> => (this.#held.push(shared), shared);
    try {
      const coefficients = hold(session.allocate(Float64Array, length));
      const partials = isCompact ? hold(session.allocate(Float64Array, slots.length * outputs)) : undefined;
      this.#args = { link, outputs, coefficients, partials, layout: hold(session.broadcast({ slots, slotStarts })) };
      this.coefficients = coefficients.value;
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
    this.#data = data;
    this.#depth = depth;
  }

  /** The sums for `coefficients` and these intercepts. The gradient is valid until the next run. */
  async run(intercepts: Float64Array): Promise<LossSum> {
    const { blocks, slots } = this.#data;
    const { partials, outputs } = this.#args;
    const sum = await blocks.treeAggregate(sumLoss, { ...this.#args, intercepts }, { depth: this.#depth });
    if (!partials) return sum;
    const gradient = (this.#gradient ??= new Float64Array(this.coefficients.length)).fill(0);
    scatter(gradient, partials.value, slots, outputs);
    return { ...sum, gradient };
  }

  [Symbol.dispose](): void {
    for (const shared of this.#held) shared.unpersist();
  }
}
