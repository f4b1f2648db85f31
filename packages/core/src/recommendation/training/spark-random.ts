// The generator behind Spark's initial factors, bit for bit. Its 64-bit state is held as two 32-bit halves.

const SCALA_ARRAY_SEED = 0x3c074a61;
const SCALA_MULTIPLIER = 0x9e3775cd9e3775cdn;

const rotate = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));

// 32-bit MurmurHash3 of exactly eight bytes.
function murmur(bytes: DataView, seed: number): number {
  let hash = seed;
  for (const at of [0, 4]) {
    hash ^= Math.imul(rotate(Math.imul(bytes.getInt32(at, true), 0xcc9e2d51), 15), 0x1b873593);
    hash = (Math.imul(rotate(hash, 13), 5) + 0xe6546b64) | 0;
  }
  hash ^= 8;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function bigEndian(value: bigint): DataView {
  const bytes = new DataView(new ArrayBuffer(8));
  bytes.setBigInt64(0, value);
  return bytes;
}

/** Scala's `byteswap64`: multiply, reverse the bytes, multiply. */
export function scrambleSeed(seed: bigint): bigint {
  return BigInt.asIntN(64, bigEndian(seed * SCALA_MULTIPLIER).getBigInt64(0, true) * SCALA_MULTIPLIER);
}

/** Spark's `XORShiftRandom`, with the draws that it inherits from `java.util.Random`. */
export class SparkRandom {
  // A typed array keeps the halves unboxed.
  readonly #state = new Int32Array(2);
  #spareGaussian = Number.NaN;

  constructor(seed: bigint) {
    const bytes = bigEndian(seed);
    this.#state[0] = murmur(bytes, SCALA_ARRAY_SEED);
    this.#state[1] = murmur(bytes, this.#state[0]);
  }

  /** 64 random bits, signed. */
  nextLong(): bigint {
    return BigInt.asIntN(64, (BigInt(this.#next()) << 32n) + BigInt(this.#next()));
  }

  /** A standard normal draw, by the polar method, which yields two at a time. */
  nextGaussian(): number {
    const spare = this.#spareGaussian;
    this.#spareGaussian = Number.NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.#nextDouble() - 1;
      const y = 2 * this.#nextDouble() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareGaussian = y * scale;
      return x * scale;
    }
  }

  #nextDouble(): number {
    return ((this.#next() & 0x3ffffff) * 2 ** 27 + (this.#next() & 0x7ffffff)) / 2 ** 53;
  }

  // state ^= state << 21; state ^= state >>> 35; state ^= state << 4
  #next(): number {
    const state = this.#state;
    const high = state[1] ^ ((state[1] << 21) | (state[0] >>> 11));
    const low = state[0] ^ (state[0] << 21) ^ (high >>> 3);
    state[1] = high ^ ((high << 4) | (low >>> 28));
    return (state[0] = low ^ (low << 4));
  }
}
