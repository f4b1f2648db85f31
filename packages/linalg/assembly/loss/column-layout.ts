// Sparse rows of many features, turned into a list of 16-bit row numbers for each feature that they use. A pass then
// streams through the lists, and jumps about only among the rows' margins, which stay in cache.
//
// Most values of a feature in counts, TF-IDF or one-hot columns are its least one, its unit. Rows that hold the unit are
// listed without a value, and the others in a second list with theirs.
//
// Columns are grouped in bands of features, and a band in runs. A run is two words: its number of columns, and their
// length. Most columns of hashed text are a few units, so each such length has a run, and a loop, of its own. The other
// columns are the run of length 0, and each has two words in `lengths` for its two lists. They go from long to short, so
// that the processor can predict where a list ends.

const BAND_BITS: u32 = 14;
const BAND_MASK: u32 = (1 << BAND_BITS) - 1;
/** The longest column that can be in a run of its own length. */
const SHORT: u32 = 4;
/** Columns this long or longer are not ordered among themselves. */
const LONG: u32 = 251;

/**
 * Regroups compressed rows by band. An entry is its row, above its feature's place in the band. `ends` begins as a zero
 * for each band, and gets where the band's entries end.
 */
export function dealToBands(
  rows: u32, offsets: usize, indices: usize, values: usize, bands: usize, ends: usize, entries: usize, dealt: usize,
): void {
  let at: usize = load<u32>(offsets);
  for (let index = indices + at * 4, last = indices + load<u32>(offsets + rows * 4) * 4; index < last; index += 4) {
    const end = ends + (load<u32>(index) >> BAND_BITS) * 4;
    store<u32>(end, load<u32>(end) + 1);
  }
  startsFromCounts(ends, bands, 0);
  for (let row: u32 = 0; row < rows; row++) {
    for (const last: usize = load<u32>(offsets + row * 4, 4); at < last; at++) {
      const feature = load<u32>(indices + at * 4), place = takePlace(ends + (feature >> BAND_BITS) * 4);
      store<u32>(entries + place * 4, (row << BAND_BITS) | (feature & BAND_MASK));
      store<f64>(dealt + place * 8, load<f64>(values + at * 8));
    }
  }
}

function startsFromCounts(counts: usize, length: usize, start: u32): void {
  for (const last = counts + length * 4; counts < last; counts += 4) {
    const count = load<u32>(counts);
    store<u32>(counts, start);
    start += count;
  }
}

@inline function takePlace(cursor: usize): u32 {
  const place = load<u32>(cursor);
  store<u32>(cursor, place + 1);
  return place;
}

/** A feature's tally is 16 bytes: its unit, and a word for each of its lists, first a count and later a cursor. */
@inline function tallyOf(tallies: usize, entry: u32): usize {
  return tallies + ((entry & BAND_MASK) << 4);
}

/** Tallies a band, lists its features in ascending order in `found`, and returns the end of that list. */
function tally(count: usize, entries: usize, values: usize, tallies: usize, found: usize): usize {
  for (const last = entries + count * 4; entries < last; entries += 4, values += 8) {
    const entry = load<u32>(entries), cell = tallyOf(tallies, entry), value = load<f64>(values);
    let counts = load<u64>(cell, 8), unit = load<f64>(cell);
    if (counts === 0 || value < unit) {
      store<f64>(cell, (unit = value));
      counts = ((counts >> 32) + counts) << 32;
    }
    store<u64>(cell, counts + ((<u64>1) << (<u64>(value !== unit) << 5)), 8);
  }
  for (let feature: u32 = 0; feature <= BAND_MASK; feature++) {
    // Written whether or not the feature is used, since that branch cannot be predicted.
    store<u32>(found, feature);
    found += <usize>(load<u64>(tallyOf(tallies, feature), 8) !== 0) << 2;
  }
  return found;
}

@inline function bucketOf(buckets: usize, cell: usize): usize {
  const others = load<u32>(cell, 12), length = load<u32>(cell, 8) + others;
  return buckets + (others === 0 && length <= SHORT ? LONG + SHORT - length : LONG - min(LONG, length)) * 4;
}

/**
 * Appends a band's columns. `totals` has five words: the runs, columns, pairs of lengths, unit rows and other rows so
 * far. `tallies` is 16 bytes of zeros for each feature of a band, and `work` has a word for each and 256 more.
 */
export function addBand(
  band: u32, count: usize, entries: usize, values: usize, tallies: usize, work: usize, totals: usize,
  runs: usize, used: usize, units: usize, lengths: usize, unitRows: usize, otherRows: usize, otherValues: usize,
): void {
  const buckets = work, found = buckets + 1024, foundEnd = tally(count, entries, values, tallies, found);
  const first = load<u32>(totals, 4);
  memory.fill(buckets, 0, found - buckets);
  for (let at = found; at < foundEnd; at += 4) takePlace(bucketOf(buckets, tallyOf(tallies, load<u32>(at))));
  startsFromCounts(buckets, LONG + SHORT, first);
  for (let at = found; at < foundEnd; at += 4) {
    const place = takePlace(bucketOf(buckets, tallyOf(tallies, load<u32>(at))));
    store<u32>(used + place * 4, (band << BAND_BITS) | load<u32>(at));
  }
  let column = first, cursors = load<u64>(totals, 12);
  for (let i: u32 = 0; i <= SHORT; i++) {
    const end = load<u32>(buckets + (LONG - 1 + i) * 4), run = runs + takePlace(totals) * 8;
    store<u32>(run, end - column);
    store<u32>(run, i === 0 ? 0 : SHORT + 1 - i, 4);
    for (; column < end; column++) {
      const cell = tallyOf(tallies, load<u32>(used + column * 4)), counts = load<u64>(cell, 8);
      if (i === 0) store<u64>(lengths + takePlace(totals + 8) * 8, counts);
      store<f64>(units + column * 8, load<f64>(cell));
      store<u64>(cell, cursors, 8);
      cursors += counts;
    }
  }
  store<u32>(totals, column, 4);
  store<u64>(totals, cursors, 12);
  fill(count, entries, values, tallies, unitRows, otherRows, otherValues);
  for (let at = found; at < foundEnd; at += 4) store<u64>(tallyOf(tallies, load<u32>(at)), 0, 8);
}

function fill(count: usize, entries: usize, values: usize, tallies: usize, unitRows: usize, otherRows: usize, otherValues: usize): void {
  for (const last = entries + count * 4; entries < last; entries += 4, values += 8) {
    const entry = load<u32>(entries), cell = tallyOf(tallies, entry), value = load<f64>(values);
    if (value === load<f64>(cell)) store<u16>(unitRows + takePlace(cell + 8) * 2, entry >> BAND_BITS);
    else {
      const place = takePlace(cell + 12);
      store<u16>(otherRows + place * 2, entry >> BAND_BITS);
      store<f64>(otherValues + place * 8, value);
    }
  }
}
