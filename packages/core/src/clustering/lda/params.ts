import { above, atLeast, each, inRange } from '../../params/constraints.js';
import { param, withDefault } from '../../params/param-spec.js';
import { seedParam, shared } from '../../params/shared-params.js';

/** The params of LDA and its model. */
export const LDA_PARAMS = {
  featuresCol: param.string('The column of word counts.', { default: 'features' }),
  topicDistributionCol: param.string('The column to add for each document\'s mix of topics, or "" for none.', {
    default: 'topicDistribution',
  }),
  k: param.int('The number of topics.', { default: 10, constraint: atLeast(2) }),
  maxIter: withDefault(shared.maxIter, 20),
  optimizer: param.oneOf(['online', 'em'])('The method. Only "online" runs in a local session.', { default: 'online' }),
  docConcentration: param.doubles(
    "The Dirichlet prior on each document's topics: one number, or one a topic. Without it, 1 / k.",
    { constraint: each(above(0)) },
  ),
  topicConcentration: param.double("The Dirichlet prior on each topic's words. Without it, 1 / k.", {
    constraint: above(0),
  }),
  optimizeDocConcentration: param.boolean('Whether docConcentration is learnt.', { default: true }),
  subsamplingRate: param.double('The share of the documents in each iteration.', {
    default: 0.05,
    constraint: inRange(0, 1, '(]'),
  }),
  learningOffset: param.double('Iteration t takes a step of (learningOffset + t)^-learningDecay.', {
    default: 1024,
    constraint: above(0),
  }),
  learningDecay: param.double('How fast steps shrink. Values in (0.5, 1] are sure to converge.', {
    default: 0.51,
    constraint: above(0),
  }),
  seed: seedParam('clustering.LDA'),
  checkpointInterval: shared.checkpointInterval,
  keepLastCheckpoint: param.boolean(
    'Whether Spark\'s "em" optimizer keeps its last checkpoint. It has no effect in a local session.',
    { default: true },
  ),
};
