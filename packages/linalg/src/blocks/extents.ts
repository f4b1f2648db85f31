// The column statistics that do not follow from moments. Rows of weight 0 are skipped.
import { momentsKernels } from '../generated/moments.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { checkEqualSizes } from './moments.js';
import { pointerTo, type RowBlock, type SparseRows } from './row-block.js';

/** Ranges and magnitudes of columns. `min` and `max` pass over NaN, and are Infinity and -Infinity if nothing is left. */
export interface Extents {
  /** Rows of positive weight. If there are none, the arrays may have any length. */
  readonly count: number;
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly numNonZeros: Float64Array;
  /** The sum of w |x|. */
  readonly normL1: Float64Array;
}

/** The extents of a block's columns, in arrays of their own. */
export function extentsOf(space: KernelSpace, rows: RowBlock, weights?: Float64Array): Extents {
  const { length, size } = rows;
  const count = weights ? weights.reduce((sum, weight) => sum + Number(weight > 0), 0) : length;
  return space.scope(() => {
    const arrays = [Infinity, -Infinity, 0, 0].map((start) => space.empty(Float64Array, size + 1).fill(start));
    if (rows.type === 'dense') {
      const [least, greatest, nonzeros, magnitudes] = arrays.map((array) => array.byteOffset);
      const data = [pointerTo(space, rows.values), pointerTo(space, weights)] as const;
      space.kernels(momentsKernels).addExtents(least, greatest, nonzeros, magnitudes, ...data, length, size);
    }
    const [min, max, numNonZeros, normL1] = arrays.map((array) => array.slice(0, size));
    const extents = { count, min, max, numNonZeros, normL1 };
    if (rows.type === 'sparse') addSparse(extents, rows, weights);
    return extents;
  });
}

function addSparse({ count, min, max, numNonZeros, normL1 }: Extents, rows: SparseRows, weights?: Float64Array): void {
  const { length, size, offsets, indices, values } = rows;
  for (let row = 0; row < length; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      const index = indices[at];
      const value = values[at];
      if (value < min[index]) min[index] = value;
      if (value > max[index]) max[index] = value;
      if (value !== 0) numNonZeros[index]++;
      normL1[index] += weight * Math.abs(value);
    }
  }
  for (let index = 0; index < size; index++) {
    if (numNonZeros[index] === count) continue;
    min[index] = Math.min(min[index], 0);
    max[index] = Math.max(max[index], 0);
  }
}

/** The extents of two sets of rows together. */
export function mergeExtents(left: Extents, right: Extents): Extents {
  if (right.count === 0) return left;
  if (left.count === 0) return right;
  checkEqualSizes(left.min.length, right.min.length);
  return {
    count: left.count + right.count,
    min: left.min.map((value, i) => Math.min(value, right.min[i])),
    max: left.max.map((value, i) => Math.max(value, right.max[i])),
    numNonZeros: left.numNonZeros.map((value, i) => value + right.numNonZeros[i]),
    normL1: left.normL1.map((value, i) => value + right.normL1[i]),
  };
}
