import { atLeast } from '../../params/constraints.js';
import { param, withDefault } from '../../params/param-spec.js';
import { seedParam, shared } from '../../params/shared-params.js';

/** The params of KMeans and its model. */
export const KMEANS_PARAMS = {
  featuresCol: shared.featuresCol,
  predictionCol: shared.predictionCol,
  weightCol: shared.weightCol,
  k: param.int('The number of clusters. There are fewer if the data has fewer distinct rows.', {
    default: 2,
    constraint: atLeast(2),
  }),
  initMode: param.oneOf(['k-means||', 'random'])('How the first centres are chosen.', { default: 'k-means||' }),
  initSteps: param.int('The rounds of sampling in k-means||.', { default: 2, constraint: atLeast(1) }),
  distanceMeasure: param.oneOf(['euclidean', 'cosine'])('How distance is measured.', { default: 'euclidean' }),
  maxIter: withDefault(shared.maxIter, 20),
  tol: param.double('Iteration stops when no centre moves further than this.', {
    default: 1e-4,
    constraint: atLeast(0),
  }),
  seed: seedParam('clustering.KMeans'),
  solver: param.oneOf(['auto', 'row', 'block'])("Spark's way of reading rows. It has no effect in a local session.", {
    default: 'auto',
  }),
  maxBlockSizeInMB: shared.maxBlockSizeInMB,
};
