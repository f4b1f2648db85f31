// One small case for each feature stage, for the contract and for the round trip through Spark.
import * as ml from 'kindling-ml';
import type { ContractCase } from '../support/contract.js';

const TEXTS = ['The quick fox', 'a lazy dog and a fox', 'École  fermée', 'dog', 'the end of the end'];
const rows = Array.from({ length: 12 }, (_, i) => ({
  text: TEXTS[i % 5],
  words: TEXTS[i % 5].split(' '),
  kind: 'aabac'[(i * 2) % 5],
  index: i % 3,
  x: Math.sin(i) * 10,
  gappy: i % 4 === 1 ? NaN : i * i,
  dense: ml.Vectors.dense([i, 5, Math.cos(i)]),
  sparse: ml.Vectors.sparse(8, [i % 3, 4 + (i % 4)], [i + 1, 0.5]),
}));

const on = (inputCol: string) => ({ inputCol, outputCol: 'out' });
const makers: Record<string, ContractCase['make']> = {
  Bucketizer: () => new ml.Bucketizer({ ...on('gappy'), splits: [-Infinity, 9, 50, Infinity], handleInvalid: 'keep' }),
  CountVectorizer: () => new ml.CountVectorizer({ ...on('words'), minDF: 3 }),
  HashingTF: () => new ml.HashingTF({ ...on('words'), numFeatures: 1000 }),
  IDF: () => new ml.IDF({ ...on('sparse'), minDocFreq: 4 }),
  Imputer: () => new ml.Imputer({ inputCols: ['gappy', 'x'], outputCols: ['out', 'other'], strategy: 'median' }),
  IndexToString: () => new ml.IndexToString({ ...on('index'), labels: ['low', 'mid', 'high'] }),
  Interaction: () => new ml.Interaction({ inputCols: ['x', 'index'], outputCol: 'out' }),
  MinMaxScaler: () => new ml.MinMaxScaler({ ...on('dense'), min: -1 }),
  NGram: () => new ml.NGram(on('words')),
  Normalizer: () => new ml.Normalizer({ ...on('sparse'), p: Infinity }),
  OneHotEncoder: () => new ml.OneHotEncoder({ ...on('index'), handleInvalid: 'keep' }),
  QuantileDiscretizer: () =>
    new ml.QuantileDiscretizer({ inputCols: ['x'], outputCols: ['out'], numBucketsArray: [3] }),
  RegexTokenizer: () => new ml.RegexTokenizer({ ...on('text'), pattern: '[\\s"]+', minTokenLength: 2 }),
  RFormula: () => new ml.RFormula({ formula: 'text ~ kind * x + dense + index:x - 1' }),
  SQLTransformer: () =>
    new ml.SQLTransformer({ statement: 'SELECT *, log(x * x + 1) AS out, concat(kind, ", ") AS more FROM __THIS__' }),
  StandardScaler: () => new ml.StandardScaler({ ...on('dense'), withMean: true }),
  StopWordsRemover: () => new ml.StopWordsRemover(on('words')),
  Tokenizer: () => new ml.Tokenizer(on('text')),
  VectorAssembler: () => new ml.VectorAssembler({ inputCols: ['x', 'sparse', 'dense'], outputCol: 'out' }),
  VectorSlicer: () => new ml.VectorSlicer({ ...on('sparse'), indices: [5, 0, 1] }),
  Pipeline: () =>
    new ml.Pipeline({
      stages: [
        new ml.StringIndexer({ inputCols: ['kind', 'index'], outputCols: ['k', 'i'], stringOrderType: 'frequencyAsc' }),
        new ml.OneHotEncoder({ inputCol: 'k', outputCol: 'hot' }),
        new ml.VectorSizeHint({ inputCol: 'dense', size: 3 }),
        new ml.Interaction({ inputCols: ['i', 'hot'], outputCol: 'crossed' }),
        new ml.VectorAssembler({ inputCols: ['hot', 'crossed', 'dense'], outputCol: 'features' }),
        new ml.VectorSlicer({ inputCol: 'features', outputCol: 'sliced', indices: [0, 3] }),
        new ml.IndexToString({ inputCol: 'k', outputCol: 'back' }),
      ],
    }),
  StringIndexer: () => new ml.StringIndexer(on('kind')),
};

/** The cases, by stage. */
export const featureCases = Object.fromEntries(Object.entries(makers).map(([name, make]) => [name, { make, rows }]));
