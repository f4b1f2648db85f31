// Readies sparse rows for training.
import { addTo } from './tile';

/**
 * Four doubles for each feature, over the rows that store it: their weight, an origin, and the sums of w (x - origin)
 * and w (x - origin)^2. The origin is one of its values, so large means lose no digits and a constant has no spread.
 */
export function sparseMoments(
  rows: usize, offsets: usize, indices: usize, values: usize, weights: usize, moments: usize,
): void {
  let at: usize = 0;
  for (let i: usize = 0; i < rows; i++) {
    const weight = weights ? load<f64>(weights + i * 8) : 1;
    for (const end: usize = load<u32>(offsets + i * 4, 4); at < end; at++) {
      const entry = load<u32>(indices + at * 4);
      const cell = moments + (values ? entry : entry >> 8) * 32;
      const value = values ? load<f64>(values + at * 8) : <f64>(<i32>entry & 255);
      const seen = load<f64>(cell);
      if (seen === 0) store<f64>(cell, value, 8);
      const distance = value - load<f64>(cell, 8);
      store<f64>(cell, seen + weight);
      addTo(cell + 16, weight * distance);
      addTo(cell + 24, weight * distance * distance);
    }
  }
}

/** Whether every value is a whole number from 0 to 255. */
export function areBytes(count: usize, values: usize): bool {
  const shift = f64x2.splat(4503599627370496.0), low = i64x2.splat(255);
  let wrong = f64x2.splat(0);
  for (let at: usize = 0; at < count; at += 2) {
    const pair = at + 1 < count ? v128.load(values + at * 8) : v128.load64_zero(values + at * 8);
    const byte = f64x2.sub(v128.or(v128.and(f64x2.add(pair, shift), low), shift), shift);
    wrong = v128.or(wrong, f64x2.ne(byte, pair));
    if ((at & 1023) === 0 && v128.any_true(wrong)) break;
  }
  return !v128.any_true(wrong);
}

/**
 * Numbers features as they first occur, which puts the common ones together, and returns how many there are.
 * `numbers` starts as a zero for each feature. The entries are packed with `values`, if those are given.
 */
export function renumber(count: usize, indices: usize, values: usize, numbers: usize, features: usize, entries: usize): u32 {
  let found: u32 = 0;
  for (let at: usize = 0; at < count; at++) {
    const feature = load<u32>(indices + at * 4);
    const known = load<u32>(numbers + feature * 4);
    // Written whether or not the feature is new, since that branch cannot be predicted.
    store<u32>(features + found * 4, feature);
    found += <u32>(known === 0);
    const number = select<u32>(known, found, known !== 0);
    store<u32>(numbers + feature * 4, number);
    const byte = values ? <u32>reinterpret<u64>(load<f64>(values + at * 8) + 4503599627370496.0) : 0;
    store<u32>(entries + at * 4, values ? ((number - 1) << 8) | byte : number - 1);
  }
  return found;
}
