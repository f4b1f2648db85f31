// Distances from centres, and sums by group. Pointers are byte offsets; counts are elements.
import { addScaled } from '../shared/spans';

export { squaredDistances } from './distance';
export { searchAll, settleByBounds } from './nearest';

/** sums[group] += weight * row. Weights are optional. */
export function addByGroup(sums: usize, values: usize, rows: i32, size: usize, groups: usize, weights: usize): void {
  const bytes = size << 3;
  for (let row = 0; row < rows; row++, values += bytes, groups += 4) {
    const weight = weights ? load<f64>(weights + ((<usize>row) << 3)) : 1.0;
    inline.always(addScaled(sums + load<usize>(groups) * bytes, values, bytes, weight));
  }
}
