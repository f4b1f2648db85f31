import { binAt } from './bins';

// The room of one feature in a padded histogram: 256 pairs, and a cache line that spreads features over cache sets.
const PADDED: usize = 4160;

@inline function addAt(cell: usize, pair: v128): void {
  v128.store(cell, f64x2.add(v128.load(cell), pair));
}

@inline function promote(source: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(source));
}

/** Copies the pairs of the listed rows next to each other, as doubles. `narrow` says that the source holds floats. */
export function gatherPairs(source: usize, narrow: bool, rows: usize, count: u32, target: usize): void {
  const end = rows + (count << 2);
  if (narrow) {
    for (; rows + 16 <= end; rows += 16, target += 64) {
      v128.store(target, promote(source + (load<u32>(rows) << 3)));
      v128.store(target, promote(source + (load<u32>(rows, 4) << 3)), 16);
      v128.store(target, promote(source + (load<u32>(rows, 8) << 3)), 32);
      v128.store(target, promote(source + (load<u32>(rows, 12) << 3)), 48);
    }
    for (; rows < end; rows += 4, target += 16) v128.store(target, promote(source + (load<u32>(rows) << 3)));
  } else {
    for (; rows < end; rows += 4, target += 16) v128.store(target, v128.load(source + (load<u32>(rows) << 4)));
  }
}

/** Writes where each listed row's pair belongs within a cell: two classes share a pair. */
export function gatherShifts(labels: usize, rows: usize, count: u32, shifts: usize): void {
  for (let at: usize = 0; at < count << 2; at += 4) {
    store<u32>(shifts + at, ((<i32>load<f64>(labels + (load<u32>(rows + at) << 3))) >> 1) << 4);
  }
}

/** Copies the listed rows of a row-major block next to each other. `stride` is 8 or a multiple of 16. */
export function gatherRows(source: usize, stride: usize, rows: usize, count: u32, target: usize): void {
  const end = rows + (count << 2);
  if (stride == 8) {
    for (; rows < end; rows += 4, target += 8) store<u64>(target, load<u64>(source + (load<u32>(rows) << 3)));
  } else if (stride == 32) {
    for (; rows < end; rows += 4, target += 32) {
      const row = source + (load<u32>(rows) << 5);
      v128.store(target, v128.load(row));
      v128.store(target, v128.load(row, 16), 16);
    }
  } else {
    for (; rows < end; rows += 4, target += stride) {
      const row = source + load<u32>(rows) * stride;
      for (let at: usize = 0; at < stride; at += 16) v128.store(target + at, v128.load(row + at));
    }
  }
}

@inline function addGroup(padded: usize, row: usize, stride: usize, pairs: usize, end: usize, width: usize): void {
  for (; pairs < end; pairs += 16, row += stride) {
    const pair = v128.load(pairs);
    // The offsets are written out so that they become part of the instructions.
    let cell = padded + ((<usize>load<u8>(row)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell), pair));
    if (width == 1) continue;
    cell = padded + ((<usize>load<u8>(row, 1)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, PADDED), pair), PADDED);
    if (width == 2) continue;
    cell = padded + ((<usize>load<u8>(row, 2)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, 2 * PADDED), pair), 2 * PADDED);
    if (width == 3) continue;
    cell = padded + ((<usize>load<u8>(row, 3)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, 3 * PADDED), pair), 3 * PADDED);
    if (width == 4) continue;
    cell = padded + ((<usize>load<u8>(row, 4)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, 4 * PADDED), pair), 4 * PADDED);
    if (width == 5) continue;
    cell = padded + ((<usize>load<u8>(row, 5)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, 5 * PADDED), pair), 5 * PADDED);
    if (width == 6) continue;
    cell = padded + ((<usize>load<u8>(row, 6)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, 6 * PADDED), pair), 6 * PADDED);
    if (width == 7) continue;
    cell = padded + ((<usize>load<u8>(row, 7)) << 4);
    v128.store(cell, f64x2.add(v128.load(cell, 7 * PADDED), pair), 7 * PADDED);
  }
}

