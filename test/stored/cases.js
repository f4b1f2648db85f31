// What users store must open for ever. Each case here has a file in test/fixtures/stored, written once by
// `node test/stored/add.js` and never again. Give each new stage a case. Never change a case or its rows.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as ml from 'kindling-ml';
import { root } from '../../scripts/paths.js';

const WORDS = ['red', 'Green', 'the', 'cold', 'wärm', 'wet', 'a'];

/** The rows that every case is fitted on, in 3 partitions. */
export const ROWS = Array.from({ length: 48 }, (_, i) => ({
  text: [i % 7, (i * i) % 5, (i * 3) % 4].map((word) => WORDS[word]).join(' '),
  kind: 'aabac'[i % 5],
  x: (i * 7) % 11,
  gappy: i % 4 === 1 ? NaN : i,
  user: i % 8,
  item: i % 6,
  rating: 1 + ((i * i) % 5),
  features: ml.Vectors.dense([i % 7, i % 3, (i * 5) % 13]),
  label: Number((i % 7) + (i % 4) > 4),
}));

const step = (Stage, inputCol, outputCol, params) => new Stage({ inputCol, outputCol, ...params });
const joined = (Stage, inputCols, outputCol) => new Stage({ inputCols, outputCol });
const pipeline = (...stages) => new ml.Pipeline({ stages });

function search(Validator) {
  const estimator = new ml.LogisticRegression({ maxIter: 3 });
  const estimatorParamMaps = new ml.ParamGridBuilder().addGrid(estimator.getParam('regParam'), [0.1, 1]).build();
  const evaluator = new ml.MulticlassClassificationEvaluator();
  return new Validator({ estimator, estimatorParamMaps, evaluator, seed: 2n ** 62n + 1n });
}

