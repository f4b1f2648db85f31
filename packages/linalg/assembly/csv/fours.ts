// Parses short numbers four cells at a time, one a lane, in a third of the instructions that they take singly.
// Each cell is loaded so that its last byte is lane 15 of a vector. The bits of the bytes that are no digits then tell
// its shape, since the byte before its first digit is one of them. As a float, those bits give their highest in the exponent.

const WHOLE = 2;
const MAX_LENGTH = 15;
/** The exponent field of the float whose highest bit stands for the last byte. */
const LAST_BYTE = 127 + 15;
const SHAPE_BYTES = 32;

/** Fills 8,192 bytes. For each length and count of decimals: the lanes that hold digits, and the power to divide by. */
export function fillShapes(shapes: usize): void {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let length = 0; length <= MAX_LENGTH; length++) {
    let power: f64 = 1;
    for (let decimals = 0; decimals <= MAX_LENGTH; decimals++, power *= 10, shapes += SHAPE_BYTES) {
      const sources = i8x16.add(lanes, i8x16.lt_s(lanes, i8x16.splat(<i8>(decimals === 0 ? 0 : 16 - decimals))));
      v128.store(shapes, v128.or(sources, i8x16.lt_s(sources, i8x16.splat(<i8>(16 - length)))));
      store<f64>(shapes, power, 16);
    }
  }
}

/** Four numbers of four digits each, from a cell's digits. */
@inline function joinFours(digits: v128, shape: usize, tens: v128, hundreds: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(i8x16.swizzle(digits, v128.load(shape)), tens), 8), hundreds);
}

/** The magnitudes of two cells. Dividend and divisor are exact, so the quotient is correctly rounded. */
@inline function joinPair(a: v128, b: v128, shapeA: usize, shapeB: usize, tens: v128, hundreds: v128, myriads: v128, upper: v128): v128 {
  const fours = i16x8.narrow_i32x4_s(joinFours(a, shapeA, tens, hundreds), joinFours(b, shapeB, tens, hundreds));
  const eights = i32x4.dot_i16x8_s(fours, myriads);
  const high = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(eights, eights, 0, 2, 0, 2));
  const low = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(eights, eights, 1, 3, 1, 3));
  return f64x2.div(f64x2.add(f64x2.mul(high, upper), low), v128.load64_lane(shapeB, v128.load64_zero(shapeA, 16), 1, 16));
}

/** The `bitmask` of each of four vectors, as floats. */
@inline function bitsOf(a: v128, b: v128, c: v128, d: v128): v128 {
  const two = i32x4.replace_lane(i32x4.splat(i8x16.bitmask(a)), 1, i8x16.bitmask(b));
  return f32x4.convert_i32x4_s(i32x4.replace_lane(i32x4.replace_lane(two, 2, i8x16.bitmask(c)), 3, i8x16.bitmask(d)));
}

/**
 * Stores the kinds of cells from `row` on, and returns the row of the first four that are not all plain numbers of at most
 * 15 bytes after the sign. Unless `exact`, only values that may not fit 32 bits are sure to be stored.
 */
