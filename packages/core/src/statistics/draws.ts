// Draws that need more than one uniform number.
import { PositionalRandom, type Seed } from '@kindling/linalg';

/** A sequence of random numbers. */
export interface RandomSource {
  uniform(): number;
  normal(): number;
}

/** A sequence for each position, which depends on the seed and that position alone. */
export class PositionalSource implements RandomSource {
  readonly #seed: Seed;
  readonly #streams: PositionalRandom[] = [];
  #position = 0;
  #used = 0;

  constructor(seed: Seed) {
    this.#seed = seed;
  }

  /** Starts the sequence of a position. */
  at(position: number): this {
    this.#position = position;
    this.#used = 0;
    return this;
  }

  uniform(): number {
    return this.#nextStream().uniform(this.#position);
  }

  normal(): number {
    return this.#nextStream().normal(this.#position);
  }

  // Streams far from 0 keep these draws apart from those of `sample` and `randomSplit` with the same seed.
  #nextStream(): PositionalRandom {
    const index = this.#used++;
    return (this.#streams[index] ??= new PositionalRandom(this.#seed, 2 ** 30 + index));
  }
}

/** A draw from the gamma distribution of scale 1, by Marsaglia and Tsang's method (2000). */
export function drawGamma(source: RandomSource, shape: number): number {
  if (shape < 1) return drawGamma(source, shape + 1) * (1 - source.uniform()) ** (1 / shape);
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const x = source.normal();
    const root = 1 + c * x;
    if (root <= 0) continue;
    const [v, u] = [root * root * root, source.uniform()];
    if (u < 1 - 0.0331 * (x * x) ** 2 || Math.log(u) < (x * x) / 2 + d * (1 - v + Math.log(v))) return d * v;
  }
}

/** The inverse of the Poisson distribution function, from a table of every count that is not vanishingly rare. */
export function poissonQuantiles(mean: number): (uniform: number) => number {
  const reach = Math.ceil(10 * Math.sqrt(mean) + 30);
  const first = Math.max(0, Math.floor(mean) - reach);
  const sums = new Float64Array(2 * reach);
  for (let i = 0, mass = 1, sum = 0; i < sums.length; mass *= mean / (first + ++i)) sums[i] = sum += mass;
  return (uniform) => {
    const wanted = uniform * sums[sums.length - 1];
    let [low, high] = [0, sums.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sums[middle] > wanted) high = middle;
      else low = middle + 1;
    }
    return first + low;
  };
}
