// A node's rows are a list of 32-bit row numbers. `sides` has a byte for each bin: 0 for left, 1 for right.
import { binAt } from './bins';
import { copyBytes } from './histogram';

/** Writes the 512 bytes of `packers`: for each way that four rows can go, a shuffle for each side. */
export function writePackers(table: usize): void {
  for (let goRight = 0; goRight < 16; goRight++) {
    for (let side = 0; side < 2; side++, table += 16) {
      for (let lane = 0, at = table; lane < 4; lane++) {
        store<u32>(at, 0x03020100 + lane * 0x04040404);
        if (((goRight >> lane) & 1) == side) at += 4;
      }
    }
  }
}

@inline function sideOf(row: usize, column: usize, wide: bool, sides: usize): usize {
  return <usize>load<u8>(sides + binAt(column, load<u32>(row), wide));
}

@inline function distribute(
  rows: usize,
  end: usize,
  column: usize,
  wide: bool,
  sides: usize,
  packers: usize,
  left: usize,
  right: usize,
): usize {
  // Four rows are stored on both sides, each side's own in front, so there is no branch to mispredict.
  for (; rows + 16 <= end; rows += 16) {
    const four = v128.load(rows);
    const front = sideOf(rows, column, wide, sides) + (sideOf(rows + 4, column, wide, sides) << 1);
    const back = sideOf(rows + 8, column, wide, sides) + (sideOf(rows + 12, column, wide, sides) << 1);
    const goRight = front + (back << 2);
    const shuffles = packers + (goRight << 5);
    v128.store(left, i8x16.swizzle(four, v128.load(shuffles)));
    v128.store(right, i8x16.swizzle(four, v128.load(shuffles, 16)));
    const step = popcnt(goRight) << 2;
    left += 16 - step;
    right += step;
  }
  for (; rows < end; rows += 4) {
    const step = sideOf(rows, column, wide, sides) << 2;
    store<u32>(left, load<u32>(rows));
    store<u32>(right, load<u32>(rows));
    left += step ^ 4;
    right += step;
  }
  return left;
}

/** Writes the rows that go left, then the others, each in their old order. Returns how many went left. */
export function splitRows(
  rows: usize,
  count: u32,
  column: usize,
  wide: bool,
  sides: usize,
  packers: usize,
  target: usize,
  spare: usize,
): u32 {
  const end = rows + (count << 2);
  const middle = wide
    ? distribute(rows, end, column, true, sides, packers, target, spare)
    : distribute(rows, end, column, false, sides, packers, target, spare);
  copyBytes(middle, spare, target + (count << 2) - middle);
  return <u32>((middle - target) >> 2);
}

/** Sets `leaves[row]` to `leaf` plus the row's side, or to `leaf` alone when `column` is absent. */
export function markLeaves(
  rows: usize,
  count: u32,
  column: usize,
  wide: bool,
  sides: usize,
  leaf: u32,
  leaves: usize,
): void {
  const end = rows + (count << 2);
  if (!column) {
    for (; rows < end; rows += 4) store<u32>(leaves + (load<u32>(rows) << 2), leaf);
    return;
  }
  for (; rows < end; rows += 4) {
    const row = load<u32>(rows);
    store<u32>(leaves + (row << 2), leaf + load<u8>(sides + binAt(column, row, wide)));
  }
}

/** to[row] = from[row] + values[leaves[row]]. */
export function addLeafScores(from: usize, leaves: usize, values: usize, count: u32, to: usize): void {
  for (const end = leaves + (count << 2); leaves < end; leaves += 4, from += 8, to += 8) {
    store<f64>(to, load<f64>(from) + load<f64>(values + (load<u32>(leaves) << 3)));
  }
}

/** Looks up, for the listed sparse rows, the feature whose cells are `first` to `end`, into a two-byte column. */
export function expandSparseColumn(
  extents: usize,
  entries: usize,
  rows: usize,
  count: u32,
  first: u32,
  end: u32,
  zeroBin: u32,
  column: usize,
): void {
  for (const last = rows + (count << 2); rows < last; rows += 4) {
    const row = load<u32>(rows);
    const rowEnd = load<u32>(extents + (row << 3), 4);
    let low = load<u32>(extents + (row << 3));
    for (let high = rowEnd; low < high; ) {
      const middle = (low + high) >> 1;
      if (load<u32>(entries + (middle << 2)) < first) low = middle + 1;
      else high = middle;
    }
    const cell = low < rowEnd ? load<u32>(entries + (low << 2)) : end;
    store<u16>(column + (row << 1), <u16>(cell < end ? cell - first : zeroBin));
  }
}
