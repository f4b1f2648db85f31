// From entries to rows and blocks.
import { denseRows, type RowBlock } from '@kindling/linalg';
import { sliceEntries, sortByKey, type Entries } from './entries.js';

/** Products are faster on dense blocks once this share of the cells is filled. */
export const DENSE_SHARE = 0.25;

/** The distinct values of `keys` in ascending order, and the entries of each. */
export function groupEntries(
  entries: Entries,
  keys: Float64Array,
): { ids: Float64Array; sorted: Entries; starts: number[] } {
  const ids = Float64Array.from(new Set(keys)).sort();
  const ranks = new Map(Array.from(ids, (id, rank) => [id, rank]));
  const ranked = new Int32Array(keys.length);
  for (let at = 0; at < keys.length; at++)
    ranked[at] = at > 0 && keys[at] === keys[at - 1] ? ranked[at - 1] : (ranks.get(keys[at]) ?? 0);
  const { starts, ...sorted } = sortByKey(entries, ranked, ids.length);
  return { ids, sorted, starts };
}

/** The rows of `size` columns from `firstCol` on, whose entries start at `starts`. Entries at one position add up. */
export function assembleRows(entries: Entries, starts: readonly number[], firstCol: number, size: number): RowBlock {
  const length = starts.length - 1;
  const count = entries.j.length;
  if (count >= DENSE_SHARE * length * size) {
    const values = new Float64Array(length * size);
    for (let row = 0; row < length; row++) {
      for (let at = starts[row]; at < starts[row + 1]; at++)
        values[row * size + entries.j[at] - firstCol] += entries.value[at];
    }
    return denseRows(length, size, values);
  }
  const [offsets, indices, values] = [new Int32Array(length + 1), new Int32Array(count), new Float64Array(count)];
  let stored = 0;
  for (let row = 0; row < length; offsets[++row] = stored) {
    if (starts[row] === starts[row + 1]) continue;
    const { j, value } = sliceEntries(entries, starts[row], starts[row + 1]);
    let previous = -1;
    for (const at of Array.from(j.keys()).sort((a, b) => j[a] - j[b])) {
      if (j[at] !== previous) indices[stored++] = (previous = j[at]) - firstCol;
      values[stored - 1] += value[at];
    }
  }
  return {
    type: 'sparse',
    length,
    size,
    offsets,
    indices: indices.subarray(0, stored),
    values: values.subarray(0, stored),
  };
}
