// Parses cells that are plain numbers. The kinds are those of the engine's files/cells/plain-cells.ts.
import { fillShapes, parseFours } from './fours';

const OTHER = 0;
const ABSENT = 1;
const WHOLE = 2;
const FRACTION = 3;
const NOT_AVAILABLE = 7;
const UNPARSED_FRACTION = 8;
const UNPARSED_POWER = 9;

const PLUS: u8 = 43;
const MINUS: u8 = 45;
const POINT: u8 = 46;
const ZERO: u8 = 48;
const LETTER_E: u8 = 101;
const LETTERS_NA: u16 = 0x414e;
const LARGEST_EXACT_POWER = 22;

// Offsets in the tables, after the powers of ten. The vector at LAST_LANES + n is a mask of the last n lanes.
const LAST_LANES = 192;
const VECTORS = 224;
const INNER_CELL = 304;
const SHAPES = 320;

// Where `parseFours` stops within a few rows, starting it costs more than it saves, so the next ones are parsed singly.
const MIN_FOURS_ROWS = 8;
const SINGLE_ROWS = 32;

/** The upper 26 bits of a double, by Veltkamp's splitting. */
function upperHalf(x: f64): f64 {
  const scaled = x * 134217729.0;
  return scaled - (scaled - x);
}

/** whole / power, correctly rounded, or NaN if it is too near a tie to tell. Dekker's product gives the remainder. */
function divideExactly(whole: u64, power: f64): f64 {
  const high = <f64>whole;
  const low = <f64>(<i64>(whole - <u64>high));
  const q = high / power;
  const qHigh = upperHalf(q);
  const qLow = q - qHigh;
  const pHigh = upperHalf(power);
  const pLow = power - pHigh;
  const product = q * power;
  const error = qHigh * pHigh - product + qHigh * pLow + qLow * pHigh + qLow * pLow;
  const correction = (high - product - error + low) / power;
  const result = q + correction * (1 + 1e-12);
  return result === q + correction * (1 - 1e-12) ? result : NaN;
}

/** Parses an unsigned number that has an exponent or too many digits for one vector, and returns its kind. */
function parseLong(first: usize, end: usize, powers: usize, target: usize): i32 {
  let whole: u64 = 0;
  let digits = 0;
  let point: usize = 0;
  let at = first;
  for (; at < end; at++) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit <= 9) {
      whole = 10 * whole + digit;
      digits += <i32>(digits > 0 || digit > 0);
    } else if (load<u8>(at) === POINT && point === 0) point = at;
    else break;
  }
  if (at === first || point === first || point === at - 1 || end - first > 64 || (point === 0 && at === end)) return OTHER;
  let scale = point === 0 ? 0 : <i32>(at - point) - 1;
  if (at < end) {
    const sign = load<u8>(at, 1);
    if ((load<u8>(at) | 32) !== LETTER_E) return OTHER;
    at += sign === MINUS || sign === PLUS ? 2 : 1;
    if (at >= end || end - at > 3) return OTHER;
    let exponent = 0;
    for (; at < end; at++) {
      const digit = <u32>load<u8>(at) - ZERO;
      if (digit > 9) return OTHER;
      exponent = 10 * exponent + digit;
    }
    scale += sign === MINUS ? exponent : -exponent;
  }
  if (point === 0) return UNPARSED_POWER;
  if (digits > 19 || scale < 0 || scale > LARGEST_EXACT_POWER) return UNPARSED_FRACTION;
  const value = divideExactly(whole, load<f64>(powers + (scale << 3)));
  store<f64>(target, value);
  return isNaN(value) ? UNPARSED_FRACTION : FRACTION;
}

/** The number that 16 digits spell, one a lane. The weights join them by twos, fours and eights. */
function joinDigits(digits: v128, tens: v128, hundreds: v128, myriads: v128): f64 {
  const fours = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, tens), 8), hundreds);
  const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), myriads), 0);
  return <f64>((eights & 0xffffffff) * 100000000 + (eights >> 32));
}

