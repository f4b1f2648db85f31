// The variational lower bound on the log-likelihood of a corpus: a part for each document, and one for the topics.
import { defineAggregator, defineTask, type Batch, type Shared } from '@kindling/engine';
import { loadDistributions, sumOf } from '@kindling/linalg';
import { checkedVectors, type VectorInput } from '../../prediction/features.js';
import { Documents, expectedLogShares, type Topics } from './inference.js';

/** E[log p] - E[log q], for the prior p = Dirichlet(prior) and the posterior q = Dirichlet(posterior). */
function dirichletTerm(
  prior: (i: number) => number,
  posterior: Float64Array,
  logs: Float64Array,
  logGamma: (x: number) => number,
): number {
  let sum = -logGamma(sumOf(posterior));
  for (let i = 0; i < posterior.length; i++) sum += (prior(i) - posterior[i]) * logs[i] + logGamma(posterior[i]);
  return sum;
}

function logSumOfExps(logShares: Float64Array, logBeta: Float64Array, first: number): number {
  let [largest, sum] = [-Infinity, 0];
  for (let j = 0; j < logShares.length; j++) largest = Math.max(largest, logShares[j] + logBeta[first + j]);
  for (let j = 0; j < logShares.length; j++) sum += Math.exp(logShares[j] + logBeta[first + j] - largest);
  return largest + Math.log(sum);
}

/** The documents' part of the bound, and their number of words. */
export const documentsBound = defineAggregator(import.meta.url, 'lda.documentsBound', {
  async add(batch: Batch, args: { topics: Shared<Topics>; start: Float64Array; input: VectorInput }, context) {
    const { logGamma } = await loadDistributions();
    const [topics, vectors] = [context.read(args.topics), checkedVectors(batch.columns[0], args.input)];
    const documents = new Documents(context.workspace(vectors.values), vectors, args.input.name, topics);
    const [{ alpha }, { offsets, rows, counts, width }] = [topics, documents];
    const logBeta = documents.expectedLogs(false);
    const priorTerm = logGamma(sumOf(alpha)) - sumOf(alpha.map(logGamma));
    let bound = 0;
    for (let document = 0; document < documents.length; document++) {
      context.checkAborted();
      const gamma = documents.infer(document, args.start);
      if (!gamma) continue;
      const logShares = expectedLogShares(gamma);
      bound += priorTerm + dirichletTerm((j) => alpha[j], gamma, logShares, logGamma);
      for (let at = offsets[document]; at < offsets[document + 1]; at++)
        bound += counts[at] * logSumOfExps(logShares, logBeta, rows[at] * width);
    }
    return { bound, numWords: sumOf(counts) };
  },
  merge: (left, right) => ({ bound: left.bound + right.bound, numWords: left.numWords + right.numWords }),
});

/** One topic's part of the bound. */
export const topicBound = defineTask(
  import.meta.url,
  'lda.topicBound',
  async (topic: number, args: { topics: Shared<Topics>; eta: number }, context) => {
    const { logGamma } = await loadDistributions();
    const [{ lambda, alpha }, { eta }] = [context.read(args.topics), args];
    const size = lambda.length / alpha.length;
    const own = new Float64Array(size).map((_, word) => lambda[word * alpha.length + topic]);
    return (
      logGamma(eta * size) - size * logGamma(eta) + dirichletTerm(() => eta, own, expectedLogShares(own), logGamma)
    );
  },
);
