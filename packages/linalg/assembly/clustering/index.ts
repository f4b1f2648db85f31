// Distances from centres, and sums by group. Pointers are byte offsets; counts are elements.
import { addScaled } from '../shared/spans';

export { ownDistances, squaredDistances } from './distance';
export { findNearest, sketchRows } from './nearest';

/** sums[group] += weight * row. With `oldGroups`, only rows that changed group count, and they leave the old sum. */
export function addByGroup(sums: usize, values: usize, rows: usize, size: usize, groups: usize, oldGroups: usize, weights: usize): void {
  const bytes = size << 3;
  for (let row: usize = 0; row < rows; row++, values += bytes) {
    const group = load<usize>(groups + (row << 2));
    if (oldGroups && load<usize>(oldGroups + (row << 2)) === group) continue;
    const weight = weights ? load<f64>(weights + (row << 3)) : 1.0;
    inline.always(addScaled(sums + group * bytes, values, bytes, weight));
    if (oldGroups) inline.always(addScaled(sums + load<usize>(oldGroups + (row << 2)) * bytes, values, bytes, -weight));
  }
}