/** Fills the 8,816 bytes that `parseNumbers` reads. Vectors that are loaded stay in registers, where constants do not. */
export function fillTables(tables: usize): void {
  let power: f64 = 1;
  for (let i = 0; i <= LARGEST_EXACT_POWER; i++, power *= 10) store<f64>(tables + (i << 3), power);
  v128.store(tables, i8x16.splat(0), LAST_LANES);
  v128.store(tables, i8x16.splat(-1), LAST_LANES + 16);
  v128.store(tables, i8x16.splat(ZERO), VECTORS);
  v128.store(tables, i8x16.splat(9), VECTORS + 16);
  v128.store(tables, i16x8.splat(0x0a01), VECTORS + 32);
  v128.store(tables, i32x4.splat(0x00010064), VECTORS + 48);
  v128.store(tables, i32x4.splat(0x00012710), VECTORS + 64);
  fillShapes(tables + SHAPES);
}

/** Parses unquoted cells of at most 15 digits from `row` on, and returns the row of the first that is something else. */
function parseShort(cells: usize, stride: i32, row: i32, rows: i32, tables: usize, kinds: usize, values: usize, exact: bool): i32 {
  const zeros = v128.load(tables, VECTORS);
  const nines = v128.load(tables, VECTORS + 16);
  const tens = v128.load(tables, VECTORS + 32);
  const hundreds = v128.load(tables, VECTORS + 48);
  const myriads = v128.load(tables, VECTORS + 64);
  const nothing = v128.load(tables, LAST_LANES);
  for (cells += row * stride; row < rows; row++, cells += stride) {
    const start = load<u32>(cells);
    const end = load<u32>(cells, 4);
    const negative = <u32>(load<u8>(start) === MINUS);
    const first = start + negative;
    const length = end - first;
    if (length - 1 >= 16) break;
    // The cell's last byte is in the last lane, and lanes before its first digit hold zeros.
    let digits = v128.and(i8x16.sub(v128.load(end - 16), zeros), v128.load(tables + length, LAST_LANES));
    const others = i8x16.bitmask(i8x16.eq(i8x16.min_u(digits, nines), digits)) ^ 0xffff;
    const leadingZero = <u32>(load<u8>(first) === ZERO);
    let decimals: u32 = 0;
    if (others === 0) {
      if ((leadingZero & <u32>(end - start > 1)) | <u32>(length === 16)) break;
      store<u8>(kinds + row, WHOLE);
      if (!exact && length >= 10) exact = true;
    } else {
      decimals = clz(others) - 16;
      if (others & (others - 1) || decimals === 0 || decimals + 2 > length || load<u8>(end - decimals - 1) !== POINT) break;
      // The next kind is FRACTION_OR_GROUPED.
      store<u8>(kinds + row, FRACTION + (decimals === 3 ? <u32>(length <= 7) & (leadingZero ^ 1) : 0));
    }
    if (!exact) continue;
    if (others !== 0) {
      const moved = i8x16.shuffle(nothing, digits, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
      digits = v128.bitselect(digits, moved, v128.load(tables + decimals, LAST_LANES));
    }
    // Both numbers are exact, so their quotient is correctly rounded.
    const value = joinDigits(digits, tens, hundreds, myriads) / load<f64>(tables + (decimals << 3));
    store<u64>(values + (row << 3), reinterpret<u64>(value) | ((<u64>negative) << 63));
  }
  return row;
}

/** Parses any other cell, and returns its kind. */
function parseCell(start: usize, end: usize, quote: u8, tables: usize, target: usize): i32 {
  store<f64>(target, 0);
  if (end === start) return ABSENT;
  if (load<u8>(start) === quote) {
    const inner = tables + INNER_CELL;
    store<u32>(inner, ++start);
    store<u32>(inner, --end, 4);
    if (parseShort(inner, 0, 0, 1, tables, inner + 8, target, true) === 1) return load<u8>(inner, 8);
  }
  if (end - start === 2 && load<u16>(start) === LETTERS_NA) return NOT_AVAILABLE;
  const negative = load<u8>(start) === MINUS;
  const kind = parseLong(start + <usize>negative, end, tables, target);
  if (negative) store<f64>(target, -load<f64>(target));
  return kind;
}

/**
 * Stores the kind and value of cells that are `stride` bytes apart, and adds to the count of each kind. Returns false
 * at the first cell of another kind. Unless `exact`, only values that may not fit 32 bits are sure to be stored.
 */
export function parseNumbers(cells: usize, stride: i32, rows: i32, quote: u8, tables: usize, kinds: usize, values: usize, counts: usize, exact: bool): bool {
  if (!exact) clear(values, rows);
  let row = 0;
  while (row < rows) {
    const from = row;
    row = parseFours(cells, stride, row, rows, tables + SHAPES, kinds, values, exact);
    const stop = min(rows, row + (row - from < MIN_FOURS_ROWS ? SINGLE_ROWS : 4));
    for (; (row = parseShort(cells, stride, row, stop, tables, kinds, values, exact)) < stop; row++) {
      const cell = cells + row * stride;
      const kind = parseCell(load<u32>(cell), load<u32>(cell, 4), quote, tables, values + (row << 3));
      if (kind === OTHER) return false;
      store<u8>(kinds + row, kind);
    }
  }
  row = 0;
  for (; row + 16 <= rows; row += 16) {
    const kind = load<u8>(kinds + row);
    if (i8x16.all_true(i8x16.eq(v128.load(kinds + row), i8x16.splat(kind)))) addCount(counts, kind, 16);
    else for (let at = row; at < row + 16; at++) addCount(counts, load<u8>(kinds + at), 1);
  }
  for (; row < rows; row++) addCount(counts, load<u8>(kinds + row), 1);
  return true;
}

/** In shared memory, `memory.fill` is several times slower. */
function clear(values: usize, rows: i32): void {
  let row = 0;
  for (; row + 4 <= rows; row += 4) {
    v128.store(values + (row << 3), f64x2.splat(0));
    v128.store(values + (row << 3), f64x2.splat(0), 16);
  }
  for (; row < rows; row++) store<f64>(values + (row << 3), 0);
}

function addCount(counts: usize, kind: i32, count: i32): void {
  store<i32>(counts + (kind << 2), load<i32>(counts + (kind << 2)) + count);
}

/** Stores doubles as 32-bit integers. Returns whether every one of the kind WHOLE fits. */
export function narrowToIntegers(values: usize, kinds: usize, rows: i32, integers: usize): bool {
  // Adding 1.5 * 2^52 leaves an integer in the low bits, far faster than a conversion that saturates.
  const shift = f64x2.splat(6755399441055744.0);
  let row = 0;
  for (; row + 4 <= rows; row += 4) {
    const front = v128.load(values + ((<usize>row) << 3));
    const back = v128.load(values + ((<usize>row) << 3), 16);
    const four = v128.shuffle<i32>(f64x2.add(front, shift), f64x2.add(back, shift), 0, 2, 4, 6);
    const frontDiffers = f64x2.ne(f64x2.convert_low_i32x4_s(four), front);
    const backDiffers = f64x2.ne(f64x2.convert_low_i32x4_s(v128.shuffle<i32>(four, four, 2, 3, 2, 3)), back);
    if (v128.any_true(v128.or(frontDiffers, backDiffers))) break;
    v128.store(integers + ((<usize>row) << 2), four);
  }
  let misfits = 0;
  for (; row < rows; row++) {
    const value = load<f64>(values + ((<usize>row) << 3));
    const integer = <i32>value;
    store<i32>(integers + ((<usize>row) << 2), integer);
    misfits |= <i32>(<f64>integer !== value) & <i32>(load<u8>(kinds + row) === WHOLE);
  }
  return misfits === 0;
}
