// The params of the six tree learners, which their models share.
import { isRecord } from '@kindling/engine';
import { atLeast, inRange, satisfying } from '../params/constraints.js';
import { param, withDefault } from '../params/param-spec.js';
import type { ParamType } from '../params/param-types.js';
import { PREDICTOR_PARAMS, PROBABILISTIC_PARAMS, shared } from '../params/shared-params.js';
import { isSubsetStrategy } from './growing/feature-subsets.js';

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

const CATEGORY_COUNTS: ParamType<Readonly<Record<string, number>>> = {
  name: 'object',
  text: 'an object of whole numbers, such as { 0: 31, carrier: 12 }',
  schema: { type: 'object', additionalProperties: { type: 'integer', minimum: 0 } },
  convert: (value) => {
    const record: unknown = value instanceof Map ? Object.fromEntries(value) : value;
    return isRecord(record) && Object.values(record).every(isCount)
      ? Object.freeze({ ...(record as Record<string, number>) })
      : undefined;
  },
  toJson: (value) => value,
};

/** What every tree learner has. */
export const TREE_PARAMS = {
  ...PREDICTOR_PARAMS,
  weightCol: shared.weightCol,
  leafCol: param.string('The column to add for the index of the leaf reached in each tree, or "" for none.', {
    default: '',
  }),
  maxDepth: param.int('The most splits from the root to a leaf.', { default: 5, constraint: inRange(0, 30) }),
  maxBins: param.int('The most bins of a continuous feature. A categorical one has a bin a category.', {
    default: 32,
    constraint: atLeast(2),
  }),
  minInstancesPerNode: param.int('The fewest rows on each side of a split.', { default: 1, constraint: atLeast(1) }),
  minWeightFractionPerNode: param.double('The least share of the total weight on each side of a split.', {
    default: 0,
    constraint: inRange(0, 0.5, '[)'),
  }),
  minInfoGain: param.double('The least gain of a split.', { default: 0, constraint: atLeast(0) }),
  maxMemoryInMB: param.int('The most memory for the histograms of a tree, though two nodes always get theirs.', {
    default: 256,
    constraint: atLeast(0),
  }),
  cacheNodeIds: param.boolean("Whether Spark remembers each row's node. A local session always does.", {
    default: false,
  }),
  checkpointInterval: shared.checkpointInterval,
  categoricalFeatures: param.of(CATEGORY_COUNTS)(
    "The number of categories of some features, by slot index or name, over the column's metadata. 0 means continuous.",
    { kindlingOnly: 'fit' },
  ),
};

/** What a classification tree and a forest of them have. */
export const CLASS_TREE_PARAMS = {
  ...TREE_PARAMS,
  ...PROBABILISTIC_PARAMS,
  impurity: param.oneOf(['gini', 'entropy'])('How splits are scored.', { default: 'gini' }),
  categoryOrder: param.oneOf(['count', 'rate'])(
    "With two classes, whether categories are ordered by their count of class 1 (Spark's way) or by its rate, which finds the best split.",
    { default: 'count', kindlingOnly: 'fit' },
  ),
  pruneTree: param.boolean('Whether to merge sibling leaves of the same class, which coarsens the probabilities.', {
    default: true,
    kindlingOnly: 'fit',
  }),
};

/** What every learner of regression trees has. */
export const VARIANCE_TREE_PARAMS = {
  ...TREE_PARAMS,
  impurity: param.oneOf(['variance'])('How splits are scored.', { default: 'variance' }),
};

const ENSEMBLE_PARAMS = {
  subsamplingRate: param.double('The share of the rows that each tree draws.', {
    default: 1,
    constraint: inRange(0, 1, '(]'),
  }),
  featureSubsetStrategy: param.string('How many features each node may choose among.', {
    default: 'auto',
    constraint: satisfying(
      '"auto", "all", "sqrt", "log2", "onethird", a count such as "5" or a share such as "0.5"',
      isSubsetStrategy,
    ),
  }),
};

/** What forests add. */
export const FOREST_PARAMS = {
  ...ENSEMBLE_PARAMS,
  numTrees: param.int('How many trees to grow.', { default: 20, constraint: atLeast(1) }),
  bootstrap: param.boolean('Whether each tree draws its rows with replacement.', { default: true }),
};

/** What boosting has. */
export const BOOSTING_PARAMS = {
  ...VARIANCE_TREE_PARAMS,
  ...ENSEMBLE_PARAMS,
  featureSubsetStrategy: withDefault(ENSEMBLE_PARAMS.featureSubsetStrategy, 'all'),
  maxIter: param.int('The most rounds of boosting.', { default: 20, constraint: atLeast(1) }),
  stepSize: param.double('The learning rate.', { default: 0.1, constraint: inRange(0, 1, '(]') }),
  validationIndicatorCol: param.string('A boolean column that is true for the rows held out to stop early on.'),
  validationTol: param.double('Boosting stops when a round lowers the held-out loss by less than this share of it.', {
    default: 0.01,
    constraint: atLeast(0),
  }),
  secondOrder: param.boolean(
    'Whether each tree is a Newton step, as in XGBoost and LightGBM. It allows many classes.',
    {
      default: false,
      kindlingOnly: 'fit',
    },
  ),
  regLambda: param.double('With secondOrder, the L2 penalty on the values of leaves.', {
    default: 1,
    constraint: atLeast(0),
    kindlingOnly: 'fit',
  }),
  minChildWeight: param.double('With secondOrder, the least sum of hessians on each side of a split.', {
    default: 1,
    constraint: atLeast(0),
    kindlingOnly: 'fit',
  }),
};
