// The form in which executors hold a partition while a linear model trains, and the statistics taken from it.
import { defineTask, type SparseVectorColumn, type TaskContext } from '@kindling/engine';
import { denseRows, lossKernels, momentsOf, pointerTo, type KernelSpace, type Moments } from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';

/** The coefficients of this many features fit the processor's cache as they are numbered. */
const CACHED_FEATURES = 2 ** 14;
/** A packed entry has 24 bits for its feature. */
const PACKED_FEATURES = 2 ** 24;

/** Sparse rows over only the features that a partition uses, so that its share of the gradient is small. */
interface CompactRows {
  /** The original index of each of the partition's features. */
  readonly used: Int32Array;
  /** These replace the indices. If `packed`, they hold the values too. */
  readonly entries: Int32Array;
  readonly packed: boolean;
}

/** A partition of training rows. */
export interface Block extends Instances {
  readonly compact?: CompactRows;
}

/** What one partition knows of its features. */
export interface BlockMoments {
  readonly labels: Moments;
  readonly isDense: boolean;
  /** The features that it covers; absent when it covers them all. */
  readonly used: Int32Array | undefined;
  /** Four numbers a feature, over the rows that store it: weight, origin, sum of w (x - origin), and of its square. */
  readonly cells: Float64Array;
}

function compactRows(space: KernelSpace, { size, indices, values }: SparseVectorColumn): CompactRows | undefined {
  const kernels = space.kernels(lossKernels);
  const [count, source] = [indices.length, pointerTo(space, values)];
  const packed = Math.min(size, count) <= PACKED_FEATURES && Boolean(kernels.areBytes(count, source));
  if (!packed && size <= CACHED_FEATURES) return undefined;
  const numbers = space.zeros(Int32Array, size);
  const used = space.empty(Int32Array, Math.min(size, count) + 1);
  const entries = space.output(Int32Array, count);
  const targets = [numbers.byteOffset, used.byteOffset, entries.byteOffset] as const;
  const found = kernels.renumber(count, space.put(indices).byteOffset, packed ? source : 0, ...targets);
  return { used: used.subarray(0, found), entries, packed };
}

/** Makes a block. Dense rows are used where they lie. */
export const toBlock = defineTask(
  import.meta.url,
  'linear.prepare',
  (instances: Instances, _: undefined, context: TaskContext): Block => {
    const { features } = instances;
    if (features.type === 'dense') return instances;
    return { ...instances, compact: compactRows(context.workspace(features.values), features) };
  },
);

/** The arguments by which the loss kernels take sparse rows: offsets, indices, and values unless they are packed. */
export function sparsePointers(
  space: KernelSpace,
  { offsets, indices, values }: SparseVectorColumn,
  compact: CompactRows | undefined,
): [number, number, number] {
  const entries = space.put(compact?.entries ?? indices).byteOffset;
  return [space.put(offsets).byteOffset, entries, compact?.packed ? 0 : pointerTo(space, values)];
}

/** Measures a block's labels and features. */
export const measureBlock = defineTask(
  import.meta.url,
  'linear.moments',
  ({ features, labels, weights, compact }: Block, _: undefined, context: TaskContext): BlockMoments => {
    const space = context.workspace(features.values);
    const size = features.length === 0 ? 0 : (compact?.used.length ?? features.size);
    const cells = space.zeros(Float64Array, 4 * size);
    if (features.type === 'sparse') {
      const rows = sparsePointers(space, features, compact);
      space.kernels(lossKernels).sparseMoments(features.length, ...rows, pointerTo(space, weights), cells.byteOffset);
    } else {
      const { weightSum, mean, squares } = momentsOf(space, features, weights);
      for (let j = 0; j < size; j++) cells.set([weightSum, mean[j], 0, squares[j]], 4 * j);
    }
    const isDense = features.type === 'dense' || features.length === 0;
    return {
      isDense,
      labels: momentsOf(space, denseRows(labels.length, 1, labels), weights),
      used: compact?.used,
      cells,
    };
  },
);
