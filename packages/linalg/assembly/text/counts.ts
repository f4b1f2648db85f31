// Counts the terms of each row by sorting them. Neither sort has a branch that depends on the terms.

/** Up to this many terms, comparing every pair beats a radix sort. */
const MAX_RANKED: usize = 96;

/** Puts each term at its rank: the number of smaller ones. `table` holds a padded copy, then the count at each rank. */
function rankSort(target: usize, terms: usize, count: usize, table: usize): void {
  const bytes = count << 2;
  const taken = table + 512;
  for (let at: usize = 0; at < bytes; at += 4) {
    store<i32>(table + at, load<i32>(terms + at));
    store<i32>(taken + at, 0);
  }
  v128.store(table + bytes, i32x4.splat(i32.MAX_VALUE));
  for (let at: usize = 0; at < bytes; at += 16) {
    const four = v128.load(table + at);
    let ranks = i32x4.splat(0);
    for (let other: usize = 0; other < bytes; other += 8) {
      const first = i32x4.gt_s(four, v128.load32_splat(table + other));
      ranks = i32x4.sub(ranks, i32x4.add(first, i32x4.gt_s(four, v128.load32_splat(table + other, 4))));
    }
    v128.store(table + at, ranks, 1024);
  }
  for (let at: usize = 0; at < bytes; at += 4) {
    const place = (<usize>load<i32>(table + at, 1024)) << 2;
    const equals = load<u32>(taken + place);
    store<u32>(taken + place, equals + 4);
    store<i32>(target + place + equals, load<i32>(table + at));
  }
}

/** Sorts by one byte after another, between `terms` and `spare`. Returns whichever ends with the result. */
function radixSort(terms: usize, spare: usize, count: usize, size: i32, table: usize): usize {
  const bytes = count << 2;
  for (let digit: usize = 0; digit < 4 && size >> (<i32>(digit << 3)) != 0; digit++) {
    for (let at: usize = 0; at < 1024; at += 16) v128.store(table + at, i32x4.splat(0));
    for (let at: usize = 0; at < bytes; at += 4) {
      const cell = table + ((<usize>load<u8>(terms + at + digit)) << 2);
      store<u32>(cell, load<u32>(cell) + 4);
    }
    for (let at: usize = 0, start: u32 = 0; at < 1024; at += 4) {
      const width = load<u32>(table + at);
      store<u32>(table + at, start);
      start += width;
    }
    for (let at: usize = 0; at < bytes; at += 4) {
      const cell = table + ((<usize>load<u8>(terms + at + digit)) << 2);
      const place = load<u32>(cell);
      store<i32>(spare + place, load<i32>(terms + at));
      store<u32>(cell, place + 4);
    }
    const sorted = spare;
    spare = terms;
    terms = sorted;
  }
  return terms;
}

/**
 * Rewrites `terms` as each row's distinct ones in ascending order, with their `counts`, and fills `ends` with the new
 * offsets. A term equal to `size`, or rarer in its row than `minTF` (a share, if below 1), is left out.
 * `counts` is as long as `terms`, and `table` has 2048 bytes. Returns how many entries remain.
 */
export function countTerms(
  ends: usize,
  terms: usize,
  counts: usize,
  table: usize,
  offsets: usize,
  rows: i32,
  size: i32,
  minTF: f64,
): i32 {
  let stored: usize = 0;
  store<i32>(ends, 0);
  for (let row: usize = 0; row < <usize>rows; row++) {
    const start = <usize>load<u32>(offsets + (row << 2));
    const count = <usize>load<u32>(offsets + (row << 2), 4) - start;
    const least = minTF >= 1 ? minTF : minTF * <f64>count;
    // The row's own part of `counts` is free, and the entries written below never overtake those read.
    let sorted = counts + (start << 2);
    if (count <= MAX_RANKED) rankSort(sorted, terms + (start << 2), count, table);
    else sorted = radixSort(terms + (start << 2), sorted, count, size, table);
    let run = 0;
    for (let i: usize = 0; i < count; i++) {
      const term = load<i32>(sorted + (i << 2));
      const isLast = i + 1 == count || load<i32>(sorted + (i << 2), 4) != term;
      run++;
      store<i32>(terms + (stored << 2), term);
      store<i32>(counts + (stored << 2), run);
      stored += <usize>isLast & <usize>(term != size) & <usize>(<f64>run >= least);
      run = select<i32>(0, run, isLast);
    }
    store<i32>(ends + (row << 2), <i32>stored, 4);
  }
  return <i32>stored;
}

/** Copies what `countTerms` left into the arrays of sparse rows. No value exceeds `most`. */
export function storeCounts(indices: usize, values: usize, terms: usize, counts: usize, count: i32, most: i32): void {
  for (let i: usize = 0; i < <usize>count; i++) {
    store<i32>(indices + (i << 2), load<i32>(terms + (i << 2)));
    store<f64>(values + (i << 3), <f64>min<i32>(load<i32>(counts + (i << 2)), most));
  }
}
