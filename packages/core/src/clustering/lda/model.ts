import {
  applyFunction,
  checkWholeNumber,
  defineColumnFunction,
  denseColumn,
  quote,
  type DataFrame,
  type Field,
} from '@kindling/engine';
import { DataError, DenseMatrix, DenseVector, type Vector, sumOf } from '@kindling/linalg';
import { MATRIX_STRUCT, matrixFromStruct, matrixToStruct, type MatrixStruct } from '../../persistence/matrix-struct.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { addColumn, checkDataFrame } from '../../pipeline/columns.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { checkedVectors, vectorInput, type VectorInput } from '../../prediction/features.js';
import { documentsBound, topicBound } from './bound.js';
import { Documents, topicTotals, type Topics } from './inference.js';
import { LDA_PARAMS } from './params.js';
import { sparkStart } from './spark-start.js';

/** A topic's weightiest words, from the weightiest down. */
export interface TopicDescription {
  readonly topic: number;
  readonly termIndices: number[];
  /** Each word's share of the topic. */
  readonly termWeights: number[];
}

interface Learnt extends Omit<Topics, 'totals'> {
  readonly eta: number;
  readonly gammaShape: number;
}

interface LDAData extends Pick<Learnt, 'eta' | 'gammaShape'> {
  readonly topics: Topics;
  readonly start: Float64Array;
}

interface Saved {
  readonly vocabSize: number;
  readonly topicsMatrix: MatrixStruct;
  readonly docConcentration: Vector;
  readonly topicConcentration: number;
  readonly gammaShape: number;
}

const SAVED_FIELDS: (Field & { name: keyof Saved })[] = [
  { name: 'vocabSize', type: 'integer' },
  { name: 'topicsMatrix', type: MATRIX_STRUCT },
  { name: 'docConcentration', type: 'vector' },
  { name: 'topicConcentration', type: 'double' },
  { name: 'gammaShape', type: 'double' },
];

const topicShares = defineColumnFunction(
  import.meta.url,
  'lda.topicShares',
  ({ topics, start, input }: { topics: Topics; start: Float64Array; input: VectorInput }) =>
    (inputs, context) => {
      const vectors = checkedVectors(inputs[0], input);
      const documents = new Documents(context.workspace(vectors.values), vectors, input.name, topics);
      const k = start.length;
      const shares = new Float64Array(vectors.length * k);
      for (let document = 0; document < vectors.length; document++) {
        const gamma = documents.infer(document, start);
        if (gamma) for (let j = 0, total = sumOf(gamma); j < k; j++) shares[document * k + j] = gamma[j] / total;
      }
      return denseColumn(vectors.length, k, shares);
    },
);

/** The indices of the `count` largest weights, from the largest down. Of equal weights, the first comes first. */
function largest(size: number, count: number, weightOf: (index: number) => number): number[] {
  const top = (indices: number[]): number[] => indices.sort((a, b) => weightOf(b) - weightOf(a)).slice(0, count);
  let [kept, least] = [[] as number[], -Infinity];
  for (let index = 0; index < size; index++) {
    if (weightOf(index) <= least || kept.push(index) < 2 * count) continue;
    kept = top(kept);
    least = weightOf(kept[count - 1]);
  }
  return top(kept);
}

/** The topics that LDA found. */
export class LocalLDAModel extends Model<typeof LDA_PARAMS, LDAData> {
  static {
    defineStage(this, {
      sparkClass: 'clustering.LocalLDAModel',
      doc: 'Gives each document its mix of topics.',
      params: LDA_PARAMS,
    });
  }

