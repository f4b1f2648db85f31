// The form in which executors hold a partition while a linear model trains.
import { defineTask, type Session, type Shared, type TaskContext } from '@kindling/engine';
import {
  BAND_FEATURES,
  COLUMN_SCRATCH_BYTES,
  Scratch,
  toColumns,
  type ColumnRows,
  type LabeledRows,
} from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';

/** A partition of training rows. Sparse rows of many features are also held by column, in one or more pieces. */
export interface Block extends Instances {
  readonly pieces?: readonly ColumnRows[];
}

/** The part of an arena that is kept free for tasks, whatever data arrives. */
const ARENA_RESERVE = 2 ** 29;

/** Whether every executor can regroup rows in the arena at once. If not, each uses a memory of its own, which is slower. */
export function canRegroupInArena({ workers, memory }: Session): boolean {
  return workers * COLUMN_SCRATCH_BYTES <= Math.min(ARENA_RESERVE, memory.limit / 5);
}

/** Makes a block. Other rows are used where they lie. */
export const toBlock = defineTask(
  import.meta.url,
  'linear.prepare',
  (instances: Instances, { inArena }: { inArena: boolean }, context: TaskContext): Block => {
    const { features } = instances;
    if (features.type === 'dense' || features.size <= BAND_FEATURES) return instances;
    const space = context.workspace(features.values);
    return { ...instances, pieces: toColumns(space, features, inArena ? space : new Scratch()) };
  },
);

/** A block's rows as the kernels take them, piece by piece. An empty block has none. */
export function piecesOf({ features, labels, weights, pieces }: Block): LabeledRows[] {
  let end = 0;
  return (pieces ?? (features.length > 0 ? [features] : [])).map((rows) => {
    const start = end;
    end += rows.length;
    return { rows, labels: labels.subarray(start, end), weights: weights?.subarray(start, end) };
  });
}

/**
 * The features that each piece covers, one piece after another. A piece writes its sums for those alone, at the same
 * positions of a shared array. A second stage then adds them up, some bands of features in each task. Every feature's
 * terms are added in the order of the pieces, so the result does not depend on the ranges.
 */
export interface Coverage {
  readonly features: Shared<Int32Array>;
  /** Where each piece's features start, and the last one's end. */
  readonly starts: Int32Array;
  /** The number of each block's first piece. */
  readonly firstPieces: Int32Array;
}

/** Where the features of one of a task's pieces start and end. */
export function spanOf({ starts, firstPieces }: Coverage, partition: number, piece: number): [number, number] {
  const at = firstPieces[partition] + piece;
  return [starts[at], starts[at + 1]];
}

/** The features from `from` up to, and without, `to`. */
export interface FeatureRange {
  readonly from: number;
  readonly to: number;
}

/** A few ranges of whole bands for each worker. */
export function featureRanges(numFeatures: number, workers: number): FeatureRange[] {
  const bands = Math.ceil(numFeatures / BAND_FEATURES);
  const count = Math.max(1, Math.min(4 * workers, bands));
  const cut = (i: number): number => Math.min(numFeatures, BAND_FEATURES * Math.floor((i * bands) / count));
  return Array.from({ length: count }, (_, i) => ({ from: cut(i), to: cut(i + 1) }));
}

/** Bisection works at the edges of bands, though the features within one are in no order. */
function firstAtLeast(features: Int32Array, low: number, high: number, edge: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (features[middle] < edge) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** For each piece, the positions in `features` that fall in a range. */
export function spansIn(features: Int32Array, starts: Int32Array, { from, to }: FeatureRange): [number, number][] {
  return Array.from(starts.subarray(1), (end, piece) => [
    firstAtLeast(features, starts[piece], end, from),
    firstAtLeast(features, starts[piece], end, to),
  ]);
}
