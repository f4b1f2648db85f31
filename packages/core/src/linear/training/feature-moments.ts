// The mean and spread of each feature, at a cost that follows the features that occur. See Coverage.
import { defineTask, type Shared, type TaskContext } from '@kindling/engine';
import { columnMoments, denseRows, momentsOf, varianceOf, type Moments } from '@kindling/linalg';
import { piecesOf, spanOf, spansIn, type Block, type Coverage, type FeatureRange } from './blocks.js';

/** What a block says of itself before its features are measured. */
export interface BlockOutline {
  readonly labels: Moments;
  readonly layout: 'dense' | 'sparse' | 'columns' | 'empty';
  /** How many features each of its pieces covers. */
  readonly covered: readonly number[];
}

/** The features that vary, in ascending order, with their means and sample standard deviations. */
export interface ActiveFeatures {
  readonly active: Int32Array;
  readonly mean: Float64Array;
  readonly std: Float64Array;
}

interface MomentArgs extends Coverage {
  /** Three numbers for each covered feature: the weight, the mean, and the sum of w (x - mean)^2. */
  readonly cells: Shared<Float64Array>;
}

/** Gives a block's outline. */
export const outlineBlock = defineTask(
  import.meta.url,
  'linear.outline',
  (block: Block, _: undefined, context: TaskContext): BlockOutline => {
    const { labels, weights } = block;
    const pieces = piecesOf(block).map(({ rows }) => rows);
    return {
      labels: momentsOf(context.workspace(labels), denseRows(labels.length, 1, labels), weights),
      layout: pieces[0]?.type ?? 'empty',
      covered: pieces.map((rows) => (rows.type === 'columns' ? rows.used.length : rows.size)),
    };
  },
);

/** Writes a block's features and their cells. */
export const measureBlock = defineTask(
  import.meta.url,
  'linear.moments',
  (block: Block, args: MomentArgs, context: TaskContext): void =>
    piecesOf(block).forEach(({ rows, weights }, piece) => {
      const [start, end] = spanOf(args, context.partition, piece);
      const features = context.read(args.features).subarray(start, end);
      const cells = context.read(args.cells).subarray(3 * start, 3 * end);
      if (rows.type === 'columns') {
        const space = context.workspace(rows.unitRows);
        features.set(rows.used);
        columnMoments(space, space.borrow(cells), rows, weights);
        return;
      }
      const { weightSum, mean, squares } = momentsOf(context.workspace(rows.values), rows, weights);
      for (let j = 0; j < features.length; j++) {
        features[j] = j;
        cells[3 * j] = weightSum;
        cells[3 * j + 1] = mean[j];
        cells[3 * j + 2] = squares[j];
      }
    }),
);

/** Joins a group of values to a running weight, mean and sum of squares (Chan's update). */
function addGroup(totals: Float64Array, at: number, weight: number, mean: number, squares: number): void {
  if (weight === 0) return;
  const [before, distance] = [totals[at], mean - totals[at + 1]];
  const step = distance * (weight / (totals[at] = before + weight));
  totals[at + 1] += step;
  totals[at + 2] += squares + before * distance * step;
}

/** Merges the cells of one range. A feature that is not finite counts as active, with a `std` that is not finite. */
export const findActive = defineTask(
  import.meta.url,
  'linear.active',
  (range: FeatureRange, args: MomentArgs & { labels: Moments }, context: TaskContext): ActiveFeatures => {
    const [features, cells, space] = [context.read(args.features), context.read(args.cells), context.workspace()];
    const { from, to } = range;
    const totals = space.zeros(Float64Array, 3 * (to - from));
    for (const [start, end] of spansIn(features, args.starts, range)) {
      for (let i = start; i < end; i++) {
        addGroup(totals, 3 * (features[i] - from), cells[3 * i], cells[3 * i + 1], cells[3 * i + 2]);
      }
    }
    const [unitVariance] = varianceOf({ ...args.labels, squares: Float64Array.of(1) });
    const active = space.empty(Int32Array, to - from);
    const [mean, std] = [space.empty(Float64Array, to - from), space.empty(Float64Array, to - from)];
    let count = 0;
    for (let j = from, at = 0; j < to; j++, at += 3) {
      // The zeros that are not stored join as one group.
      if (totals[at] > 0) addGroup(totals, at, args.labels.weightSum - totals[at], 0, 0);
      const variance = totals[at + 2] * unitVariance;
      if (variance <= 0) continue;
      active[count] = j;
      mean[count] = totals[at + 1];
      std[count++] = Math.sqrt(variance);
    }
    return { active: active.subarray(0, count), mean: mean.subarray(0, count), std: std.subarray(0, count) };
  },
);

/** The ranges' features, one range after another. */
export function joinActive(parts: readonly ActiveFeatures[]): ActiveFeatures {
  const count = parts.reduce((sum, part) => sum + part.active.length, 0);
  const all = { active: new Int32Array(count), mean: new Float64Array(count), std: new Float64Array(count) };
  let start = 0;
  for (const part of parts) {
    for (const key of ['active', 'mean', 'std'] as const) all[key].set(part[key], start);
    start += part.active.length;
  }
  return all;
}