/** Adds row-major rows to a padded histogram, at most eight features at a time so that their cells stay in cache. */
export function addRows(padded: usize, rows: usize, stride: usize, numFeatures: u32, pairs: usize, count: u32): void {
  const end = pairs + (count << 4);
  for (let groups = (numFeatures + 7) >> 3; groups > 0; groups--) {
    const width = numFeatures / groups;
    if (width == 8) addGroup(padded, rows, stride, pairs, end, 8);
    else if (width == 7) addGroup(padded, rows, stride, pairs, end, 7);
    else if (width == 6) addGroup(padded, rows, stride, pairs, end, 6);
    else if (width == 5) addGroup(padded, rows, stride, pairs, end, 5);
    else if (width == 4) addGroup(padded, rows, stride, pairs, end, 4);
    else if (width == 3) addGroup(padded, rows, stride, pairs, end, 3);
    else if (width == 2) addGroup(padded, rows, stride, pairs, end, 2);
    else addGroup(padded, rows, stride, pairs, end, 1);
    numFeatures -= width;
    rows += width;
    padded += width * PADDED;
  }
}

/** Moves a padded histogram into a compact one and clears it. The i-th padded feature is `features[i]`. */
export function flushPadded(
  padded: usize,
  features: usize,
  numFeatures: u32,
  starts: usize,
  histogram: usize,
  cellBytes: usize,
): void {
  for (const last = features + (numFeatures << 2); features < last; features += 4, padded += PADDED) {
    const start = starts + (load<u32>(features) << 2);
    const end = histogram + load<u32>(start, 4) * cellBytes;
    for (let from = padded, to = histogram + load<u32>(start) * cellBytes; to < end; from += 16, to += cellBytes) {
      v128.store(to, v128.load(from));
      v128.store(from, f64x2.splat(0));
    }
  }
}

@inline function addBins(cells: usize, cellBytes: usize, column: usize, wide: bool, rows: usize, end: usize, pairs: usize): void {
  for (; rows + 16 <= end; rows += 16, pairs += 64) {
    addAt(cells + binAt(column, load<u32>(rows), wide) * cellBytes, v128.load(pairs));
    addAt(cells + binAt(column, load<u32>(rows, 4), wide) * cellBytes, v128.load(pairs, 16));
    addAt(cells + binAt(column, load<u32>(rows, 8), wide) * cellBytes, v128.load(pairs, 32));
    addAt(cells + binAt(column, load<u32>(rows, 12), wide) * cellBytes, v128.load(pairs, 48));
  }
  for (; rows < end; rows += 4, pairs += 16) {
    addAt(cells + binAt(column, load<u32>(rows), wide) * cellBytes, v128.load(pairs));
  }
}

/** Adds the listed rows of one column to that feature's cells. `shifts` may be absent. */
export function addColumn(
  cells: usize,
  cellBytes: usize,
  column: usize,
  wide: bool,
  rows: usize,
  count: u32,
  pairs: usize,
  shifts: usize,
): void {
  const end = rows + (count << 2);
  if (shifts) {
    for (; rows < end; rows += 4, pairs += 16, shifts += 4) {
      addAt(cells + binAt(column, load<u32>(rows), wide) * cellBytes + load<u32>(shifts), v128.load(pairs));
    }
  } else if (wide) addBins(cells, cellBytes, column, true, rows, end, pairs);
  else addBins(cells, cellBytes, column, false, rows, end, pairs);
}

