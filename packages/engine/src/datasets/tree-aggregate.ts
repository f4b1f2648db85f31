import { KindlingError } from '@kindling/linalg';
import { messageOf, TaskError } from '../errors.js';
import { encode, unpack, describe } from '../memory/packing.js';
import { load, type Stored } from '../memory/store.js';
import { PartitionSet } from '../scheduler/partition-set.js';
import { inputWork, mapWork, type Work } from '../scheduler/recipes.js';
import { definitionValue, loadDefinitions } from '../tasks/definition.js';
import { defineTask, type Aggregator } from '../tasks/task.js';
import type { Job } from './job.js';

/** A level whose partials total less than this is merged on the driver, where it costs less than a stage. */
const MIN_STAGE_BYTES = 2 * 2 ** 20;

type Merge = Aggregator<unknown, unknown, unknown>['merge'];

/** It runs on the driver as well as in tasks, and must fail in the same way on both. */
function mergeInOrder(partials: readonly unknown[], merge: Merge): unknown {
  const join = definitionValue(merge);
  try {
    return partials.reduce((left, right) => {
      const sum = join(left, right);
      if (!(sum instanceof Promise)) return sum;
      sum.catch(() => {});
      throw new TaskError(`${merge.name} returned a promise. Return the sum itself: only add may be async.`);
    });
  } catch (cause) {
    throw cause instanceof KindlingError
      ? cause
      : new TaskError(`${merge.name} failed: ${messageOf(cause)}`, { cause });
  }
}

const mergeGroup = defineTask(import.meta.url, 'merge', async (partials: unknown[], merge: Merge) => {
  await loadDefinitions([merge]);
  return mergeInOrder(partials, merge);
});

function groupsOf<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

function bytesOf(values: readonly Stored[]): number {
  let total = 0;
  for (const { bytes, blocks } of values) total += blocks.reduce((sum, block) => sum + block.bytes, bytes.length);
  return total;
}

/**
 * Merges neighbours, level by level. The tree's shape depends on the partition count and `depth` alone, and not on
 * where a level runs, so sums are the same to the bit on any machine.
 */
export async function treeAggregate<Sum>(job: Job, partials: Work, merge: Merge, depth: number): Promise<Sum> {
  const { memory } = job.scheduler;
  await loadDefinitions([merge]);
  let level = await job.run(partials);
  const started = performance.now();
  try {
    const fanIn = Math.max(2, Math.ceil(level.entries.length ** (1 / depth)));
    while (level.entries.length > fanIn && bytesOf(level.values) >= MIN_STAGE_BYTES) {
      using groups = PartitionSet.grouping(memory, groupsOf(level.values, fanIn));
      const merged = await job.run(mapWork(inputWork(groups), mergeGroup, merge));
      level[Symbol.dispose]();
      level = merged;
    }
    const { values } = level;
    let sums = values.map((value) => load<unknown>(memory, value, false));
    while (sums.length > 1) sums = groupsOf(sums, fanIn).map((group) => mergeInOrder(group, merge));
    return (values.some((value) => value.blocks.length > 0) ? detached(sums[0]) : sums[0]) as Sum;
  } finally {
    job.scheduler.mergeMillis += performance.now() - started;
    level[Symbol.dispose]();
  }
}

/** A sum may still point into the partials, which are about to be freed. */
function detached(sum: unknown): unknown {
  const encoded = encode(sum, 'A sum');
  const shared = encoded.arrays.some((array) => array.buffer instanceof SharedArrayBuffer);
  return shared ? unpack(describe(encoded, []), []) : sum;
}
