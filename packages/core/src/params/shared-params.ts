// Params that many stages share, with Spark's names and usual defaults. Change a default with `withDefault`.
import { above, atLeast, satisfying } from './constraints.js';
import { param, type ParamSpec } from './param-spec.js';

const areThresholds = (values: readonly number[]): boolean =>
  values.every((value) => value >= 0 && value < Infinity) && values.filter((value) => value === 0).length <= 1;

/** Shared params, by name: `{ maxIter: shared.maxIter }`. */
export const shared = {
  inputCol: param.string('The column to read.'),
  inputCols: param.strings('The columns to read.'),
  outputCol: param.string('The column to add.', { default: '{uid}__output' }),
  outputCols: param.strings('The columns to add, one for each of inputCols.'),
  featuresCol: param.string('The column of feature vectors.', { default: 'features' }),
  labelCol: param.string('The column of labels.', { default: 'label' }),
  weightCol: param.string('A column of row weights. Without one, every row weighs 1.'),
  predictionCol: param.string('The column to add for predictions, or "" for none.', { default: 'prediction' }),
  rawPredictionCol: param.string("The column of each class's raw score.", { default: 'rawPrediction' }),
  probabilityCol: param.string("The column of each class's probability.", { default: 'probability' }),
  thresholds: param.doubles('One threshold a class. The class with the largest probability / threshold is predicted.', {
    constraint: satisfying('a list of numbers above 0, of which one may be 0', areThresholds),
  }),
  maxIter: param.int('The most iterations to run.', { default: 100, constraint: atLeast(0) }),
  tol: param.double('The change below which iteration stops.', { default: 1e-6, constraint: atLeast(0) }),
  regParam: param.double('The strength of the penalty.', { default: 0, constraint: atLeast(0) }),
  stepSize: param.double('The size of each step.', { default: 0.1, constraint: above(0) }),
  fitIntercept: param.boolean('Whether to fit an intercept.', { default: true }),
  standardization: param.boolean('Whether the penalty applies to standardised features.', { default: true }),
  aggregationDepth: param.int('The depth of the tree in which partial results are merged.', {
    default: 2,
    constraint: atLeast(2),
  }),
  maxBlockSizeInMB: param.double("Spark's block size. It has no effect in a local session.", {
    default: 0,
    constraint: atLeast(0),
  }),
  checkpointInterval: param.int("How often Spark cuts its lineage. In a local session, see fit's checkpoint option.", {
    default: 10,
    constraint: satisfying('-1 or at least 1', (value) => value === -1 || value >= 1),
  }),
};

/** The seed. As in Spark, its default is the JVM's hash of the class's name, such as `clustering.KMeans`. */
export function seedParam(sparkClass: string): ParamSpec<number | bigint> {
  let hash = 0;
  for (const letter of `org.apache.spark.ml.${sparkClass}`) hash = (Math.imul(hash, 31) + letter.charCodeAt(0)) | 0;
  return param.long('The seed of every random choice.', { default: hash });
}

/** What a stage that turns one column into another has. */
export const UNARY_PARAMS = { inputCol: shared.inputCol, outputCol: shared.outputCol };

/** What a stage that takes either one column or several has. */
export const MULTI_COLUMN_PARAMS = { ...UNARY_PARAMS, inputCols: shared.inputCols, outputCols: shared.outputCols };

/** What every supervised learner and its model have. */
export const PREDICTOR_PARAMS = {
  featuresCol: shared.featuresCol,
  labelCol: shared.labelCol,
  predictionCol: shared.predictionCol,
};

/** What every classifier and its model have. */
export const CLASSIFIER_PARAMS = { ...PREDICTOR_PARAMS, rawPredictionCol: shared.rawPredictionCol };

/** What a classifier that gives probabilities, and its model, have. */
export const PROBABILISTIC_PARAMS = {
  ...CLASSIFIER_PARAMS,
  probabilityCol: shared.probabilityCol,
  thresholds: shared.thresholds,
};
