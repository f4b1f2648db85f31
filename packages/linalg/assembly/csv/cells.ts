// Finds the cells of delimited text. A cell is a pair of u32: the addresses of its start and end, quotes included.

const LINE_FEED: u8 = 10;
const RETURN: u8 = 13;
const SPACE: u8 = 32;
const IRREGULAR = -1;

@inline function maskOf(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32>(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  return <u64>low | (<u64>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16)) << 32);
}

/** Stores a cell for each of `marks`, from `start` on. It may write up to ten cells more, which saves it a branch a cell. */
@inline function storeCells(marks: u64, base: usize, start: usize, cell: usize): void {
  store<u32>(cell, start);
  do {
    marks = endCell(marks, base, cell + 0);
    marks = endCell(marks, base, cell + 8);
    marks = endCell(marks, base, cell + 16);
    marks = endCell(marks, base, cell + 24);
    marks = endCell(marks, base, cell + 32);
    marks = endCell(marks, base, cell + 40);
    marks = endCell(marks, base, cell + 48);
    marks = endCell(marks, base, cell + 56);
    marks = endCell(marks, base, cell + 64);
    marks = endCell(marks, base, cell + 72);
    cell += 80;
  } while (marks !== 0);
}

/** Ends a cell at the lowest of `marks`, starts the next one after it, and gives the other marks. */
@inline function endCell(marks: u64, base: usize, cell: usize): u64 {
  const at = <u32>base + <u32>ctz(marks);
  store<u32>(cell, at, 4);
  store<u32>(cell, at + 1, 8);
  return marks & (marks - 1);
}

/** The address after the quote that closes a cell, or at least `end` if none does. */
function skipQuoted(from: usize, end: usize, quote: u8): usize {
  let at = from;
  while (at < end) {
    const quotes = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(quote)));
    if (quotes === 0) {
      at += 16;
      continue;
    }
    at += ctz(quotes) + 1;
    if (load<u8>(at) !== quote) break;
    at++;
  }
  return at;
}

/**
 * Splits text that ends with a line feed into at most `maxRows` rows of `width` cells, leaving out empty lines.
 * `second` is the second byte of the delimiter, or 0. Returns the number of rows and stores the number of bytes that
 * they take at `used`, or returns -1 at a row of another width, a stray quote or a lone carriage return. `cells` needs
 * room for 16 cells more than the text can hold.
 */
