// The work of VectorIndexer: finding the slots that have few values, and replacing those values by their indices.
import { defineAggregator, defineColumnFunction, mixedSizes, quote, toDenseColumn } from '@kindling/engine';
import type { Batch, VectorColumn } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { checkedVectors, type VectorInput } from '../../prediction/features.js';
import type { HandleInvalid } from '../invalid.js';
import { presentVectors } from '../vectors/scaling.js';

/** The values of each categorical slot, in the order of their indices. */
export type SlotCategories = ReadonlyMap<number, readonly number[]>;

/** The distinct values of each slot other than 0 and NaN, up to one more than the limit. */
export interface DistinctValues {
  readonly count: number;
  readonly size: number;
  readonly values: ReadonlyMap<number, ReadonlySet<number>>;
  /** In how many rows each slot is not 0. */
  readonly nonZeros: Float64Array;
  readonly limit: number;
}

function slotAt(vectors: VectorColumn, at: number): number {
  return vectors.type === 'sparse' ? vectors.indices[at] : at % vectors.size;
}

/** Collects the distinct values of the slots of a batch's only column. */
export const distinctValues = defineAggregator(import.meta.url, 'feature.distinctValues', {
  add(batch: Batch, limit: number): DistinctValues {
    const vectors = presentVectors(batch);
    const values = new Map<number, Set<number>>();
    const [nonZeros, full] = [new Float64Array(vectors.size), new Uint8Array(vectors.size)];
    for (let at = 0; at < vectors.values.length; at++) {
      const [slot, value] = [slotAt(vectors, at), vectors.values[at]];
      if (value === 0) continue;
      nonZeros[slot]++;
      if (full[slot] || Number.isNaN(value)) continue;
      const seen = values.get(slot) ?? new Set<number>();
      if (seen.size === 0) values.set(slot, seen);
      if (seen.add(value).size > limit) full[slot] = 1;
    }
    return { count: vectors.length, size: vectors.size, values, nonZeros, limit };
  },
  merge(left: DistinctValues, right: DistinctValues): DistinctValues {
    if (left.count === 0 || right.count === 0) return left.count === 0 ? right : left;
    if (left.size !== right.size) throw mixedSizes(left.size, right.size);
    const values = new Map(left.values);
    for (const [slot, more] of right.values) {
      const seen = values.get(slot) ?? new Set<number>();
      if (seen.size <= left.limit) values.set(slot, new Set([...seen, ...more]));
    }
    const nonZeros = left.nonZeros.map((count, slot) => count + right.nonZeros[slot]);
    return { ...left, count: left.count + right.count, values, nonZeros };
  },
});

/** The slots with few enough values. Those ascend, but 0 comes first, so that sparse vectors stay sparse. */
export function categoriesOf({ count, size, values, nonZeros, limit }: DistinctValues): SlotCategories {
  const categories = new Map<number, number[]>();
  for (let slot = 0; slot < size; slot++) {
    const others = [...(values.get(slot) ?? [])].sort((left, right) => left - right);
    const all = nonZeros[slot] < count ? [0, ...others] : others;
    if (all.length > 0 && all.length <= limit) categories.set(slot, all);
  }
  return categories;
}

interface IndexParams {
  readonly input: VectorInput;
  readonly categories: SlotCategories;
  readonly handleInvalid: HandleInvalid;
}

/** Replaces categories by their indices. NaN stays NaN, and a row to skip becomes null. */
export const indexSlots = defineColumnFunction(import.meta.url, 'feature.indexSlots', (params: IndexParams) => {
  const { input, categories, handleInvalid } = params;
  const indices = new Array<Map<number, number> | undefined>(input.size).fill(undefined);
  for (const [slot, values] of categories) indices[slot] = new Map(values.map((value, index) => [value, index]));
  // Otherwise a zero that a sparse vector leaves out would pass for the first category.
  const zerosStay = [...categories.values()].every((values) => values[0] === 0);
  return ([column]) => {
    const checked = checkedVectors(column, input);
    const vectors = zerosStay ? checked : toDenseColumn(checked);
    const values = vectors.values.slice();
    const valid = handleInvalid === 'skip' ? new Uint8Array(vectors.length).fill(1) : undefined;
    for (let row = 0, at = 0; row < vectors.length; row++) {
      for (const end = vectors.type === 'sparse' ? vectors.offsets[row + 1] : at + vectors.size; at < end; at++) {
        const known = indices[slotAt(vectors, at)];
        if (!known) continue;
        const index = known.get(values[at]);
        if (index !== undefined) values[at] = index;
        else if (Number.isNaN(values[at])) continue;
        else if (handleInvalid === 'keep') values[at] = known.size;
        else if (valid) valid[row] = 0;
        else {
          throw new DataError(
            `Column ${quote(input.name)} has ${values[at]} in slot ${slotAt(vectors, at)}, a category that VectorIndexer ` +
              'did not see when it was fitted. Set handleInvalid to "keep" or "skip".',
          );
        }
      }
    }
    return { ...vectors, values, valid };
  };
});
