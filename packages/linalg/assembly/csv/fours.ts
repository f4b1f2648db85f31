// Parses short numbers four cells at a time, one a lane, in about half the instructions that they take singly.
// Each cell is loaded so that its last byte is lane 15 of a vector. The bits of the bytes that are no digits then tell
// its shape, since the byte before its first digit is one of them. As a float, those bits give their highest in the exponent.

const WHOLE = 2;
const MAX_LENGTH = 15;
/** The exponent field of the float whose highest bit stands for the last byte. */
const LAST_BYTE = 127 + 15;
const SHAPE_BYTES = 32;
/** The offset of the vectors that `parseFours` loads. Constants would be built again on every turn of its loop. */
const VECTORS = 8192;

/** Fills 8,496 bytes. For each length and count of decimals: the lanes that hold digits, and the power to divide by. */
export function fillShapes(shapes: usize): void {
  v128.store(shapes, i8x16.splat(48), VECTORS + 0);
  v128.store(shapes, i8x16.splat(0x76), VECTORS + 16);
  v128.store(shapes, i8x16.splat(-2), VECTORS + 32);
  v128.store(shapes, i32x4.splat(0xff), VECTORS + 48);
  v128.store(shapes, i32x4.splat(45), VECTORS + 64);
  v128.store(shapes, i32x4.splat(48), VECTORS + 80);
  v128.store(shapes, i32x4.splat(0x7f800000), VECTORS + 96);
  v128.store(shapes, i32x4.splat(LAST_BYTE), VECTORS + 112);
  v128.store(shapes, i32x4.splat(1), VECTORS + 128);
  v128.store(shapes, i32x4.splat(3), VECTORS + 144);
  v128.store(shapes, i32x4.splat(8), VECTORS + 160);
  v128.store(shapes, i32x4.splat(9), VECTORS + 176);
  v128.store(shapes, i32x4.splat(MAX_LENGTH), VECTORS + 192);
  v128.store(shapes, i32x4.splat(WHOLE), VECTORS + 208);
  v128.store(shapes, i16x8.splat(0x0a01), VECTORS + 224);
  v128.store(shapes, i32x4.splat(0x00010064), VECTORS + 240);
  v128.store(shapes, i32x4.splat(0x00012710), VECTORS + 256);
  v128.store(shapes, f64x2.splat(1e8), VECTORS + 272);
  v128.store(shapes, i32x4.splat(<i32>shapes), VECTORS + 288);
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

/** A bit for each byte that is no digit, and above those, a bit for each point. */
@inline function marksOf(digits: v128, pastNine: v128, pointDigits: v128): i32 {
  return i8x16.bitmask(i8x16.add_sat_u(digits, pastNine)) | (i8x16.bitmask(i8x16.eq(digits, pointDigits)) << 16);
}

/**
 * Stores the kinds of cells from `row` on, and returns the row of the first four that are not all plain numbers of at most
 * 15 bytes after the sign. Unless `exact`, only values that may not fit 32 bits are sure to be stored.
 */
export function parseFours(cells: usize, stride: i32, row: i32, rows: i32, shapes: usize, kinds: usize, values: usize, exact: bool): i32 {
  const zeros = v128.load(shapes, VECTORS + 0);
  const pastNine = v128.load(shapes, VECTORS + 16);
  const pointDigits = v128.load(shapes, VECTORS + 32);
  const lowBytes = v128.load(shapes, VECTORS + 48);
  const minusSigns = v128.load(shapes, VECTORS + 64);
  const zeroDigits = v128.load(shapes, VECTORS + 80);
  const exponents = v128.load(shapes, VECTORS + 96);
  const lastBytes = v128.load(shapes, VECTORS + 112);
  const ones = v128.load(shapes, VECTORS + 128);
  const threes = v128.load(shapes, VECTORS + 144);
  const eights = v128.load(shapes, VECTORS + 160);
  const longestNarrow = v128.load(shapes, VECTORS + 176);
  const longest = v128.load(shapes, VECTORS + 192);
  const wholes = v128.load(shapes, VECTORS + 208);
  const tens = v128.load(shapes, VECTORS + 224);
  const hundreds = v128.load(shapes, VECTORS + 240);
  const myriads = v128.load(shapes, VECTORS + 256);
  const upper = v128.load(shapes, VECTORS + 272);
  const firstShape = v128.load(shapes, VECTORS + 288);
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
    const left = i32x4.replace_lane(i32x4.splat(marksOf(a, pastNine, pointDigits)), 1, marksOf(b, pastNine, pointDigits));
    const marks = i32x4.replace_lane(i32x4.replace_lane(left, 2, marksOf(c, pastNine, pointDigits)), 3, marksOf(d, pastNine, pointDigits));
    const others = f32x4.convert_i32x4_s(i32x4.shr_u(i32x4.shl(marks, 16), 16));
    const points = f32x4.convert_i32x4_s(i32x4.shr_u(marks, 16));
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
