import { laneSum } from '../shared/spans';

function addSquaredGap(sum: v128, a: v128, b: v128): v128 {
  const gap = f64x2.sub(a, b);
  return f64x2.add(sum, f64x2.mul(gap, gap));
}

/** The squared Euclidean distance, from the differences themselves, so that nothing cancels. */
export function squaredDistance(a: usize, b: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let at: usize = 0;
  for (; at + 64 <= bytes; at += 64) {
    low = inline.always(addSquaredGap(low, v128.load(a + at), v128.load(b + at)));
    high = inline.always(addSquaredGap(high, v128.load(a + at, 16), v128.load(b + at, 16)));
    low = inline.always(addSquaredGap(low, v128.load(a + at, 32), v128.load(b + at, 32)));
    high = inline.always(addSquaredGap(high, v128.load(a + at, 48), v128.load(b + at, 48)));
  }
  for (; at + 16 <= bytes; at += 16) low = inline.always(addSquaredGap(low, v128.load(a + at), v128.load(b + at)));
  if (at < bytes) high = inline.always(addSquaredGap(high, v128.load64_zero(a + at), v128.load64_zero(b + at)));
  return laneSum(f64x2.add(low, high));
}

/** target[rows x k] = the squared distance of each row from each centre. */
export function squaredDistances(target: usize, values: usize, rows: i32, centres: usize, k: i32, size: usize): void {
  const bytes = size << 3;
  for (let row = 0; row < rows; row++, values += bytes) {
    for (let j = 0; j < k; j++, target += 8) {
      store<f64>(target, inline.always(squaredDistance(values, centres + <usize>j * bytes, bytes)));
    }
  }
}

/** target = the squared distance of each row from the centre that `clusters` gives it. */
export function ownDistances(target: usize, values: usize, rows: i32, centres: usize, clusters: usize, size: usize): void {
  const bytes = size << 3;
  for (let row = 0; row < rows; row++, values += bytes, clusters += 4, target += 8) {
    store<f64>(target, inline.always(squaredDistance(values, centres + load<usize>(clusters) * bytes, bytes)));
  }
}
