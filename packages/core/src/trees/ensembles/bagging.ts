import type { Seed } from '@kindling/linalg';
import { treeRandom } from '../growing/feature-subsets.js';

/** How each tree samples the rows. */
export interface Bagging {
  readonly seed: Seed;
  readonly tree: number;
  readonly rate: number;
  readonly withReplacement: boolean;
}

/** How often a tree takes each of `numRows` rows from position `firstRow` on: Poisson, or else 0 or 1. */
export function drawCounts(
  { seed, tree, rate, withReplacement }: Bagging,
  firstRow: number,
  counts: Uint8Array,
): Uint8Array {
  if (!withReplacement && rate === 1) return counts.fill(1);
  // bounds[k] is the chance of at most k, out of 2^32.
  const bounds = new Float64Array(16).fill(Infinity);
  if (!withReplacement) bounds[0] = (1 - rate) * 2 ** 32;
  for (let k = 0, term = Math.exp(-rate), sum = 0; withReplacement && k < bounds.length - 1; term *= rate / ++k) {
    bounds[k] = (sum += term) * 2 ** 32;
  }
  const random = treeRandom(seed, tree, 'rows');
  const [none, one, two] = bounds;
  for (let row = 0; row < counts.length; row++) {
    const draw = random.bits(firstRow + row) >>> 0;
    let count = +(draw >= none) + +(draw >= one) + +(draw >= two);
    if (draw >= two) while (draw >= bounds[count]) count++;
    counts[row] = count;
  }
  return counts;
}
