import { Pipeline, VectorIndexer, type Estimator } from '@kindling/core';
import { ARITIES, learner, makeRows } from './rows.js';

const rows = makeRows(120);
const indexer = (): VectorIndexer =>
  new VectorIndexer({ inputCol: 'features', outputCol: 'indexed', maxCategories: 12 });
const plain = (name: string, params: object) => ({ make: (): Estimator => learner(name, params), rows });

/** Each learner with params that Spark has. */
export const SPARK_CASES = {
  DecisionTreeClassifier: plain('DecisionTreeClassifier', { labelCol: 'multi', leafCol: 'leaf', weightCol: 'weight' }),
  DecisionTreeRegressor: plain('DecisionTreeRegressor', { labelCol: 'value', varianceCol: 'spread' }),
  RandomForestClassifier: plain('RandomForestClassifier', { labelCol: 'multi', numTrees: 5, thresholds: [1, 2, 1, 1] }),
  RandomForestRegressor: plain('RandomForestRegressor', { labelCol: 'value', numTrees: 5, leafCol: 'leaves' }),
  GBTClassifier: plain('GBTClassifier', { labelCol: 'binary', maxIter: 5, subsamplingRate: 0.8 }),
  GBTRegressor: plain('GBTRegressor', { labelCol: 'value', maxIter: 5, lossType: 'absolute' }),
  VectorIndexer: { make: indexer, rows },
};

/** Categorical splits, by way of the metadata that Spark reads too. */
export const CATEGORICAL_CASE = {
  make: (): Estimator =>
    new Pipeline({
      stages: [
        indexer(),
        learner('RandomForestClassifier', { featuresCol: 'indexed', labelCol: 'binary', numTrees: 3 }),
      ],
    }),
  rows,
};

const newton = { secondOrder: true, maxIter: 5, maxDepth: 3, categoricalFeatures: ARITIES };

/** Boosting beyond Spark's. */
export const SECOND_ORDER_CASES = {
  'second-order GBTClassifier': plain('GBTClassifier', { ...newton, labelCol: 'binary', subsamplingRate: 0.7 }),
  'multiclass GBTClassifier': plain('GBTClassifier', { ...newton, labelCol: 'multi', featureSubsetStrategy: '4' }),
  'second-order GBTRegressor': plain('GBTRegressor', {
    ...newton,
    labelCol: 'value',
    validationIndicatorCol: 'heldOut',
  }),
};
