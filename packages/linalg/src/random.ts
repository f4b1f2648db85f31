/** A seed: any whole number, or a bigint for all 64 bits. */
export type Seed = number | bigint;

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

/**
 * Random numbers addressed by position. The draw for a row depends on the seed, the stream and the
 * row's position alone, so it is the same for any partitioning, worker count or retry.
 */
export class PositionalRandom {
  readonly #first: number;
  readonly #second: number;

  /** Different streams of one seed are independent: use one per purpose, tree or iteration. */
  constructor(seed: Seed, stream = 0) {
    const bits = BigInt.asUintN(64, BigInt(seed));
    const [low, high] = [Number(bits & 0xffffffffn), Number(bits >> 32n)];
    this.#first = mix(mix(mix(low + 0x3c6ef372) ^ high) + stream);
    this.#second = mix(mix(mix(high + 0x1b873593) ^ stream) + low);
  }

  /** What the seed and the stream come to, for making the same draws elsewhere. */
  get keys(): readonly [number, number] {
    return [this.#first, this.#second];
  }

  /** 32 random bits, as a signed integer. */
  bits(position: number): number {
    return mix(mix(position ^ this.#first) + this.#second + Math.floor(position / 2 ** 32));
  }

  /** A uniform double in [0, 1). */
  uniform(position: number): number {
    const high = this.bits(position);
    const low = mix(high + this.#first + position);
    return ((high >>> 5) * 2 ** 26 + (low >>> 6)) / 2 ** 53;
  }

  /** A standard normal draw, by the Box-Muller transform. */
  normal(position: number): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform(2 * position)));
    return radius * Math.cos(2 * Math.PI * this.uniform(2 * position + 1));
  }
}
