/** The losses of boosting. `logistic` takes labels of 0 and 1, and scores that are half the log odds. */
export type LossName = 'logistic' | 'squared' | 'absolute' | 'softmax';

/** A loss of one score, as Spark defines it. */
export interface ScalarLoss {
  /** What the first tree is fitted to. */
  target(label: number): number;
  error(label: number, score: number): number;
  /** The negative gradient, which each later tree is fitted to. */
  descent(label: number, score: number): number;
}

const signOf = (label: number): number => 2 * label - 1;

/** Spark's three losses. */
export const SCALAR_LOSSES: Readonly<Record<Exclude<LossName, 'softmax'>, ScalarLoss>> = {
  logistic: {
    target: signOf,
    error(label, score) {
      const margin = 2 * signOf(label) * score;
      return 2 * (Math.max(-margin, 0) + Math.log1p(Math.exp(-Math.abs(margin))));
    },
    descent: (label, score) => (4 * signOf(label)) / (1 + Math.exp(2 * signOf(label) * score)),
  },
  squared: {
    target: (label) => label,
    error: (label, score) => (label - score) * (label - score),
    descent: (label, score) => 2 * (label - score),
  },
  absolute: {
    target: (label) => label,
    error: (label, score) => Math.abs(label - score),
    descent: (label, score) => (label - score < 0 ? -1 : 1),
  },
};

/** Writes the log of the sum of the exponentials of each row's scores. */
export function writeLogSums(scores: readonly Float64Array[], logSums: Float64Array): void {
  for (let row = 0; row < logSums.length; row++) {
    let [largest, sum] = [-Infinity, 0];
    for (const own of scores) largest = Math.max(largest, own[row]);
    for (const own of scores) sum += Math.exp(own[row] - largest);
    logSums[row] = largest + Math.log(sum);
  }
}
