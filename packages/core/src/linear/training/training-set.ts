import { setImmediate } from 'node:timers/promises';
import { quote, type CachedDataset, type DataFrame } from '@kindling/engine';
import { DataError, mergeMoments, varianceOf, type Moments } from '@kindling/linalg';
import { inspectInstances, instancesOf } from '../../prediction/instances.js';
import type { InstanceColumns, InstanceRules, InstanceSummary } from '../../prediction/instances.js';
import { measureBlock, toBlock, type Block, type BlockMoments } from './blocks.js';

/** Checked rows in shared memory, and what a linear learner needs to know of them. */
export interface TrainingSet extends InstanceSummary, Disposable {
  readonly session: DataFrame['session'];
  readonly blocks: CachedDataset<Block>;
  /** Whether every partition is dense. */
  readonly isDense: boolean;
  /** The moments of the label. */
  readonly labels: Moments;
  /** The features that vary, in ascending order. Only these are optimised: the others have coefficient 0. */
  readonly active: Int32Array;
  /** The mean and the sample standard deviation of each active feature. */
  readonly mean: Float64Array;
  readonly std: Float64Array;
  /** For each feature of each partition in turn, its position in `active`, or else `active.length`. */
  readonly slots: Int32Array;
  /** Where each partition's slots start, and the last one's end. */
  readonly slotStarts: Int32Array;
}

/** Adds a partition to each feature's running weight, mean and sum of squares (Chan's update). */
function addCells(totals: Float64Array, { used, cells }: BlockMoments): void {
  for (let cell = 0; cell < cells.length; cell += 4) {
    const weight = cells[cell];
    if (weight === 0) continue;
    const at = 3 * (used ? used[cell >> 2] : cell >> 2);
    const offset = cells[cell + 2] / weight;
    const distance = cells[cell + 1] + offset - totals[at + 1];
    const before = totals[at];
    const step = distance * (weight / (totals[at] = before + weight));
    totals[at + 1] += step;
    totals[at + 2] += cells[cell + 3] - offset * cells[cell + 2] + before * distance * step;
  }
}

async function featureMoments(parts: readonly BlockMoments[], size: number, labels: Moments): Promise<Moments> {
  const totals = new Float64Array(3 * size);
  for (const part of parts) {
    addCells(totals, part);
    await setImmediate();
  }
  const [mean, squares] = [new Float64Array(size), new Float64Array(size)];
  for (let j = 0; j < size; j++) {
    // The zeros that are not stored join as one group.
    mean[j] = totals[3 * j + 1] * (totals[3 * j] / labels.weightSum);
    squares[j] = totals[3 * j + 2] + (labels.weightSum - totals[3 * j]) * mean[j] * totals[3 * j + 1];
  }
  return { ...labels, mean, squares };
}

function activeFeatures(moments: Moments): Pick<TrainingSet, 'active' | 'mean' | 'std'> {
  const variance = varianceOf(moments);
  const { length } = variance;
  const [active, mean, std] = [new Int32Array(length), new Float64Array(length), new Float64Array(length)];
  let count = 0;
  for (let j = 0; j < length; j++) {
    if (variance[j] === 0) continue;
    active[count] = j;
    mean[count] = moments.mean[j];
    std[count++] = Math.sqrt(variance[j]);
  }
  return { active: active.subarray(0, count), mean: mean.subarray(0, count), std: std.subarray(0, count) };
}

function slotsOf(parts: readonly BlockMoments[], size: number, active: Int32Array): [Int32Array, Int32Array] {
  const slotOf = new Int32Array(size).fill(active.length);
  for (let slot = 0; slot < active.length; slot++) slotOf[active[slot]] = slot;
  const starts = new Int32Array(parts.length + 1);
  parts.forEach(({ cells }, p) => (starts[p + 1] = starts[p] + cells.length / 4));
  const slots = new Int32Array(starts[parts.length]);
  parts.forEach(({ used }, p) => {
    const [start, count] = [starts[p], starts[p + 1] - starts[p]];
    for (let j = 0; j < count; j++) slots[start + j] = slotOf[used ? used[j] : j];
  });
  return [slots, starts];
}

function firstNotFinite(values: Float64Array): number {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
  return -1;
}

/** Caches, checks and measures a DataFrame's rows. Dispose of the result. */
export async function loadTrainingSet(
  df: DataFrame,
  columns: InstanceColumns,
  labelRule: InstanceRules['labels'],
): Promise<TrainingSet> {
  const blocks = await instancesOf(df, columns).mapPartitions(toBlock, undefined).cache();
  const inspect = (features: InstanceRules['features']): Promise<InstanceSummary> =>
    inspectInstances(blocks, df.schema, columns, { labels: labelRule, features });
  try {
    // A NaN shows in the moments, which saves a pass, unless it lies in a row of weight 0.
    const summary = await inspect(columns.weightCol ? 'finite' : 'any');
    const parts = await blocks.mapPartitions(measureBlock, undefined).collect();
    const labels = parts.map((part) => part.labels).reduce(mergeMoments);
    const moments = await featureMoments(parts, summary.numFeatures, labels);
    const overflow = firstNotFinite(moments.squares);
    if (overflow >= 0 || !Number.isFinite(labels.squares[0])) {
      await inspect('finite');
      const where = overflow >= 0 ? `${quote(columns.featuresCol)}, slot ${overflow},` : quote(columns.labelCol);
      throw new DataError(`Column ${where} has values so large that their squares overflow. Rescale them.`);
    }
    const features = activeFeatures(moments);
    const [slots, slotStarts] = slotsOf(parts, summary.numFeatures, features.active);
    const dispose = (): void => blocks.unpersist();
    return {
      ...summary,
      ...features,
      session: df.session,
      blocks,
      isDense: parts.every((part) => part.isDense),
      labels,
      slots,
      slotStarts,
      [Symbol.dispose]: dispose,
    };
  } catch (error) {
    blocks.unpersist();
    throw error;
  }
}
