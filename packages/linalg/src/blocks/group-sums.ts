import { clusteringKernels } from '../generated/clustering.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { pointerTo, type RowBlock } from './row-block.js';

/** sums[group of the row] += weight * row, in the order of the rows. `sums` is row-major, and must live in `space`. */
export function addByGroup(
  space: KernelSpace,
  sums: Float64Array,
  rows: RowBlock,
  groups: Int32Array,
  weights?: Float64Array,
): void {
  const { length, size, values } = rows;
  if (rows.type === 'dense') {
    const [data, keys] = [pointerTo(space, values), space.put(groups).byteOffset];
    space.kernels(clusteringKernels).addByGroup(sums.byteOffset, data, length, size, keys, pointerTo(space, weights));
    return;
  }
  const { offsets, indices } = rows;
  for (let row = 0; row < length; row++) {
    const start = groups[row] * size;
    const weight = weights ? weights[row] : 1;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++)
      sums[start + indices[at]] += weight * values[at];
  }
}

/** The weight of each of `count` groups. */
export function weightByGroup(count: number, groups: Int32Array, weights?: Float64Array): Float64Array {
  const totals = new Float64Array(count);
  for (let row = 0; row < groups.length; row++) totals[groups[row]] += weights ? weights[row] : 1;
  return totals;
}