export function parseFours(cells: usize, stride: i32, row: i32, rows: i32, shapes: usize, kinds: usize, values: usize, exact: bool): i32 {
  // Vectors made from a number that the compiler cannot know stay in registers, where constants do not.
  const zero = rows >>> 31;
  const zeros = i8x16.splat(<i8>(zero + 48));
  const pastNine = i8x16.splat(<i8>(zero + 0x76));
  const pointDigits = i8x16.splat(<i8>(zero - 2));
  const lowBytes = i32x4.splat(zero + 0xff);
  const minusSigns = i32x4.splat(zero + 45);
  const zeroDigits = i32x4.splat(zero + 48);
  const exponents = i32x4.splat(zero + 0x7f800000);
  const lastBytes = i32x4.splat(zero + LAST_BYTE);
  const ones = i32x4.splat(zero + 1);
  const threes = i32x4.splat(zero + 3);
  const eights = i32x4.splat(zero + 8);
  const longestNarrow = i32x4.splat(zero + 9);
  const longest = i32x4.splat(zero + MAX_LENGTH);
  const wholes = i32x4.splat(zero + WHOLE);
  const tens = i16x8.splat(<i16>(zero + 0x0a01));
  const hundreds = i32x4.splat(zero + 0x00010064);
  const myriads = i32x4.splat(zero + 0x00012710);
  const upper = f64x2.splat(<f64>(zero + 100000000));
  const firstShape = i32x4.splat(<i32>shapes);
  for (cells += row * stride; row + 4 <= rows; row += 4, cells += stride << 2) {
    const second = cells + stride;
    const third = second + stride;
    const fourth = third + stride;
    const a = i8x16.sub(v128.load(load<u32>(cells, 4) - 16), zeros);
    const b = i8x16.sub(v128.load(load<u32>(second, 4) - 16), zeros);
    const c = i8x16.sub(v128.load(load<u32>(third, 4) - 16), zeros);
    const d = i8x16.sub(v128.load(load<u32>(fourth, 4) - 16), zeros);
    let heads = v128.load32_lane(load<u32>(second), v128.load32_zero(load<u32>(cells)), 1);
    heads = v128.load32_lane(load<u32>(fourth), v128.load32_lane(load<u32>(third), heads, 2), 3);
    const front = v128.load64_lane(second, v128.load64_zero(cells), 1);
    const back = v128.load64_lane(fourth, v128.load64_zero(third), 1);
    const sizes = i32x4.sub(v128.shuffle<i32>(front, back, 1, 3, 5, 7), v128.shuffle<i32>(front, back, 0, 2, 4, 6));

    const negative = i32x4.eq(v128.and(heads, lowBytes), minusSigns);
    const leadingZero = i32x4.eq(v128.and(v128.bitselect(i32x4.shr_u(heads, 8), heads, negative), lowBytes), zeroDigits);
    const lengths = i32x4.add(sizes, negative);
    const others = bitsOf(i8x16.add_sat_u(a, pastNine), i8x16.add_sat_u(b, pastNine), i8x16.add_sat_u(c, pastNine), i8x16.add_sat_u(d, pastNine));
    const points = bitsOf(i8x16.eq(a, pointDigits), i8x16.eq(b, pointDigits), i8x16.eq(c, pointDigits), i8x16.eq(d, pointDigits));
    const lastOther = v128.and(others, exponents);
    // The bytes after the last that is no digit, and after the last but one.
    const tail = i32x4.sub(lastBytes, i32x4.shr_u(others, 23));
    const longTail = i32x4.sub(lastBytes, i32x4.shr_u(f32x4.sub(others, lastOther), 23));
    const whole = v128.andnot(i32x4.eq(tail, lengths), v128.and(leadingZero, i32x4.gt_s(sizes, ones)));
    const pointed = v128.andnot(i32x4.eq(longTail, lengths), i32x4.gt_s(lastOther, points));
    const fraction = v128.and(pointed, i32x4.gt_s(i32x4.sub(lengths, tail), ones));
    const misfits = v128.or(i32x4.gt_s(ones, tail), i32x4.gt_s(lengths, longest));
    if (!i32x4.all_true(v128.andnot(v128.or(whole, fraction), misfits))) break;

    // The kinds after WHOLE are FRACTION and FRACTION_OR_GROUPED.
    const grouped = v128.andnot(v128.and(i32x4.eq(tail, threes), i32x4.gt_s(eights, lengths)), leadingZero);
    const found = i32x4.sub(i32x4.sub(wholes, fraction), v128.and(fraction, grouped));
    const halves = i16x8.narrow_i32x4_s(found, found);
    v128.store32_lane(kinds + row, i8x16.narrow_i16x8_s(halves, halves), 0);
    if (!exact && !v128.any_true(v128.and(whole, i32x4.gt_s(lengths, longestNarrow)))) continue;

    const shape = i32x4.add(firstShape, i32x4.shl(i32x4.add(i32x4.shl(lengths, 4), v128.and(tail, fraction)), 5));
    const ab = joinPair(a, b, i32x4.extract_lane(shape, 0), i32x4.extract_lane(shape, 1), tens, hundreds, myriads, upper);
    const cd = joinPair(c, d, i32x4.extract_lane(shape, 2), i32x4.extract_lane(shape, 3), tens, hundreds, myriads, upper);
    const target = values + (row << 3);
    v128.store(target, v128.or(ab, i64x2.shl(v128.shuffle<i32>(negative, negative, 0, 0, 1, 1), 63)));
    v128.store(target, v128.or(cd, i64x2.shl(v128.shuffle<i32>(negative, negative, 2, 2, 3, 3), 63)), 16);
  }
  return row;
}