/** Each case's estimator. */
export const CASES = {
  text: () =>
    pipeline(
      step(ml.Tokenizer, 'text', 'words'),
      step(ml.RegexTokenizer, 'text', 'parts', { pattern: '\\W' }),
      step(ml.StopWordsRemover, 'words', 'kept'),
      step(ml.NGram, 'kept', 'pairs'),
      step(ml.HashingTF, 'pairs', 'hashed', { numFeatures: 16 }),
      step(ml.CountVectorizer, 'parts', 'counts'),
      step(ml.IDF, 'counts', 'weights'),
    ),
  table: () =>
    pipeline(
      step(ml.StringIndexer, 'kind', 'index'),
      step(ml.IndexToString, 'index', 'name'),
      step(ml.OneHotEncoder, 'index', 'hot'),
      step(ml.Imputer, 'gappy', 'filled'),
      step(ml.QuantileDiscretizer, 'x', 'bucket', { numBuckets: 3 }),
      new ml.SQLTransformer({ statement: 'SELECT *, x * 2 AS twice FROM __THIS__' }),
      new ml.VectorSizeHint({ inputCol: 'features', size: 3 }),
      joined(ml.Interaction, ['bucket', 'twice'], 'crossed'),
      joined(ml.VectorAssembler, ['hot', 'filled', 'crossed'], 'all'),
      step(ml.VectorSlicer, 'all', 'some', { names: ['hot_a', 'filled'] }),
      step(ml.StandardScaler, 'some', 'standard'),
      step(ml.MinMaxScaler, 'some', 'ranged'),
      step(ml.Normalizer, 'some', 'unit'),
      step(ml.PCA, 'features', 'components', { k: 2 }),
      step(ml.VectorIndexer, 'features', 'indexed', { maxCategories: 4 }),
    ),
  formula: () => new ml.RFormula({ formula: 'rating ~ kind * x', featuresCol: 'terms', labelCol: 'target' }),
  logistic: () => new ml.LogisticRegression({ regParam: 0.01, maxIter: 6 }),
  svc: () => new ml.LinearSVC({ maxIter: 6 }),
  linear: () => new ml.LinearRegression({ labelCol: 'x' }),
  bayes: () => new ml.NaiveBayes(),
  kmeans: () => new ml.KMeans({ k: 3 }),
  lda: () => new ml.LDA({ k: 2, maxIter: 4, subsamplingRate: 1 }),
  als: () => new ml.ALS({ rank: 2, maxIter: 5 }),
  'als-string-ids': () => new ml.ALS({ rank: 2, maxIter: 2, userCol: 'kind' }),
  'tree-classifier': () => new ml.DecisionTreeClassifier({ maxDepth: 2 }),
  'tree-regressor': () => new ml.DecisionTreeRegressor({ maxDepth: 2 }),
  'forest-classifier': () => new ml.RandomForestClassifier({ maxDepth: 2, numTrees: 2 }),
  'forest-regressor': () => new ml.RandomForestRegressor({ maxDepth: 2, numTrees: 2 }),
  'gbt-classifier': () => new ml.GBTClassifier({ maxDepth: 2, maxIter: 4 }),
  'gbt-regressor': () => new ml.GBTRegressor({ maxDepth: 2, maxIter: 2 }),
  multinomial: () => new ml.LogisticRegression({ labelCol: 'item', regParam: 0.01, elasticNetParam: 0.5, maxIter: 6 }),
  newton: () => new ml.LogisticRegression({ solver: 'newton', regParam: 0.01 }),
  'linear-l-bfgs': () => new ml.LinearRegression({ labelCol: 'x', solver: 'l-bfgs', maxIter: 5 }),
  'svc-penalised': () => new ml.LinearSVC({ maxIter: 6, regParam: 0.1 }),
  'lda-sampled': () => new ml.LDA({ k: 2, maxIter: 5, subsamplingRate: 0.5 }),
  'bayes-gaussian': () => new ml.NaiveBayes({ modelType: 'gaussian' }),
  'kmeans-random': () => new ml.KMeans({ k: 4, initMode: 'random', tol: 0, seed: 3 }),
  'als-long-ids': () =>
    pipeline(
      new ml.SQLTransformer({ statement: 'SELECT *, CAST(user AS BIGINT) + 5000000000 AS wide FROM __THIS__' }),
      new ml.ALS({ rank: 2, maxIter: 2, userCol: 'wide', implicitPrefs: true }),
    ),
  'tree-missing-and-categories': () =>
    pipeline(
      step(ml.StringIndexer, 'kind', 'index'),
      new ml.VectorAssembler({ inputCols: ['index', 'gappy'], outputCol: 'both', handleInvalid: 'keep' }),
      new ml.DecisionTreeRegressor({ featuresCol: 'both', labelCol: 'user', maxDepth: 4 }),
    ),
  'forest-of-five': () => new ml.RandomForestClassifier({ maxDepth: 2, numTrees: 5 }),
  'gbt-multiclass': () => new ml.GBTClassifier({ labelCol: 'item', secondOrder: true, maxDepth: 1, maxIter: 4 }),
  'cross-validator': () => search(ml.CrossValidator),
  'search-of-bayes': () => {
    const estimator = new ml.NaiveBayes();
    const estimatorParamMaps = new ml.ParamGridBuilder().addGrid(estimator.getParam('smoothing'), [1, 50]).build();
    return new ml.CrossValidator({ estimator, estimatorParamMaps, evaluator: new ml.BinaryClassificationEvaluator() });
  },
  'train-validation-split': () => search(ml.TrainValidationSplit),
};

/** The cases that also have a checkpoint, made by stopping the fit at its third iteration. */
export const CHECKPOINTED = [
  'logistic',
  'multinomial',
  'newton',
  'svc-penalised',
  'linear-l-bfgs',
  'kmeans-random',
  'lda-sampled',
  'als',
  'forest-of-five',
  'gbt-classifier',
  'gbt-multiclass',
  'search-of-bayes',
];

/** The evaluators that no case saves, each with a param that is not its default. They are in the fixture `others`. */
export const EVALUATORS = [
  [ml.RegressionEvaluator, { metricName: 'mae' }],
  [ml.ClusteringEvaluator, { distanceMeasure: 'cosine' }],
  [ml.RankingEvaluator, { k: 3 }],
];

/** Where a case is stored. */
export const fixtureOf = (name) => join(root, 'test/fixtures/stored', `${name}.json`);

/** The columns that a model adds to a few rows, as JSON data. */
export function outputsOf(model) {
  const added = (row) => Object.entries(model.transformRow(row)).filter(([name]) => !(name in row));
  return JSON.parse(JSON.stringify([1, 2, 18].map((i) => Object.fromEntries(added(ROWS[i])))));
}

const encodingOf = (name) => (/\.(parquet|arrow|checkpoint)$/.test(name) ? 'base64' : 'utf8');

/** A folder's files, by path, so that one fixture is one file. */
export function packFolder(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const entry = (name) => [name.replaceAll('\\', '/'), readFileSync(join(folder, name), encodingOf(name))];
  return Object.fromEntries(names.sort().map(entry));
}

/** Undoes `packFolder`. */
export function unpackFolder(files, folder) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, encodingOf(name));
  }
}
