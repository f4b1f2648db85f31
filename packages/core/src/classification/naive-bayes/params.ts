import { atLeast } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { PROBABILISTIC_PARAMS, shared } from '../../params/shared-params.js';

const MODEL_TYPES = ['multinomial', 'complement', 'bernoulli', 'gaussian'] as const;

/** How features are taken to be distributed within a class. */
export type NaiveBayesType = (typeof MODEL_TYPES)[number];

/** The params of NaiveBayes and its model. */
export const NAIVE_BAYES_PARAMS = {
  ...PROBABILISTIC_PARAMS,
  weightCol: shared.weightCol,
  modelType: param.oneOf(MODEL_TYPES)(
    'Counts (multinomial, complement), zeros and ones (bernoulli) or any numbers (gaussian).',
    { default: 'multinomial' },
  ),
  smoothing: param.double('What is added to every count.', { default: 1, constraint: atLeast(0) }),
};
