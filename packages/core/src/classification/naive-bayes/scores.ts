// The raw score of each class: the logarithm of its prior times the likelihood of the row.
import { defineColumnFunction, denseColumn, quote, type VectorColumn } from '@kindling/engine';
import { addRowProduct, DataError, denseRowAt, rowStart, transposed, type KernelSpace } from '@kindling/linalg';
import { checkedVectors, type VectorInput } from '../../prediction/features.js';
import { checkFeatures } from './feature-check.js';
import type { NaiveBayesType } from './params.js';

/** What naive Bayes learns. The tables are row-major, classes x features. */
export interface NaiveBayesData {
  readonly size: number;
  /** The logarithm of each class's prior. */
  readonly pi: Float64Array;
  /** The logarithm of each feature's probability; for a Gaussian model, its mean. */
  readonly theta: Float64Array;
  /** For a Gaussian model, each feature's variance. Otherwise empty. */
  readonly sigma: Float64Array;
}

type Scorer = (rows: VectorColumn, space: KernelSpace) => Float64Array;

/** offsets + rows x table'. */
function linearScorer(offsets: Float64Array, table: Float64Array, size: number): Scorer {
  const k = offsets.length;
  const columns = transposed(table, k, size);
  return (rows, space) => {
    const scores = space.output(Float64Array, rows.length * k).fill(0);
    addRowProduct(space, scores, rows, columns, k);
    for (let at = 0; at < scores.length; at += k) for (let j = 0; j < k; j++) scores[at + j] += offsets[j];
    return scores;
  };
}

/** The sum of one term a feature, for a model that is not linear or whose table is not finite. */
function termScorer(offsets: Float64Array, size: number, term: (value: number, cell: number) => number): Scorer {
  const k = offsets.length;
  return (rows) => {
    const scores = new Float64Array(rows.length * k);
    for (let row = 0; row < rows.length; row++) {
      const values = rows.type === 'dense' ? rows.values : denseRowAt(rows, row);
      const start = rows.type === 'dense' ? rowStart(rows, row) : 0;
      for (let j = 0; j < k; j++) {
        let sum = offsets[j];
        for (let i = 0; i < size; i++) sum += term(values[start + i], j * size + i);
        scores[row * k + j] = sum;
      }
    }
    return scores;
  };
}

/** Each class's offset plus `factor` times the sum of its row of the table. */
function plusRowSums(offsets: Float64Array, table: Float64Array, factor: number): Float64Array {
  const size = table.length / offsets.length;
  return offsets.map(
    (offset, j) => offset + factor * table.subarray(j * size, (j + 1) * size).reduce((sum, value) => sum + value, 0),
  );
}

function scorerOf({ size, pi, theta, sigma }: NaiveBayesData, modelType: NaiveBayesType): Scorer {
  if (modelType === 'gaussian') {
    const weights = sigma.map((variance) => -0.5 / variance);
    return termScorer(
      plusRowSums(pi, sigma.map(Math.log), -0.5),
      size,
      (value, cell) => weights[cell] * (value - theta[cell]) ** 2,
    );
  }
  // With no smoothing a probability may be 0, and its logarithm must count only where the feature occurs.
  if (modelType === 'bernoulli') {
    const absent = theta.map((logChance) => Math.log1p(-Math.min(Math.exp(logChance), 1)));
    const odds = theta.map((logChance, cell) => logChance - absent[cell]);
    if (odds.every(Number.isFinite)) return linearScorer(plusRowSums(pi, absent, 1), odds, size);
    return termScorer(pi, size, (value, cell) => (value === 0 ? absent[cell] : theta[cell]));
  }
  const offsets = modelType === 'complement' ? pi.map((prior) => (prior === -Infinity ? prior : 0)) : pi;
  if (theta.every(Number.isFinite)) return linearScorer(offsets, theta, size);
  return termScorer(offsets, size, (value, cell) => (value === 0 ? 0 : value * theta[cell]));
}

/** Turns a row of scores into the logarithms of shares of 1. */
function normalise(scores: Float64Array, start: number, end: number, best: number): void {
  let sum = 0;
  for (let at = start; at < end; at++) sum += Math.exp((scores[at] = scores[at] === best ? 0 : scores[at] - best));
  for (let at = start, logSum = Math.log(sum); at < end; at++) scores[at] -= logSum;
}

/** The column of raw scores. */
export const rawScores = defineColumnFunction(
  import.meta.url,
  'naiveBayes.scores',
  ({ data, modelType, input }: { data: NaiveBayesData; modelType: NaiveBayesType; input: VectorInput }) => {
    const score = scorerOf(data, modelType);
    const k = data.pi.length;
    return (inputs, context) => {
      const rows = checkedVectors(inputs[0], input);
      checkFeatures(rows, modelType, input.name);
      const scores = score(rows, context.workspace(rows.values));
      for (let start = 0; start < scores.length; start += k) {
        let best = -Infinity;
        for (let j = 0; j < k; j++) best = Math.max(best, scores[start + j]);
        if (best === -Infinity) {
          const cure = modelType === 'gaussian' ? 'Its values are too large.' : 'Fit with smoothing above 0.';
          throw new DataError(`Column ${quote(input.name)} has a row that is impossible in every class. ${cure}`);
        }
        if (modelType === 'complement') normalise(scores, start, start + k, best);
      }
      return denseColumn(rows.length, k, scores);
    };
  },
);
