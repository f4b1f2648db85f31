import { inRange } from '../params/constraints.js';
import { param } from '../params/param-spec.js';
import { shared } from '../params/shared-params.js';

/** What every linear learner and its model have. */
export const LINEAR_PARAMS = {
  weightCol: shared.weightCol,
  regParam: shared.regParam,
  maxIter: shared.maxIter,
  tol: shared.tol,
  fitIntercept: shared.fitIntercept,
  standardization: shared.standardization,
  aggregationDepth: shared.aggregationDepth,
  maxBlockSizeInMB: shared.maxBlockSizeInMB,
};

/** The mix of the two penalties. */
export const elasticNetParam = param.double('The share of the penalty that is L1; the rest is L2.', {
  default: 0,
  constraint: inRange(0, 1),
});
