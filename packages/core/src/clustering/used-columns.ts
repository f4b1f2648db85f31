// Hashed text uses few of its columns. Learners that keep dense sums work on the used ones alone.
import { defineAggregator, defineTask, type Dataset } from '@kindling/engine';
import type { Instances } from '../prediction/instances.js';

/** Narrower data is not worth a pass. */
const MIN_SIZE = 1024;

const markUsed = defineAggregator(import.meta.url, 'clustering.usedColumns', {
  add({ features }: Instances, size: number): Uint8Array {
    const used = new Uint8Array(size);
    if (features.type === 'dense') return used.fill(Math.min(features.length, 1));
    for (let at = 0; at < features.indices.length; at++) used[features.indices[at]] = 1;
    return used;
  },
  merge: (left, right) => left.map((flag, i) => flag | right[i]),
});

const renumber = defineTask(
  import.meta.url,
  'clustering.renumberColumns',
  (instances: Instances, { places, size }: { places: Int32Array; size: number }): Instances => {
    const { features } = instances;
    const indices = features.type === 'sparse' ? { indices: features.indices.map((index) => places[index]) } : {};
    return { ...instances, features: { ...features, ...indices, size } };
  },
);

/** Rows without their unused columns. */
export interface Narrowed {
  readonly instances: Dataset<Instances>;
  readonly size: number;
  /** Spreads row-major rows of the narrow size over the original columns. */
  widen(values: Float64Array): Float64Array;
}

/** Drops the columns that no row stores, if that halves their number. */
export async function dropUnusedColumns(instances: Dataset<Instances>, size: number): Promise<Narrowed> {
  const unchanged = { instances, size, widen: (values: Float64Array) => values };
  if (size < MIN_SIZE) return unchanged;
  const used = await instances.treeAggregate(markUsed, size);
  const [places, columns] = [new Int32Array(size), [] as number[]];
  for (let index = 0; index < size; index++) if (used[index] === 1) places[index] = columns.push(index) - 1;
  const count = columns.length;
  if (count === 0 || 2 * count > size) return unchanged;
  return {
    instances: instances.mapPartitions(renumber, { places, size: count }),
    size: count,
    widen(values) {
      const wide = new Float64Array((values.length / count) * size);
      for (let at = 0; at < values.length; at++) wide[Math.floor(at / count) * size + columns[at % count]] = values[at];
      return wide;
    },
  };
}
