import { sortKernels } from './generated/sort.js';
import type { KernelSpace } from './kernels/kernel-space.js';

const COUNTERS = 2048;

/** Sorts numbers that are not NaN, in place, several times as fast as `sort()`. They must live in `space`. */
export function sortDoubles(space: KernelSpace, values: Float64Array): Float64Array {
  space.scope(() => {
    const [spare, counters] = [space.empty(Float64Array, values.length), space.empty(Uint32Array, COUNTERS)];
    space.kernels(sortKernels).sortDoubles(values.byteOffset, values.length, spare.byteOffset, counters.byteOffset);
  });
  return values;
}