  /** @internal */
  static async of({ lambda, alpha, ...rest }: Learnt): Promise<LocalLDAModel> {
    const topics = { lambda, alpha, totals: topicTotals(lambda, alpha.length) };
    return new LocalLDAModel({ ...rest, topics, start: await sparkStart(alpha.length, rest.gammaShape) });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<LocalLDAModel> {
    const row = await saved.row<Saved>(SAVED_FIELDS.map(({ name }) => name));
    const { numRows, numCols, values: lambda } = matrixFromStruct(row.topicsMatrix).toDense(true);
    const { topicConcentration: eta, gammaShape } = row;
    const alpha = row.docConcentration.toDense().values;
    const isWeight = (value: number): boolean => value >= 0 && value < Infinity;
    if (
      numRows !== row.vocabSize ||
      numCols !== alpha.length ||
      !lambda.every(isWeight) ||
      ![...alpha, eta, gammaShape].every(isWeight)
    ) {
      throw saved.damaged('its topics and concentrations do not agree in size, or are not all finite and positive');
    }
    return LocalLDAModel.of({ lambda, alpha, eta, gammaShape });
  }

  /** The number of words. */
  get vocabSize(): number {
    return this.data.topics.lambda.length / this.data.topics.alpha.length;
  }

  /** Words x topics. A column is in proportion to the topic's chance of each word. */
  get topicsMatrix(): DenseMatrix {
    const { lambda, alpha } = this.data.topics;
    return new DenseMatrix(this.vocabSize, alpha.length, lambda.slice(), true);
  }

  /** The prior on each document's topics, as it was learnt. */
  get estimatedDocConcentration(): DenseVector {
    return new DenseVector(this.data.topics.alpha.slice());
  }

  /** Always false: the topics are on the driver. */
  get isDistributed(): boolean {
    return false;
  }

  /** Each topic's weightiest words. */
  describeTopics(maxTermsPerTopic = 10): TopicDescription[] {
    checkWholeNumber('maxTermsPerTopic', maxTermsPerTopic, 1);
    const { lambda, totals } = this.data.topics;
    return Array.from(totals, (total, topic) => {
      const weightOf = (word: number): number => lambda[word * totals.length + topic] / total;
      const termIndices = largest(this.vocabSize, maxTermsPerTopic, weightOf);
      return { topic, termIndices, termWeights: termIndices.map(weightOf) };
    });
  }

  /** A lower bound on the log-likelihood of some documents. */
  async logLikelihood(df: DataFrame): Promise<number> {
    return (await this.#bound(df, 'logLikelihood')).bound;
  }

  /** An upper bound on the logarithm of the perplexity per word. Less is better. */
  async logPerplexity(df: DataFrame): Promise<number> {
    const { bound, numWords } = await this.#bound(df, 'logPerplexity');
    if (numWords === 0)
      throw new DataError(`Column ${quote(this.params.featuresCol)} has no words, so it has no perplexity.`);
    return -bound / numWords;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const { vocabSize, topicsMatrix, estimatedDocConcentration: docConcentration } = this;
    const { eta: topicConcentration, gammaShape } = this.data;
    const row: Saved = {
      vocabSize,
      topicsMatrix: matrixToStruct(topicsMatrix),
      docConcentration,
      topicConcentration,
      gammaShape,
    };
    await out.rows(SAVED_FIELDS, [row]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const [features, input] = vectorInput(this, df.schema, 'featuresCol', this.vocabSize);
    const [{ topics, start }, name] = [this.data, this.params.topicDistributionCol];
    const shares = applyFunction(topicShares, { topics, start, input }, [features], {
      type: 'vector',
      metadata: { size: start.length },
    });
    return name ? addColumn(this, df, name, shares) : df;
  }

  async #bound(df: DataFrame, method: string): Promise<{ bound: number; numWords: number }> {
    checkDataFrame(this, method, df);
    const [features, input] = vectorInput(this, df.schema, 'featuresCol', this.vocabSize);
    const [batches, start] = [df.select(features).partitions(), this.data.start];
    using topics = df.session.broadcast(this.data.topics);
    const { bound, numWords } = await batches.treeAggregate(documentsBound, { topics, start, input });
    const parts = await batches
      .parallelize([...start.keys()])
      .mapPartitions(topicBound, { topics, eta: this.data.eta })
      .collect();
    return { bound: parts.reduce((sum, part) => sum + part, bound), numWords };
  }
}