export function splitRows(text: usize, length: i32, first: u8, second: u8, quote: u8, width: i32, keepBlankRows: bool, maxRows: i32, cells: usize, used: usize): i32 {
  const end = text + length;
  const delimiters = i8x16.splat(first);
  const quotes = i8x16.splat(quote);
  // The text's last byte is a line feed. Vectors that come from a load stay in registers, where constants do not.
  const lineFeeds = i8x16.splat(load<u8>(end - 1));
  const returns = i8x16.splat(load<u8>(end - 1) + (RETURN - LINE_FEED));
  const gap: usize = second === 0 ? 1 : 2;
  const blankLength: usize = keepBlankRows ? 0 : gap * (width - 1);
  let rows = 0;
  let rowStart = text;
  let start = text;
  let cell = cells;
  let lastCell = cells + ((<usize>(width - 1)) << 3);
  let base = text;
  while (base < end) {
    const a = v128.load(base);
    const b = v128.load(base, 16);
    const c = v128.load(base, 32);
    const d = v128.load(base, 48);
    const lineEnds = maskOf(i8x16.eq(a, lineFeeds), i8x16.eq(b, lineFeeds), i8x16.eq(c, lineFeeds), i8x16.eq(d, lineFeeds));
    let marks = lineEnds | maskOf(i8x16.eq(a, delimiters), i8x16.eq(b, delimiters), i8x16.eq(c, delimiters), i8x16.eq(d, delimiters));
    const oddA = v128.or(i8x16.eq(a, quotes), i8x16.eq(a, returns));
    const oddB = v128.or(i8x16.eq(b, quotes), i8x16.eq(b, returns));
    const oddC = v128.or(i8x16.eq(c, quotes), i8x16.eq(c, returns));
    const oddD = v128.or(i8x16.eq(d, quotes), i8x16.eq(d, returns));
    if (v128.any_true(v128.or(v128.or(oddA, oddB), v128.or(oddC, oddD)))) marks |= maskOf(oddA, oddB, oddC, oddD);
    else if (second === 0 && start <= base && end - base >= 64 && marks !== 0) {
      // With no quote or return here, every mark ends a cell, provided that each line ends in its row's last one.
      let ends = lineEnds;
      let nextRows = rows;
      let nextStart = rowStart;
      let nextLast = lastCell;
      for (; ends !== 0; ends &= ends - 1) {
        const at = base + <usize>ctz(ends);
        const before = <usize>popcnt(marks & (ends - 1) & ~ends);
        if (cell + (before << 3) !== nextLast || at === nextStart || at - nextStart === blankLength) break;
        nextRows++;
        nextStart = at + 1;
        nextLast += (<usize>width) << 3;
      }
      const nextCell = cell + ((<usize>popcnt(marks)) << 3);
      if (ends === 0 && nextRows < maxRows && nextCell <= nextLast) {
        storeCells(marks, base, start, cell);
        rows = nextRows;
        rowStart = nextStart;
        lastCell = nextLast;
        cell = nextCell;
        base += 64;
        start = base - <usize>clz(marks);
        continue;
      }
    }
    if (end - base < 64) marks &= ((<u64>1) << (end - base)) - 1;
    let next = base + 64;
    for (; marks !== 0; marks &= marks - 1) {
      const at = base + <usize>ctz(marks);
      const mark = load<u8>(at);
      if (at < start) continue;
      if (mark === first) {
        if (second !== 0 && load<u8>(at, 1) !== second) {
          if (second === SPACE && (load<u8>(at, 1) <= RETURN || load<u8>(at, 1) === quote || load<u8>(at, 1) === first)) return IRREGULAR;
          continue;
        }
        if (cell === lastCell) return IRREGULAR;
        store<u32>(cell, start);
        store<u32>(cell, at, 4);
        cell += 8;
        start = at + gap;
      } else if (mark === quote) {
        if (at !== start) continue;
        next = skipQuoted(at + 1, end, quote);
        if (next >= end) break;
        const after = load<u8>(next);
        if (after !== LINE_FEED && after !== RETURN && (after !== first || (second !== 0 && load<u8>(next, 1) !== second))) return IRREGULAR;
        break;
      } else {
        if (mark === RETURN && load<u8>(at, 1) !== LINE_FEED) return IRREGULAR;
        if (at !== rowStart) {
          if (cell !== lastCell) return IRREGULAR;
          store<u32>(cell, start);
          store<u32>(cell, at, 4);
          if (at - rowStart !== blankLength) {
            rows++;
            lastCell += (<usize>width) << 3;
          }
          cell = lastCell - ((<usize>(width - 1)) << 3);
        }
        rowStart = start = at + (mark === RETURN ? 2 : 1);
        if (rows === maxRows) {
          next = end;
          break;
        }
      }
    }
    base = next;
  }
  store<u32>(used, rowStart - text);
  return rows;
}

/** Copies the text of cells that are `stride` bytes apart, without their quotes. Returns the number that are null. */
export function copyCells(cells: usize, stride: i32, rows: i32, quote: u8, offsets: usize, bytes: usize, valid: usize): i32 {
  let to = bytes;
  let nulls = 0;
  store<i32>(offsets, 0);
  for (let row = 0; row < rows; row++, cells += stride) {
    const start = <usize>load<u32>(cells);
    const end = <usize>load<u32>(cells, 4);
    if (end > start && load<u8>(start) === quote) {
      for (let at = start + 1; at < end - 1; at++) {
        const byte = load<u8>(at);
        store<u8>(to++, byte);
        if (byte === quote) at++;
      }
    } else {
      for (let at: usize = 0; at < end - start; at += 16) v128.store(to + at, v128.load(start + at));
      to += end - start;
    }
    store<u8>(valid + row, end > start);
    nulls += <i32>(end === start);
    store<i32>(offsets + ((<usize>row) << 2), <i32>(to - bytes), 4);
  }
  return nulls;
}
