// Parquet's "RLE" encoding of small integers: runs of one value, and runs of packed bits.

// Offsets in the state, which starts as zeros.
const NEXT_RUN = 0;
const LEFT = 4;
const VALUE = 8;
const BIT = 12;
const PACKED: u32 = 0xffffffff;
/** Four values this wide fit one 64-bit load, at any bit of its first byte. */
const MAX_QUAD_WIDTH: u32 = 14;

/** Unpacks values into the words from `target` up to `end`, and returns whether all are below `limit`. */
function unpack(bytes: usize, bit: u32, width: u32, limit: u32, target: usize, end: usize): bool {
  const mask = ((<u32>1) << width) - 1;
  if (width > 0 && width <= MAX_QUAD_WIDTH) {
    // Vectors have no shift by lane, so a product lifts each of four values to the top of its lane.
    const lifts = i32x4(1 << (32 - width), 1 << (32 - 2 * width), 1 << (32 - width), 1 << (32 - 2 * width));
    let greatest = i32x4.splat(0);
    for (; target + 16 <= end; target += 16, bit += 4 * width) {
      const word = load<u64>(bytes + (bit >> 3)) >> (bit & 7);
      const halves = i64x2(word, word >> (2 * width));
      const values = i32x4.shr_u(i32x4.mul(i32x4.shuffle(halves, halves, 0, 0, 2, 2), lifts), 32 - width);
      greatest = i32x4.max_s(greatest, values);
      v128.store(target, values);
    }
    if (v128.any_true(i32x4.ge_u(greatest, i32x4.splat(limit)))) return false;
  }
  for (; target < end; target += 4, bit += width) {
    const value = <u32>(load<u64>(bytes + (bit >> 3)) >> (bit & 7)) & mask;
    if (value >= limit) return false;
    store<u32>(target, value);
  }
  return true;
}

/** Reads the header of the next run into `state`. Returns false if there is none. */
function startRun(bytes: usize, length: u32, width: u32, state: usize): bool {
  let at = load<u32>(state, NEXT_RUN);
  let header: u32 = 0;
  for (let shift: u32 = 0, byte: u32 = 0x80; byte >= 0x80; shift += 7) {
    if (shift === 28 || at >= length) return false;
    byte = load<u8>(bytes + at++);
    header |= (byte & 0x7f) << shift;
  }
  const packed = (header & 1) === 1;
  const size = packed ? (header >> 1) * width : (width + 7) >> 3;
  const value = load<u32>(bytes + at) & <u32>(((<u64>1) << (size << 3)) - 1);
  if (!packed && (at + size > length || value >> width !== 0)) return false;
  store<u32>(state, at + size, NEXT_RUN);
  store<u32>(state, packed ? (header >> 1) << 3 : header >> 1, LEFT);
  store<u32>(state, packed ? PACKED : value, VALUE);
  store<u32>(state, at << 3, BIT);
  return true;
}

/**
 * Passes over `skip` values of `width` bits (at most 30), and stores the next `count`. The four words of `state` keep
 * the place. Returns false if the runs end first, or if a stored value is not below `limit`.
 */
export function readRuns(bytes: usize, length: u32, width: u32, state: usize, skip: u32, count: u32, limit: u32, target: usize): bool {
  while (skip + count > 0) {
    if (load<u32>(state, LEFT) === 0 && !startRun(bytes, length, width, state)) return false;
    const some = min(load<u32>(state, LEFT), skip > 0 ? skip : count);
    const value = load<u32>(state, VALUE);
    const bit = load<u32>(state, BIT);
    store<u32>(state, load<u32>(state, LEFT) - some, LEFT);
    if (value === PACKED) {
      if (<u64>bit + <u64>some * width > (<u64>length) << 3) return false;
      store<u32>(state, bit + some * width, BIT);
    }
    if (skip > 0) {
      skip -= some;
      continue;
    }
    const end = target + (some << 2);
    if (value === PACKED ? !unpack(bytes, bit, width, limit, target, end) : value >= limit) return false;
    if (value !== PACKED) for (; target < end; target += 16) v128.store(target, i32x4.splat(value));
    target = end;
    count -= some;
  }
  return true;
}
