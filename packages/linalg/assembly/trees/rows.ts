// A node's rows are a list of 32-bit row numbers. `sides` has a byte for each bin: 0 for left, 1 for right.
import { binAt } from './bins';

@inline function distribute(
  rows: usize,
  end: usize,
  column: usize,
  wide: bool,
  sides: usize,
  left: usize,
  right: usize,
): usize {
  // Each row is stored on both sides and only its own side advances, so there is no branch to mispredict.
  for (; rows + 8 <= end; rows += 8) {
    const first = load<u32>(rows);
    const second = load<u32>(rows, 4);
    const firstStep = (<usize>load<u8>(sides + binAt(column, first, wide))) << 2;
    const secondStep = (<usize>load<u8>(sides + binAt(column, second, wide))) << 2;
    store<u32>(left, first);
    store<u32>(right, first);
    left += firstStep ^ 4;
    right += firstStep;
    store<u32>(left, second);
    store<u32>(right, second);
    left += secondStep ^ 4;
    right += secondStep;
  }
  if (rows < end) {
    const row = load<u32>(rows);
    store<u32>(left, row);
    store<u32>(right, row);
    if (!load<u8>(sides + binAt(column, row, wide))) left += 4;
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
  target: usize,
  spare: usize,
): u32 {
  const end = rows + (count << 2);
  const middle = wide
    ? distribute(rows, end, column, true, sides, target, spare)
    : distribute(rows, end, column, false, sides, target, spare);
  memory.copy(middle, spare, target + (count << 2) - middle);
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
