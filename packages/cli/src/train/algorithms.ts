// The algorithms of `kindling train`.
import {
  DecisionTreeClassifier,
  DecisionTreeRegressor,
  GBTClassifier,
  GBTRegressor,
  KMeans,
  LinearRegression,
  LogisticRegression,
  NaiveBayes,
  RandomForestClassifier,
  RandomForestRegressor,
} from '@kindling/core';
import type { Encoding } from './preparation.js';
import { trainAls } from './ratings.js';
import type { Role } from './roles.js';
import { tabular } from './tabular.js';
import type { Trainer } from './trainer.js';

const LINEAR: Encoding = { numbers: 'filled', oneHot: true, words: 'tf-idf', vocabSize: 2 ** 18 };
const DISTANCES: Encoding = { numbers: 'scaled', oneHot: true, words: 'tf-idf', vocabSize: 2 ** 14 };
const COUNTS: Encoding = { numbers: 'binned', oneHot: true, words: 'counts', vocabSize: 2 ** 18 };
const TREES: Encoding = { numbers: 'kept', oneHot: false, words: 'counts', vocabSize: 500 };

// Trees start from the params that predict best, which are not Spark's defaults.
const TREE = { maxDepth: 8, maxBins: 255, minInstancesPerNode: 20 };
const FOREST = { numTrees: 100, maxDepth: 12, maxBins: 255, minInstancesPerNode: 3 };
const BOOSTING = { maxIter: 100, maxDepth: 5, maxBins: 255, minInstancesPerNode: 20, secondOrder: true };
const CLASSES = { categoryOrder: 'rate', pruneTree: false } as const;

/** Text has more words than rows, which a model with no penalty learns by heart. */
const penalty = (roles: ReadonlySet<Role>): Record<string, unknown> => (roles.has('text') ? { regParam: 0.01 } : {});

/** Small data gets smaller leaves, or it could not be split at all. */
function forRows(params: typeof TREE, rows: number): Record<string, unknown> {
  return { ...params, minInstancesPerNode: Math.min(params.minInstancesPerNode, Math.ceil(rows / 100)) };
}

/** Each algorithm's trainer, by name. */
export const ALGORITHMS: Readonly<Record<string, Trainer>> = {
  logistic: tabular({
    learners: { classification: () => new LogisticRegression() },
    encoding: () => LINEAR,
    defaults: penalty,
  }),
  linear: tabular({
    learners: { regression: () => new LinearRegression() },
    encoding: () => LINEAR,
    defaults: penalty,
  }),
  tree: tabular({
    learners: {
      classification: () => new DecisionTreeClassifier(CLASSES),
      regression: () => new DecisionTreeRegressor(),
    },
    encoding: () => TREES,
    defaults: (_, rows) => forRows(TREE, rows),
  }),
  forest: tabular({
    learners: {
      classification: () => new RandomForestClassifier(CLASSES),
      regression: () => new RandomForestRegressor(),
    },
    encoding: () => TREES,
    defaults: (_, rows) => forRows(FOREST, rows),
  }),
  gbt: tabular({
    learners: { classification: () => new GBTClassifier(), regression: () => new GBTRegressor() },
    encoding: () => TREES,
    defaults: (_, rows) => forRows(BOOSTING, rows),
  }),
  bayes: tabular({
    learners: { classification: () => new NaiveBayes() },
    encoding: ({ params }) => (params.modelType === 'gaussian' ? LINEAR : COUNTS),
  }),
  kmeans: tabular({ learners: { clustering: () => new KMeans() }, encoding: () => DISTANCES }),
  als: trainAls,
};