/** Copies four one-byte columns' bins, for the listed rows, next to each other. */
function gatherFour(table: usize, rows: usize, end: usize, bins: usize): void {
  const a = load<usize>(table), b = load<usize>(table, 8), c = load<usize>(table, 16), d = load<usize>(table, 24);
  for (; rows < end; rows += 4, bins += 4) {
    const row = load<u32>(rows);
    store<u8>(bins, load<u8>(a + row));
    store<u8>(bins, load<u8>(b + row), 1);
    store<u8>(bins, load<u8>(c + row), 2);
    store<u8>(bins, load<u8>(d + row), 3);
  }
}

@inline function addFour(table: usize, cellBytes: usize, bins: usize, end: usize, pairs: usize, shifts: usize, shifted: bool): void {
  const a = load<usize>(table, 4), b = load<usize>(table, 12), c = load<usize>(table, 20), d = load<usize>(table, 28);
  for (; bins < end; bins += 4, pairs += 16, shifts += 4) {
    const pair = v128.load(pairs), shift = shifted ? load<usize>(shifts) : 0;
    addAt(a + shift + <usize>load<u8>(bins) * cellBytes, pair);
    addAt(b + shift + <usize>load<u8>(bins, 1) * cellBytes, pair);
    addAt(c + shift + <usize>load<u8>(bins, 2) * cellBytes, pair);
    addAt(d + shift + <usize>load<u8>(bins, 3) * cellBytes, pair);
  }
}

/**
 * As `addColumn`, for one-byte columns. `table` has two words for each: its address, and that of its cells. `bins` is
 * scratch of a word a row. A small node misses the cache at every row, and those misses overlap only in a loop that
 * does nothing else, so the bins are gathered first.
 */
export function addColumns(
  table: usize, numColumns: u32, cellBytes: usize, rows: usize, count: u32, pairs: usize, shifts: usize, bins: usize,
): void {
  for (; numColumns >= 4; numColumns -= 4, table += 32) {
    gatherFour(table, rows, rows + (count << 2), bins);
    if (shifts) addFour(table, cellBytes, bins, bins + (count << 2), pairs, shifts, true);
    else addFour(table, cellBytes, bins, bins + (count << 2), pairs, 0, false);
  }
  for (; numColumns > 0; numColumns--, table += 8) {
    addColumn(load<usize>(table, 4), cellBytes, load<usize>(table), false, rows, count, pairs, shifts);
  }
}

/** Adds sparse rows. `extents` holds each row's start and end in `entries`, which are cell numbers. */
export function addSparseRows(
  histogram: usize,
  cellBytes: usize,
  extents: usize,
  entries: usize,
  rows: usize,
  count: u32,
  pairs: usize,
  shifts: usize,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const extent = extents + (load<u32>(rows + (i << 2)) << 3);
    const cells = histogram + (shifts ? load<u32>(shifts + (i << 2)) : 0);
    const pair = v128.load(pairs + (i << 4));
    const end = entries + (load<u32>(extent, 4) << 2);
    for (let at = entries + (load<u32>(extent) << 2); at < end; at += 4) addAt(cells + load<u32>(at) * cellBytes, pair);
  }
}

/** target = left + sign * right, over whole pairs. `target` may be `left`. */
export function combineCells(target: usize, left: usize, right: usize, sign: f64, bytes: usize): void {
  const signs = f64x2.splat(sign);
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    const to = target + at;
    const a = left + at;
    const b = right + at;
    v128.store(to, f64x2.add(v128.load(a), f64x2.mul(signs, v128.load(b))));
    v128.store(to, f64x2.add(v128.load(a, 16), f64x2.mul(signs, v128.load(b, 16))), 16);
  }
  if (at < bytes) v128.store(target + at, f64x2.add(v128.load(left + at), f64x2.mul(signs, v128.load(right + at))));
}

/** Copies a range of whole words. TypedArray.set and memory.copy are slow on shared memory. */
export function copyBytes(target: usize, source: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    v128.store(target + at, v128.load(source + at));
    v128.store(target + at, v128.load(source + at, 16), 16);
  }
  for (; at < bytes; at += 4) store<u32>(target + at, load<u32>(source + at));
}
