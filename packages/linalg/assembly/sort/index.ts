// A radix sort of doubles, least significant digit first.

const DIGIT_BITS: u64 = 11;
const DIGITS: usize = 1 << 11;
const SIGN: u64 = (<u64>1) << 63;

@inline function counterOf(counters: usize, key: u64, shift: u64): usize {
  return counters + ((<usize>(key >> shift) & (DIGITS - 1)) << 2);
}

/** Sorts doubles that are not NaN, in place. `spare` has room for as many, and `counters` for 2048 words. */
export function sortDoubles(values: usize, count: usize, spare: usize, counters: usize): void {
  const bytes = count << 3;
  // Flipping the sign bit, and all the bits of a negative number, gives keys whose unsigned order is the numbers'.
  for (let at = values; at < values + bytes; at += 8) store<u64>(at, load<u64>(at) ^ (<u64>(load<i64>(at) >> 63) | SIGN));
  let from = values, to = spare;
  for (let shift: u64 = 0; shift < 64; shift += DIGIT_BITS) {
    const end = from + bytes;
    memory.fill(counters, 0, DIGITS << 2);
    for (let at = from; at < end; at += 8) {
      const counter = counterOf(counters, load<u64>(at), shift);
      store<u32>(counter, load<u32>(counter) + 8);
    }
    if (count === 0 || <usize>load<u32>(counterOf(counters, load<u64>(from), shift)) === bytes) continue;
    for (let counter = counters, place = to; counter < counters + (DIGITS << 2); counter += 4) {
      const size = load<u32>(counter);
      store<u32>(counter, place);
      place += size;
    }
    for (let at = from; at < end; at += 8) {
      const key = load<u64>(at), counter = counterOf(counters, key, shift), place = load<u32>(counter);
      store<u64>(place, key);
      store<u32>(counter, place + 8);
    }
    to = from;
    from = from === values ? spare : values;
  }
  for (let at: usize = 0; at < bytes; at += 8) {
    store<u64>(values + at, load<u64>(from + at) ^ (<u64>(~load<i64>(from + at) >> 63) | SIGN));
  }
}
