// The form in which executors hold a partition while a linear model trains.
import { defineTask, type Shared, type TaskContext } from '@kindling/engine';
import { MAX_STRIP_ROWS, toStrips, type StripRows } from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';

/** The coefficients and gradient of this many features stay in the processor's cache. */
const CACHED_FEATURES = 2 ** 14;

/** A partition of training rows. Sparse rows of many features are also held in strips. */
export interface Block extends Instances {
  readonly strips?: StripRows;
}

/** Makes a block. Other rows are used where they lie. */
export const toBlock = defineTask(
  import.meta.url,
  'linear.prepare',
  (instances: Instances, _: undefined, context: TaskContext): Block => {
    const { features } = instances;
    if (features.type === 'dense' || features.size <= CACHED_FEATURES || features.length > MAX_STRIP_ROWS)
      return instances;
    return { ...instances, strips: toStrips(context.workspace(features.values), features) };
  },
);

/**
 * The features that each block covers, one block after another. A block writes its sums for those alone, at the same
 * positions of a shared array. A second stage then adds them up, a range of features in each task. Every feature's
 * terms are added in the order of the blocks, so the result does not depend on the ranges.
 */
export interface Coverage {
  readonly features: Shared<Int32Array>;
  /** Where each block's features start, and the last one's end. */
  readonly starts: Int32Array;
}

/** The features from `from` up to, and without, `to`. */
export interface FeatureRange {
  readonly from: number;
  readonly to: number;
}

/** A few ranges for each worker. */
export function featureRanges(numFeatures: number, workers: number): FeatureRange[] {
  const count = Math.max(1, Math.min(4 * workers, Math.floor(numFeatures / CACHED_FEATURES)));
  const cut = (i: number): number => Math.floor((i * numFeatures) / count);
  return Array.from({ length: count }, (_, i) => ({ from: cut(i), to: cut(i + 1) }));
}

function firstAtLeast(sorted: Int32Array, low: number, high: number, value: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** For each block, the positions in `features` that fall in a range. */
export function spansIn(features: Int32Array, starts: Int32Array, { from, to }: FeatureRange): [number, number][] {
  return Array.from(starts.subarray(1), (end, block) => [
    firstAtLeast(features, starts[block], end, from),
    firstAtLeast(features, starts[block], end, to),
  ]);
}
