import { setBin } from './bins';

/** Sets `flags[feature]` for each feature that is NaN in some row of a row-major block. */
export function markMissing(values: usize, numRows: u32, size: u32, flags: usize): void {
  const rowBytes = (<usize>size) << 3;
  for (let row: u32 = 0; row < numRows; row++, values += rowBytes) {
    const last = load<f64>(values + rowBytes - 8);
    let found = i64x2.splat(last != last ? -1 : 0);
    for (let at: usize = 0; at + 16 <= rowBytes; at += 16) {
      const pair = v128.load(values + at);
      found = v128.or(found, f64x2.ne(pair, pair));
    }
    if (!v128.any_true(found)) continue;
    for (let feature: usize = 0; feature < size; feature++) {
      if (isNaN(load<f64>(values + (feature << 3)))) store<u8>(flags + feature, 1);
    }
  }
}

@inline function advance(at: usize, step: usize, value: f64): usize {
  return at + (step & (0 - <usize>(value > load<f64>(at + step))));
}

/** Where the searches of two values start, as indices into the guide. NaN takes the first. */
@inline function bucketsOf(first: f64, second: f64, low: v128, scale: v128, last: v128): v128 {
  const position = f64x2.mul(f64x2.sub(f64x2(first, second), low), scale);
  const bucket = f64x2.floor(f64x2.pmin(last, f64x2.pmax(f64x2.splat(0), position)));
  // Adding 2^52 leaves a whole number in the low bits.
  return f64x2.add(bucket, f64x2.splat(4503599627370496));
}

/**
 * Bins `count` values that lie `stride` bytes apart: a bin is the number of thresholds below the value. The guide
 * says where to start, and `2 * half - 1` thresholds from there are searched. Four searches overlap, with no branches.
 */
export function binContinuous(
  values: usize,
  stride: usize,
  count: u32,
  guide: usize,
  low: f64,
  scale: f64,
  lastBucket: f64,
  thresholds: usize,
  half: u32,
  missingBin: u32,
  column: usize,
  wide: bool,
): void {
  const start = thresholds - 8;
  const lows = f64x2.splat(low);
  const scales = f64x2.splat(scale);
  const last = f64x2.splat(lastBucket);
  for (let row0: u32 = 0; row0 < count; row0 += 4) {
    const row1 = min(row0 + 1, count - 1);
    const row2 = min(row0 + 2, count - 1);
    const row3 = min(row0 + 3, count - 1);
    const x0 = load<f64>(values + row0 * stride);
    const x1 = load<f64>(values + row1 * stride);
    const x2 = load<f64>(values + row2 * stride);
    const x3 = load<f64>(values + row3 * stride);
    const front = bucketsOf(x0, x1, lows, scales, last);
    const back = bucketsOf(x2, x3, lows, scales, last);
    let at0 = start + ((<usize>load<u16>(guide + (i32x4.extract_lane(front, 0) << 1))) << 3);
    let at1 = start + ((<usize>load<u16>(guide + (i32x4.extract_lane(front, 2) << 1))) << 3);
    let at2 = start + ((<usize>load<u16>(guide + (i32x4.extract_lane(back, 0) << 1))) << 3);
    let at3 = start + ((<usize>load<u16>(guide + (i32x4.extract_lane(back, 2) << 1))) << 3);
    for (let step = (<usize>half) << 3; step >= 8; step >>= 1) {
      at0 = advance(at0, step, x0);
      at1 = advance(at1, step, x1);
      at2 = advance(at2, step, x2);
      at3 = advance(at3, step, x3);
    }
    setBin(column, row0, wide, x0 == x0 ? (at0 - start) >> 3 : missingBin);
    setBin(column, row1, wide, x1 == x1 ? (at1 - start) >> 3 : missingBin);
    setBin(column, row2, wide, x2 == x2 ? (at2 - start) >> 3 : missingBin);
    setBin(column, row3, wide, x3 == x3 ? (at3 - start) >> 3 : missingBin);
  }
}

/** Bins categories, with NaN after them. Returns the first row that holds anything else, or -1. */
export function binCategorical(
  values: usize,
  stride: usize,
  count: u32,
  numCategories: u32,
  column: usize,
  wide: bool,
): i32 {
  for (let row: u32 = 0; row < count; row++, values += stride) {
    const value = load<f64>(values);
    if (value >= 0 && value < <f64>numCategories && floor(value) == value) setBin(column, row, wide, <i32>value);
    else if (isNaN(value)) setBin(column, row, wide, numCategories);
    else return row;
  }
  return -1;
}

/** Copies a column of bytes into one position of each row of a row-major block. */
export function spreadColumn(column: usize, count: u32, target: usize, stride: usize): void {
  for (const end = column + count; column < end; column++, target += stride) store<u8>(target, load<u8>(column));
}
