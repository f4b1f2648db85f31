// Writes what each row adds to its cells, in the forms that `Criterion` lists.
import type { BlockWork } from '../growing/block-work.js';

/** For gini and entropy. */
export function writeClassPairs({ data: { labels, weights }, state, plan }: BlockWork, counts: Uint8Array): void {
  const [own, counted] = state.pairs;
  for (let row = 0; row < counts.length; row++) {
    const side = labels[row] & 1;
    own[2 * row + side] = plan.weighted ? counts[row] * weights[row] : counts[row];
    own[2 * row + 1 - side] = 0;
    if (plan.weighted) counted[2 * row] = counts[row];
  }
}

/** For the variance of `targets`. */
export function writeVariancePairs({ data, state, plan }: BlockWork, counts: Uint8Array, targets: Float64Array): void {
  const [first, second] = state.pairs;
  for (let row = 0; row < counts.length; row++) {
    const weight = plan.weighted ? counts[row] * data.weights[row] : counts[row];
    first[2 * row] = weight;
    first[2 * row + 1] = weight * targets[row];
    second[2 * row] = weight * targets[row] * targets[row];
    second[2 * row + 1] = counts[row];
  }
}
