// How rows are cut into partitions. It depends on the data alone, never on the number of workers.
import type { Batch } from '../columns/column-data.js';
import { concatBatches } from '../columns/concat.js';
import { sliceBatch } from '../columns/take.js';
import type { Job } from '../datasets/job.js';
import { outline } from '../memory/packing.js';
import { PartitionSet } from '../scheduler/partition-set.js';
import { inputWork, mapWork } from '../scheduler/recipes.js';
import { defineTask } from '../tasks/task.js';

/** The rows in each partition of large data. */
export const PARTITION_ROWS = 32_768;
const MAX_SMALL_PARTITIONS = 8;
const MIN_PARTITION_ROWS = 4096;

/** The sum of some counts. */
export function totalOf(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** Where each partition starts, and last where they all end. */
export function startsOf(counts: readonly number[]): number[] {
  const starts = [0];
  counts.forEach((count, i) => starts.push(starts[i] + count));
  return starts;
}

/** The sizes of `count` partitions that differ by at most a row. */
export function evenCounts(numRows: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => Math.floor(numRows / count) + (i < numRows % count ? 1 : 0));
}

/** The sizes of the partitions of newly read rows: `partitions` of them, or else what suits their number. */
export function defaultCounts(numRows: number, partitions: number | undefined): number[] {
  if (partitions !== undefined) return evenCounts(numRows, partitions);
  const fitting = 2 ** Math.ceil(Math.log2(Math.max(1, numRows / MIN_PARTITION_ROWS)));
  const size =
    numRows >= MAX_SMALL_PARTITIONS * PARTITION_ROWS
      ? PARTITION_ROWS
      : Math.max(1, Math.ceil(numRows / Math.min(MAX_SMALL_PARTITIONS, fitting)));
  const length = Math.max(1, Math.ceil(numRows / size));
  return Array.from({ length }, (_, i) => Math.min(size, numRows - i * size));
}

/** The rows in each batch of a set. */
export function countsOf(batches: PartitionSet): number[] {
  return batches.values.map(({ bytes }) => outline<Batch>(bytes).numRows);
}

/** A new partition: rows `start` to `end` of its group of old ones. */
type Cut = readonly [start: number, end: number];

const joinCut = defineTask(import.meta.url, 'repartition', (group: Batch[], cuts: Cut[], { partition, workspace }) => {
  let [start, end] = cuts[partition];
  const pieces = group.map((batch) => {
    const piece = sliceBatch(batch, Math.max(0, start), Math.min(end, batch.numRows));
    start -= batch.numRows;
    end -= batch.numRows;
    return piece;
  });
  return pieces.length === 1 ? pieces[0] : concatBatches(pieces, workspace().output);
});

/** The leading rows of `batches`, in order, as partitions of these sizes. The caller disposes of them. */
export async function regroup(job: Job, batches: PartitionSet, counts: readonly number[]): Promise<PartitionSet> {
  const oldCounts = countsOf(batches);
  if (String(oldCounts) === String(counts)) return batches.retain();
  const [oldStarts, starts] = [startsOf(oldCounts), startsOf(counts)];
  const { values } = batches;
  const cuts: Cut[] = [];
  let first = 0;
  const groups = counts.map((_, i) => {
    while (first < values.length - 1 && oldStarts[first + 1] <= starts[i]) first++;
    let last = first;
    while (oldStarts[last + 1] < starts[i + 1]) last++;
    cuts.push([starts[i] - oldStarts[first], starts[i + 1] - oldStarts[first]]);
    return values.slice(first, last + 1);
  });
  using grouped = PartitionSet.grouping(job.scheduler.memory, groups);
  return await job.materialize(mapWork(inputWork(grouped), joinCut, cuts));
}
