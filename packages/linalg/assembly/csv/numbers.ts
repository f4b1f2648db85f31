// Parses cells that are plain numbers. The kinds are those of the engine's files/cells/plain-cells.ts.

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
  return result == q + correction * (1 - 1e-12) ? result : NaN;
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
    } else if (load<u8>(at) == POINT && point == 0) point = at;
    else break;
  }
  if (at == first || point == first || point == at - 1 || end - first > 64 || (point == 0 && at == end)) return OTHER;
  let scale = point == 0 ? 0 : <i32>(at - point) - 1;
  if (at < end) {
    const sign = load<u8>(at, 1);
    if ((load<u8>(at) | 32) != LETTER_E) return OTHER;
    at += sign == MINUS || sign == PLUS ? 2 : 1;
    if (at >= end || end - at > 3) return OTHER;
    let exponent = 0;
    for (; at < end; at++) {
      const digit = <u32>load<u8>(at) - ZERO;
      if (digit > 9) return OTHER;
      exponent = 10 * exponent + digit;
    }
    scale += sign == MINUS ? exponent : -exponent;
  }
  if (point == 0) return UNPARSED_POWER;
  if (digits > 19 || scale < 0 || scale > LARGEST_EXACT_POWER) return UNPARSED_FRACTION;
  const value = divideExactly(whole, load<f64>(powers + (scale << 3)));
  store<f64>(target, value);
  return value == value ? FRACTION : UNPARSED_FRACTION;
}

/** The number that 16 digits spell, one a lane. */
function joinDigits(digits: v128): f64 {
  const twos = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(0x0a01)), 8);
  const fours = i32x4.dot_i16x8_s(twos, i32x4.splat(0x00010064));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat(0x00012710));
  return <f64>(<i64>i32x4.extract_lane(eights, 0) * 100000000 + <i64>i32x4.extract_lane(eights, 1));
}

/**
 * Stores the kind and value of cells that are `stride` bytes apart, and adds to the count of each kind.
 * Returns false at the first cell of another kind. `powers` holds the doubles 10^0 to 10^22.
 */
export function parseNumbers(cells: usize, stride: i32, rows: i32, quote: u8, powers: usize, kinds: usize, values: usize, counts: usize): bool {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const previousLanes = i8x16.sub(lanes, i8x16.splat(1));
  let wholes = 0;
  let fractions = 0;
  for (let row = 0; row < rows; row++, cells += stride, values += 8) {
    let start = <usize>load<u32>(cells);
    let end = <usize>load<u32>(cells, 4);
    let kind = ABSENT;
    let value: f64 = 0;
    if (end > start) {
      if (load<u8>(start) == quote) {
        start++;
        end--;
      }
      const negative = <u32>(load<u8>(start) == MINUS);
      const first = start + negative;
      const length = <i32>(end - first);
      // The cell's last byte is in the last lane, and lanes before its first digit hold zeros.
      const bytes = v128.load(end - 16);
      const inside = i8x16.gt_s(lanes, i8x16.splat(<i8>(15 - length)));
      const digits = v128.and(i8x16.sub(bytes, i8x16.splat(ZERO)), inside);
      const others = 0xffff ^ i8x16.bitmask(i8x16.eq(i8x16.min_u(digits, i8x16.splat(9)), digits));
      const point = ctz(others);
      const decimals = 15 - point;
      const before = length - decimals - 1;
      if (others == 0 && <u32>(length - 1) < 15) {
        if (<i32>(load<u8>(first) == ZERO) & <i32>(end - start > 1)) return false;
        value = joinDigits(digits);
        kind = WHOLE;
      } else if (length <= 16 && others == 1 << point && decimals > 0 && before > 0 && load<u8>(first + before) == POINT) {
        const closed = v128.bitselect(digits, i8x16.swizzle(digits, previousLanes), i8x16.gt_s(lanes, i8x16.splat(<i8>point)));
        // Both numbers are exact, so their quotient is correctly rounded.
        value = joinDigits(closed) / load<f64>(powers + (decimals << 3));
        // The next kind is FRACTION_OR_GROUPED.
        kind = FRACTION + (<i32>(decimals == 3) & <i32>(before <= 3) & <i32>(load<u8>(first) != ZERO));
      } else if (end - start == 2 && load<u16>(start) == LETTERS_NA) {
        kind = NOT_AVAILABLE;
      } else {
        kind = length > 0 ? parseLong(first, end, powers, values) : OTHER;
        if (kind == OTHER) return false;
        value = load<f64>(values);
      }
      value = reinterpret<f64>(reinterpret<u64>(value) | ((<u64>negative) << 63));
    }
    store<f64>(values, value);
    store<u8>(kinds + row, kind);
    if (kind == WHOLE) wholes++;
    else if (kind == FRACTION) fractions++;
    else addCount(counts, kind, 1);
  }
  addCount(counts, WHOLE, wholes);
  addCount(counts, FRACTION, fractions);
  return true;
}

function addCount(counts: usize, kind: i32, count: i32): void {
  store<i32>(counts + (kind << 2), load<i32>(counts + (kind << 2)) + count);
}

/** Stores doubles as 32-bit integers. Returns whether every one of the kind WHOLE fits. */
export function narrowToIntegers(values: usize, kinds: usize, rows: i32, integers: usize): bool {
  let misfits = 0;
  for (let row = 0; row < rows; row++) {
    const value = load<f64>(values + ((<usize>row) << 3));
    const integer = <i32>value;
    store<i32>(integers + ((<usize>row) << 2), integer);
    misfits |= <i32>(<f64>integer != value) & <i32>(load<u8>(kinds + row) == WHOLE);
  }
  return misfits == 0;
}
