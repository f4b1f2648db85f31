// MurmurHash3 (x86, 32 bits) with Spark's seed.

/** The hash of a null term is the seed itself. */
export const MURMUR_SEED = 42;

function scramble(block: number): number {
  const mixed = Math.imul(block, 0xcc9e2d51);
  return Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593);
}

function absorb(hash: number, block: number): number {
  const mixed = hash ^ scramble(block);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

/** The hash of `bytes[start..end]`. Spark 2 took each byte of the tail, with its sign, for a block of its own. */
export function murmur3(bytes: Uint8Array, start: number, end: number, asSpark2: boolean): number {
  let hash = MURMUR_SEED;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = absorb(hash, bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
  }
  if (asSpark2) for (; at < end; at++) hash = absorb(hash, (bytes[at] << 24) >> 24);
  let tail = 0;
  for (let shift = 0; at < end; at++, shift += 8) tail |= bytes[at] << shift;
  hash ^= scramble(tail) ^ (end - start);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
