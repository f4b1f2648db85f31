// Each document's topics, given the topics' words. The symbols are those of Hoffman, Blei and Bach (2010): a topic's
// words have the posterior Dirichlet(lambda), and a document's topics Dirichlet(gamma), with the prior Dirichlet(alpha).
import { quote, toSparseColumn, type VectorColumn } from '@kindling/engine';
import { DataError, topicsKernels, withScratch, type KernelSpace, sumOf } from '@kindling/linalg';

/** What inference needs of a model. */
export interface Topics {
  /** Row-major, words x topics. */
  readonly lambda: Float64Array;
  /** The sum of each topic's lambda. */
  readonly totals: Float64Array;
  readonly alpha: Float64Array;
}

/** digamma(value) - digamma(total) for each value, or digamma(value) if there is no total. */
function digammas(values: Float64Array, total?: number): Float64Array {
  const { digamma } = withScratch((scratch) => scratch.kernels(topicsKernels));
  const offset = total === undefined ? 0 : digamma(total);
  return values.map((value) => digamma(value) - offset);
}

/** The expected logarithm of each share, under the Dirichlet distribution with these concentrations. */
export function expectedLogShares(concentrations: Float64Array): Float64Array {
  return digammas(concentrations, sumOf(concentrations));
}

/** The sum of each topic's lambda. */
export function topicTotals(lambda: Float64Array, k: number): Float64Array {
  const totals = new Float64Array(k);
  for (let at = 0; at < lambda.length; at += k) for (let j = 0; j < k; j++) totals[j] += lambda[at + j];
  return totals;
}

/** Some documents of the column `name`, with tables of only the words that they use. */
export class Documents {
  readonly length: number;
  /** The words used. A table has a row for each. */
  readonly words: Int32Array;
  /** The length of a table's row. */
  readonly width: number;
  /** Document d has the entries from `offsets[d]` up to `offsets[d + 1]`: each a table's row and a count. */
  readonly offsets: Int32Array;
  readonly rows: Int32Array;
  readonly counts: Float64Array;
  /** exp(E[log beta]), for each word and topic. */
  readonly beta: Float64Array;
  readonly #space: KernelSpace;
  readonly #topics: Topics;
  readonly #alpha: Float64Array;
  readonly #gamma: Float64Array;
  readonly #work: Float64Array;

  constructor(space: KernelSpace, vectors: VectorColumn, name: string, topics: Topics) {
    const { length, size, offsets, indices, values } = toSparseColumn(vectors);
    const wrong = values.find((count) => !(count >= 0 && count <= Number.MAX_SAFE_INTEGER));
    if (wrong !== undefined)
      throw new DataError(
        `Column ${quote(name)} has ${wrong}, but LDA needs counts of words, from 0 to 2^53. Make them with CountVectorizer.`,
      );
    const k = topics.alpha.length;
    [this.#space, this.#topics, this.length, this.offsets, this.width] = [space, topics, length, offsets, k + (k % 2)];
    this.counts = space.put(values);
    this.rows = space.empty(Int32Array, indices.length);
    const [words, rowsAfter] = [[] as number[], space.zeros(Int32Array, size)];
    for (let at = 0; at < indices.length; at++)
      this.rows[at] = (rowsAfter[indices[at]] ||= words.push(indices[at])) - 1;
    this.words = Int32Array.from(words);
    this.beta = this.expectedLogs(true);
    this.#alpha = this.#padded(topics.alpha);
    this.#gamma = space.zeros(Float64Array, this.width);
    this.#work = space.empty(Float64Array, this.width + words.length);
  }

  /** A table of E[log beta], or of its exponential. */
  expectedLogs(exponentiate: boolean): Float64Array {
    const { words, width } = this;
    const { lambda, totals } = this.#topics;
    const k = totals.length;
    const table = this.#space.zeros(Float64Array, words.length * width);
    for (let row = 0; row < words.length; row++)
      for (let j = 0; j < k; j++) table[row * width + j] = lambda[words[row] * k + j];
    const offsets = this.#padded(digammas(totals)).byteOffset;
    this.#space.kernels(topicsKernels).expectedLogs(table.byteOffset, words.length, width, offsets, exponentiate);
    return table;
  }

  /**
   * A document's gamma, found from `start` and valid until the next call, or undefined if it has no words.
   * `statistics` is a table that gains the document's expected counts, but for a factor of `beta`.
   */
  infer(document: number, start: Float64Array, statistics?: Float64Array): Float64Array | undefined {
    const [first, end] = [this.offsets[document], this.offsets[document + 1]];
    let at = first;
    while (at < end && this.counts[at] === 0) at++;
    if (at === end) return undefined;
    const [gamma, k] = [this.#gamma, start.length];
    gamma.set(start);
    const model = [this.#alpha.byteOffset, k, this.width, this.beta.byteOffset] as const;
    const entries = [this.rows.byteOffset + 4 * first, this.counts.byteOffset + 8 * first, end - first] as const;
    const { inferDocument } = this.#space.kernels(topicsKernels);
    inferDocument(gamma.byteOffset, ...model, ...entries, this.#work.byteOffset, statistics?.byteOffset ?? 0);
    return gamma.subarray(0, k);
  }

  #padded(values: Float64Array): Float64Array {
    const row = this.#space.zeros(Float64Array, this.width);
    row.set(values);
    return row;
  }
}
