// Online variational Bayes (Hoffman, Blei and Bach, 2010). In each iteration the executors infer the topics of a sample
// of the documents, and send back the expected counts of only the words that they met. The driver moves lambda, which
// lives in shared memory, a step towards what those counts imply.
import { setImmediate } from 'node:timers/promises';
import { defineTask, takeRows, type Dataset, type Shared, type VectorColumn } from '@kindling/engine';
import { addArrays, PositionalRandom, type Seed, sumOf } from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';
import { drawGamma, PositionalSource } from '../../statistics/draws.js';
import { Documents, expectedLogShares, type Topics } from './inference.js';

/** Random starts are gamma draws of this shape and mean 1, as in Spark. */
export const GAMMA_SHAPE = 100;
/** Work on lambda is cut into pieces of this many cells: a task each, or a turn of the driver's event loop. */
const PIECE_CELLS = 2 ** 19;

/** What stays the same through a fit. */
export interface Corpus {
  readonly name: string;
  readonly seed: Seed;
  readonly subsamplingRate: number;
  /** The position of each partition's first document. */
  readonly starts: readonly number[];
  readonly lambda: Shared<Float64Array>;
}

/** What one partition's sample gives. */
export interface SampleCounts {
  /** The documents that have words. */
  readonly count: number;
  readonly words: Int32Array;
  /** Row-major, `words` x topics. */
  readonly expected: Float64Array;
  /** The sum over the documents of E[log theta]. */
  readonly logShares: Float64Array;
}

const drawPiece = defineTask(import.meta.url, 'lda.drawLambda', (first: number, { lambda, seed }: Corpus, context) => {
  const [cells, source] = [context.read(lambda), new PositionalSource(seed)];
  const end = Math.min(cells.length, first + PIECE_CELLS);
  for (let at = first; at < end; at++) cells[at] = drawGamma(source.at(at), GAMMA_SHAPE) / GAMMA_SHAPE;
});

/** Fills lambda with its random start. */
export async function drawLambda(documents: Dataset<Instances>, corpus: Corpus): Promise<void> {
  const pieces = Array.from({ length: Math.ceil(corpus.lambda.value.length / PIECE_CELLS) }, (_, i) => i * PIECE_CELLS);
  await documents.parallelize(pieces).mapPartitions(drawPiece, corpus).collect();
}

/** Infers the topics of a partition's share of an iteration's sample. */
export const countSample = defineTask(
  import.meta.url,
  'lda.countSample',
  ({ features }: Instances, args: Corpus & Omit<Topics, 'lambda'> & { iteration: number }, context): SampleCounts => {
    const { seed, iteration, alpha, totals } = args;
    const [k, first] = [alpha.length, args.starts[context.partition]];
    const [choice, jitter] = [new PositionalRandom(seed, 2 * iteration), new PositionalRandom(seed, 2 * iteration + 1)];
    const picks: number[] = [];
    for (let row = 0; row < features.length; row++)
      if (choice.uniform(first + row) < args.subsamplingRate) picks.push(row);
    const space = context.workspace(features.values);
    const sample = takeRows(features, Int32Array.from(picks)) as VectorColumn;
    const documents = new Documents(space, sample, args.name, { lambda: context.read(args.lambda), totals, alpha });
    const { words, width, beta } = documents;
    const [statistics, start, logShares] = [
      space.zeros(Float64Array, beta.length),
      new Float64Array(k),
      new Float64Array(k),
    ];
    let count = 0;
    picks.forEach((row, document) => {
      context.checkAborted();
      // The start only breaks ties, so a uniform spread of the gamma draws' variance does as well as they would.
      for (let j = 0; j < k; j++)
        start[j] = 1 + (jitter.uniform((first + row) * k + j) - 0.5) * Math.sqrt(12 / GAMMA_SHAPE);
      const gamma = documents.infer(document, start, statistics);
      if (!gamma) return;
      count++;
      const logs = expectedLogShares(gamma);
      for (let j = 0; j < k; j++) logShares[j] += logs[j];
    });
    const expected = new Float64Array(words.length * k);
    for (let row = 0; row < words.length; row++) {
      for (let j = 0; j < k; j++) expected[row * k + j] = statistics[row * width + j] * beta[row * width + j];
    }
    return { count, words, expected, logShares };
  },
);

/** lambda = (1 - step) lambda + step (eta + scale * expected counts), in place. Gives the topics' new totals. */
export async function stepLambda(
  { lambda, totals }: Omit<Topics, 'alpha'>,
  samples: readonly SampleCounts[],
  { step, eta, scale }: { step: number; eta: number; scale: number },
): Promise<Float64Array> {
  const k = totals.length;
  const moved = totals.map((total) => (1 - step) * total + (step * eta * lambda.length) / k);
  for (let first = 0; first < lambda.length; first += PIECE_CELLS) {
    const end = Math.min(lambda.length, first + PIECE_CELLS);
    for (let at = first; at < end; at++) lambda[at] = (1 - step) * lambda[at] + step * eta;
    await setImmediate();
  }
  for (const { words, expected } of samples) {
    for (let row = 0; row < words.length; row++) {
      for (let j = 0; j < k; j++) {
        const gain = step * scale * expected[row * k + j];
        lambda[words[row] * k + j] += gain;
        moved[j] += gain;
      }
    }
    await setImmediate();
  }
  return moved;
}

/** The derivative of digamma, by its recurrence and then its asymptotic series. */
function trigamma(x: number): number {
  if (x < 20) return 1 / (x * x) + trigamma(x + 1);
  const z = 1 / (x * x);
  return z / 2 + (1 + z * (1 / 6 - z * (1 / 30 - z * (1 / 42 - z / 30)))) / x;
}

/** A share of a Newton step on alpha, whose Hessian is diagonal plus a constant (Minka, 2000). It stays positive. */
export function stepAlpha(alpha: Float64Array, samples: readonly SampleCounts[], step: number): Float64Array {
  const count = samples.reduce((total, sample) => total + sample.count, 0);
  const observed = samples.map((sample) => sample.logShares).reduce(addArrays);
  const gradient = expectedLogShares(alpha).map((expected, j) => observed[j] / count - expected);
  const diagonal = alpha.map((value) => -trigamma(value));
  const shift =
    sumOf(gradient.map((slope, j) => slope / diagonal[j])) /
    (1 / trigamma(sumOf(alpha)) + sumOf(diagonal.map((entry) => 1 / entry)));
  const moved = alpha.map((value, j) => value - (step * (gradient[j] - shift)) / diagonal[j]);
  return moved.every((value) => value > 0 && value < Infinity) ? moved : alpha;
}
