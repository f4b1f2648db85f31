import { clusteringKernels } from '../generated/clustering.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { pointerTo, type RowBlock } from './row-block.js';

/**
 * sums[group of the row] += weight * row, in the order of the rows. `sums` is row-major, and must live in `space`.
 * With `oldGroups`, only the rows that changed group count, and each is also taken from its old group's sum.
 */
export function addByGroup(
  space: KernelSpace,
  sums: Float64Array,
  rows: RowBlock,
  groups: Int32Array,
  weights?: Float64Array,
  oldGroups?: Int32Array,
): void {
  const { length, size, values } = rows;
  if (rows.type === 'dense') {
    const keys = [space.put(groups).byteOffset, oldGroups ? space.put(oldGroups).byteOffset : 0] as const;
    space
      .kernels(clusteringKernels)
      .addByGroup(sums.byteOffset, pointerTo(space, values), length, size, ...keys, pointerTo(space, weights));
    return;
  }
  const { offsets, indices } = rows;
  const add = (row: number, start: number, weight: number): void => {
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++)
      sums[start + indices[at]] += weight * values[at];
  };
  for (let row = 0; row < length; row++) {
    if (oldGroups?.[row] === groups[row]) continue;
    const weight = weights ? weights[row] : 1;
    add(row, groups[row] * size, weight);
    if (oldGroups) add(row, oldGroups[row] * size, -weight);
  }
}

/** The weight of each of `count` groups. */
export function weightByGroup(count: number, groups: Int32Array, weights?: Float64Array): Float64Array {
  const totals = new Float64Array(count);
  for (let row = 0; row < groups.length; row++) totals[groups[row]] += weights ? weights[row] : 1;
  return totals;
}
