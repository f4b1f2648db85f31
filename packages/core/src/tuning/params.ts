import { above, atLeast, inRange, satisfying } from '../params/constraints.js';
import { ParamMap } from '../params/param-map.js';
import { param } from '../params/param-spec.js';
import { listOf, objectOf } from '../params/param-types.js';
import { seedParam } from '../params/shared-params.js';
import { Estimator } from '../pipeline/estimator.js';
import { Evaluator } from '../pipeline/evaluator.js';

const isEstimator = (value: unknown): value is Estimator => value instanceof Estimator;
const isEvaluator = (value: unknown): value is Evaluator => value instanceof Evaluator;
const isParamMap = (value: unknown): value is ParamMap => value instanceof ParamMap;

/** What both tuners and their models have. */
export const VALIDATOR_PARAMS = {
  estimator: param.of(objectOf('Estimator', 'an estimator or a pipeline', isEstimator))('What to tune.'),
  estimatorParamMaps: param.of(listOf(objectOf('ParamMap', 'a ParamMap', isParamMap)))(
    'The candidates, usually from a ParamGridBuilder.',
    { constraint: satisfying('a grid of at least one candidate', (maps) => maps.length > 0) },
  ),
  evaluator: param.of(objectOf('Evaluator', 'an evaluator', isEvaluator))('What ranks the candidates.'),
  seed: seedParam('tuning.CrossValidator'),
  stratifyCol: param.string('A column of classes, whose shares every fold keeps.', { kindlingOnly: 'fit' }),
};

/** What the tuners have and their models do not. */
export const SEARCH_PARAMS = {
  parallelism: param.int('How many candidates are fitted at once.', { default: 1, constraint: above(0) }),
  collectSubModels: param.boolean('Whether to keep every fitted candidate.', { default: false }),
};

/** What CrossValidator and its model have. */
export const CROSS_VALIDATOR_PARAMS = {
  ...VALIDATOR_PARAMS,
  numFolds: param.int('The number of folds.', { default: 3, constraint: atLeast(2) }),
  foldCol: param.string("A column with each row's fold, from 0. Without one, folds are random.", { default: '' }),
  leaveOneOut: param.boolean('Whether each row is a fold of its own.', { default: false, kindlingOnly: 'fit' }),
};

/** What TrainValidationSplit and its model have. */
export const SPLIT_PARAMS = {
  ...VALIDATOR_PARAMS,
  seed: seedParam('tuning.TrainValidationSplit'),
  trainRatio: param.double('The share of the rows to train on.', { default: 0.75, constraint: inRange(0, 1, '()') }),
};
