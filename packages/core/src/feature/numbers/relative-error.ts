import { inRange } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';

/** Declares the precision that Spark allows its quantiles. */
export const RELATIVE_ERROR = param.double(
  'The error allowed in a quantile on Spark. A local session finds it exactly.',
  {
    default: 0.001,
    constraint: inRange(0, 1),
  },
);
