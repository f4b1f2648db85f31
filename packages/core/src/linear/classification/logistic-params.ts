import { ParamError } from '@kindling/linalg';
import { inRange } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import type { Params } from '../../params/params.js';
import { PROBABILISTIC_PARAMS } from '../../params/shared-params.js';
import { elasticNetParam, LINEAR_PARAMS } from '../params.js';

/** The params of LogisticRegression and its model. */
export const LOGISTIC_PARAMS = {
  ...PROBABILISTIC_PARAMS,
  ...LINEAR_PARAMS,
  elasticNetParam,
  family: param.oneOf(['auto', 'binomial', 'multinomial'])(
    'With auto, two classes are binomial and more multinomial.',
    {
      default: 'auto',
    },
  ),
  threshold: param.double('A binomial model predicts class 1 when its probability is above this.', {
    default: 0.5,
    constraint: inRange(0, 1),
  }),
  solver: param.oneOf(['l-bfgs', 'newton'])(
    "l-bfgs takes Spark's steps. newton reaches the same optimum in fewer passes, for up to 4096 features and no L1.",
    { default: 'l-bfgs', kindlingOnly: 'fit' },
  ),
};

/** The type of those params. */
export type LogisticParams = typeof LOGISTIC_PARAMS;

/** The probability above which a binomial model predicts class 1. Two `thresholds` imply one, and must agree with it. */
export function binomialThreshold(stage: Params<LogisticParams>): number {
  const { threshold, thresholds } = stage.params;
  if (thresholds?.length !== 2) return threshold;
  const implied = 1 / (1 + thresholds[0] / thresholds[1]);
  if (!stage.isSet('threshold') || Math.abs(implied - threshold) < 1e-5) return implied;
  throw new ParamError(
    `${stage.definition.name} has threshold ${threshold}, but its thresholds imply ${implied}. Set only one of them.`,
  );
}
