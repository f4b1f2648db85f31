// Sparse rows of many features, regrouped so that nothing is fetched at random from beyond the nearest cache.
// Features are cut into strips of 2048. A strip's entries lie together, in the order of their rows, so a pass streams
// through the entries and the rows' margins, and jumps about only in one strip's coefficients.
//
// An entry is its row times 2048, plus its feature's rank among those of the strip that the block uses. Its value is in
// a second array, of doubles or, if all are small counts, of bytes. `starts` has two numbers for each strip and for the
// end: the index of its first entry, and of its first feature in the block's list.
import { applyLink, takePendingLoss } from './links';
import { TILE_ROWS, addTo } from './tile';

const STRIP_BITS: u32 = 11;
const STRIP_MASK: u32 = (1 << STRIP_BITS) - 1;
/** Added to a small whole number, this leaves it in the low bits. */
const TWO_TO_52: f64 = 4503599627370496.0;

/** Whether every value is a whole number from 0 to 255. */
export function areBytes(count: usize, values: usize): bool {
  const shift = f64x2.splat(TWO_TO_52), low = i64x2.splat(255);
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
 * Lists the features in use, fills `starts`, and returns how many features there are. `ranks` has 16 bits for each
 * feature of each strip. It and `starts` begin as zeros.
 */
export function planStrips(count: usize, indices: usize, strips: usize, ranks: usize, starts: usize, used: usize): u32 {
  for (let at: usize = 0; at < count; at++) {
    const feature = load<u32>(indices + at * 4), tally = starts + (feature >> STRIP_BITS) * 8;
    store<u16>(ranks + feature * 2, 1);
    store<u32>(tally, load<u32>(tally) + 1);
  }
  let entries: u32 = 0, found: u32 = 0;
  for (let strip: usize = 0; strip <= strips; strip++) {
    const tally = load<u32>(starts + strip * 8), first = found;
    store<u32>(starts + strip * 8, entries);
    store<u32>(starts + strip * 8, first, 4);
    entries += tally;
    if (tally === 0) continue;
    for (let feature = strip << STRIP_BITS; feature < (strip + 1) << STRIP_BITS; feature++) {
      // Written whether or not the feature is used, since that branch cannot be predicted.
      const isUsed = <u32>load<u16>(ranks + feature * 2);
      store<u32>(used + found * 4, feature);
      store<u16>(ranks + feature * 2, found - first);
      found += isUsed;
    }
  }
  return found;
}

/** Deals compressed rows out to their strips. `cursors` begins as a copy of `starts`. */
export function fillStrips(
  rows: u32, offsets: usize, indices: usize, values: usize, ranks: usize, cursors: usize, entries: usize, out: usize, asBytes: bool,
): void {
  let at: usize = 0;
  for (let row: u32 = 0; row < rows; row++) {
    for (const end: usize = load<u32>(offsets + row * 4, 4); at < end; at++) {
      const feature = load<u32>(indices + at * 4), cursor = cursors + (feature >> STRIP_BITS) * 8;
      const to = load<u32>(cursor), value = load<f64>(values + at * 8);
      store<u32>(cursor, to + 1);
      store<u32>(entries + to * 4, (row << STRIP_BITS) | <u32>load<u16>(ranks + feature * 2));
      if (asBytes) store<u8>(out + to, <u8>reinterpret<u64>(value + TWO_TO_52));
      else store<f64>(out + to * 8, value);
    }
  }
}

@inline function valueAt(asBytes: bool, values: usize, at: usize): f64 {
  return asBytes ? <f64>(<i32>load<u8>(values + at)) : load<f64>(values + at * 8);
}

/**
 * Writes three doubles for each feature, over the rows that store it: their weight, their mean, and the sum of
 * w (x - mean)^2. Sums are taken about one of its own values, so large means lose no digits and a constant has no spread.
 * `origins` is room for a strip's doubles, and `moments` begins as zeros.
 */
export function stripMoments(
  strips: usize, starts: usize, entries: usize, values: usize, asBytes: bool, weights: usize, origins: usize, moments: usize,
): void {
  for (let strip = starts; strip < starts + strips * 8; strip += 8) {
    const first: usize = load<u32>(strip), end: usize = load<u32>(strip, 8), cells = moments + load<u32>(strip, 4) * 24;
    for (let at = first; at < end; at++) {
      const entry = load<u32>(entries + at * 4);
      if (weights && load<f64>(weights + (entry >> STRIP_BITS) * 8) === 0) continue;
      store<f64>(origins + (entry & STRIP_MASK) * 8, valueAt(asBytes, values, at));
    }
    for (let at = first; at < end; at++) {
      const entry = load<u32>(entries + at * 4), cell = cells + (entry & STRIP_MASK) * 24;
      const weight = weights ? load<f64>(weights + (entry >> STRIP_BITS) * 8) : 1;
      if (weight === 0) continue;
      const distance = valueAt(asBytes, values, at) - load<f64>(origins + (entry & STRIP_MASK) * 8);
      addTo(cell, weight);
      addTo(cell + 8, weight * distance);
      addTo(cell + 16, weight * distance * distance);
    }
    for (let j: usize = 0, count: usize = load<u32>(strip, 12) - load<u32>(strip, 4); j < count; j++) {
      const cell = cells + j * 24, weight = load<f64>(cell), sum = load<f64>(cell, 8);
      if (weight === 0) continue;
      store<f64>(cell, load<f64>(origins + j * 8) + sum / weight, 8);
      addTo(cell + 16, -sum * (sum / weight));
    }
  }
}

/** Adds one entry's product to its row's number or, if `toFeatures`, to its feature's. */
@inline function addEntry(toFeatures: bool, entry: u32, value: f64, byRow: usize, byFeature: usize): void {
  const row = byRow + (entry >> STRIP_BITS) * 8, feature = byFeature + (entry & STRIP_MASK) * 8;
  if (toFeatures) addTo(feature, value * load<f64>(row));
  else addTo(row, value * load<f64>(feature));
}

/** byRow += X byFeature or, if `toFeatures`, byFeature += X' byRow. */
@inline function multiply(
  toFeatures: bool, asBytes: bool, strips: usize, starts: usize, entries: usize, values: usize, byRow: usize, byFeature: usize,
): void {
  for (let strip = starts; strip < starts + strips * 8; strip += 8) {
    const own = byFeature + load<u32>(strip, 4) * 8, end: usize = load<u32>(strip, 8);
    let at: usize = load<u32>(strip);
    for (; at + 1 < end; at += 2) {
      const first = load<u32>(entries + at * 4), second = load<u32>(entries + at * 4, 4);
      addEntry(toFeatures, first, valueAt(asBytes, values, at), byRow, own);
      addEntry(toFeatures, second, valueAt(asBytes, values + (asBytes ? 1 : 8), at), byRow, own);
    }
    if (at < end) addEntry(toFeatures, load<u32>(entries + at * 4), valueAt(asBytes, values, at), byRow, own);
  }
}

/**
 * As `denseLoss`, for a block in strips that uses `size` features. `margins` is room for `rows + 1` doubles an output.
 */
export function stripLoss(
  link: i32, rows: usize, size: usize, outputs: usize, strips: usize, starts: usize, entries: usize, values: usize, asBytes: bool,
  labels: usize, weights: usize, coefficients: usize, intercepts: usize, gradient: usize, sums: usize, margins: usize,
): f64 {
  const stride = (rows + 1) * 8;
  for (let k: usize = 0; k < outputs; k++) {
    const own = margins + k * stride, w = coefficients + k * size * 8, intercept = load<f64>(intercepts + k * 8);
    for (let row: usize = 0; row < rows; row++) store<f64>(own + row * 8, intercept);
    if (asBytes) multiply(false, true, strips, starts, entries, values, own, w);
    else multiply(false, false, strips, starts, entries, values, own, w);
  }
  let loss: f64 = 0;
  for (let first: usize = 0; first < rows; first += TILE_ROWS) {
    loss += applyLink(link, margins + first * 8, stride, first, min(TILE_ROWS, rows - first), outputs, labels, weights, sums);
  }
  for (let k: usize = 0; k < outputs; k++) {
    const own = margins + k * stride, g = gradient + k * size * 8;
    if (asBytes) multiply(true, true, strips, starts, entries, values, own, g);
    else multiply(true, false, strips, starts, entries, values, own, g);
  }
  return loss + takePendingLoss();
}
