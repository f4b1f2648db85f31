import { isNumeric, type Schema } from '@kindling/engine';
import { atLeast, satisfying } from '../params/constraints.js';
import { param } from '../params/param-spec.js';
import type { Params } from '../params/params.js';
import { seedParam, shared } from '../params/shared-params.js';
import { paramField, type Accepted } from '../pipeline/columns.js';
import type { IdType } from './ids/id-columns.js';

const FINITE = satisfying('a finite number of at least 0', (value: number) => value >= 0 && value < Infinity);
const ON_CLUSTERS = 'It has no effect in a local session.';

/** The params of an `ALSModel`. */
export const ALS_MODEL_PARAMS = {
  userCol: param.string('The column of user ids: whole numbers or strings.', { default: 'user' }),
  itemCol: param.string('The column of item ids: whole numbers or strings.', { default: 'item' }),
  ratingCol: param.string('The column of ratings in the fit, which `kindling evaluate` reads.', {
    default: 'rating',
    kindlingOnly: 'speed',
  }),
  predictionCol: param.string('The column to add for predicted ratings.', { default: 'prediction' }),
  coldStartStrategy: param.oneOf(['nan', 'drop'])('What a row with an unknown user or item gets: NaN, or dropped.', {
    default: 'nan',
  }),
  blockSize: param.int(`Spark's block size for recommendations. ${ON_CLUSTERS}`, {
    default: 4096,
    constraint: atLeast(1),
  }),
};

/** The params that say what is minimised, which folding in needs too. */
export const OBJECTIVE_PARAMS = {
  regParam: param.double("The penalty on a factor's squared length, for each of its ratings.", {
    default: 0.1,
    constraint: FINITE,
  }),
  implicitPrefs: param.boolean('Whether ratings are strengths of evidence, such as counts of plays.', {
    default: false,
  }),
  alpha: param.double('For implicit feedback, the confidence in a pair is 1 + alpha * |rating|.', {
    default: 1,
    constraint: FINITE,
  }),
  nonnegative: param.boolean('Whether factors must be at least 0.', { default: false }),
};

const blocks = (side: string): ReturnType<typeof param.int> & { default: number } =>
  param.int(`Spark's number of ${side} blocks. In a local session it only selects the starting factors.`, {
    default: 10,
    constraint: atLeast(1),
  });

/** The params of `ALS`. */
export const ALS_PARAMS = {
  ...ALS_MODEL_PARAMS,
  ...OBJECTIVE_PARAMS,
  ratingCol: param.string('The column of ratings, or "" to count every row as 1.', { default: 'rating' }),
  rank: param.int('The number of values in each factor.', { default: 10, constraint: atLeast(1) }),
  maxIter: param.int('The number of iterations.', { default: 10, constraint: atLeast(0) }),
  seed: seedParam('recommendation.ALS'),
  numUserBlocks: blocks('user'),
  numItemBlocks: blocks('item'),
  checkpointInterval: shared.checkpointInterval,
  intermediateStorageLevel: param.string(`Where Spark keeps its working data. ${ON_CLUSTERS}`, {
    default: 'MEMORY_AND_DISK',
  }),
  finalStorageLevel: param.string(`Where Spark keeps the factors. ${ON_CLUSTERS}`, { default: 'MEMORY_AND_DISK' }),
  solver: param.oneOf(['cholesky', 'cg'])('Exact solves, or conjugate gradient, which is faster at high ranks.', {
    default: 'cholesky',
    kindlingOnly: 'fit',
  }),
  cgSteps: param.int('The conjugate-gradient steps for each factor in each iteration.', {
    default: 3,
    constraint: atLeast(1),
    kindlingOnly: 'fit',
  }),
  trackLoss: param.boolean('Whether to compute the training loss after each iteration.', {
    default: false,
    kindlingOnly: 'speed',
  }),
};

/** The columns that can hold ids like those of `type`, or any ids. */
function acceptIds(type?: IdType): Accepted {
  if (type === undefined) {
    const accepts: Accepted['accepts'] = (given) => given === 'string' || isNumeric(given);
    return { text: 'whole numbers or strings', cure: 'Cast it to string.', accepts };
  }
  return type === 'string'
    ? { text: "strings, as the model's ids are", cure: 'Cast it to string.', accepts: (given) => given === 'string' }
    : { text: "whole numbers, as the model's ids are", cure: 'Cast it to long.', accepts: isNumeric };
}

/** The name of the column that the param `role` names, once it is known to hold ids. */
export function idColumnName(stage: Params, schema: Schema, role: 'userCol' | 'itemCol', type?: IdType): string {
  return paramField(stage, schema, role, acceptIds(type)).name;
}
