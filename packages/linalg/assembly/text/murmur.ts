// MurmurHash3 (x86, 32 bits) with Spark's seed.

/** It is also the hash of a null term. */
const SEED: u32 = 42;

@inline function scramble(block: u32): u32 {
  return rotl<u32>(block * 0xcc9e2d51, 15) * 0x1b873593;
}

@inline function absorb(hash: u32, block: u32): u32 {
  return rotl<u32>(hash ^ scramble(block), 13) * 5 + 0xe6546b64;
}

/** Spark 2 took each byte of the tail, with its sign, for a block of its own. */
@inline function murmur(start: usize, length: u32, asSpark2: bool): u32 {
  const end = start + length;
  let hash = SEED;
  let at = start;
  for (; end - at >= 4; at += 4) hash = absorb(hash, load<u32>(at));
  if (asSpark2) for (; at != end; at++) hash = absorb(hash, <u32>(<i32>load<i8>(at)));
  // One load that ends with the term gives the tail with no branch. No array starts in memory's first bytes.
  const tail = <u32>((<u64>load<u32>(end - 4)) >> (<u64>(32 - ((end - at) << 3))));
  hash ^= scramble(tail) ^ length;
  hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return hash ^ (hash >> 16);
}

/** slots[i] = the signed hash of `bytes[offsets[i]..offsets[i + 1]]`, modulo `size`. */
export function hashTerms(
  slots: usize,
  bytes: usize,
  offsets: usize,
  valid: usize,
  count: i32,
  size: i32,
  asSpark2: i32,
): void {
  const isPowerOfTwo = (size & (size - 1)) == 0;
  for (let i: usize = 0; i < <usize>count; i++) {
    const start = load<u32>(offsets + (i << 2));
    const length = load<u32>(offsets + (i << 2), 4) - start;
    const isNull = valid != 0 && load<u8>(valid + i) == 0;
    const hash = <i32>(isNull ? SEED : murmur(bytes + start, length, asSpark2 != 0));
    const rest = isPowerOfTwo ? hash & (size - 1) : hash % size;
    store<i32>(slots + (i << 2), rest + ((rest >> 31) & size));
  }
}
