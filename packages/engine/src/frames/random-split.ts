import { ParamError, type Seed } from '@kindling/linalg';
import { seedOrRandom } from '../expressions/seed.js';
import { quote } from '../messages.js';
import { startsOf } from '../plan/partitioning.js';
import type { Plan, SamplePlan } from '../plan/plan.js';

/** Plans that share out a plan's rows: each row is in exactly one. */
export function splitPlans(input: Plan, weights: readonly number[], given: Seed | undefined): SamplePlan[] {
  const usable = Array.isArray(weights) && weights.every((weight) => Number.isFinite(weight) && weight >= 0);
  const bounds = startsOf(usable ? weights : []);
  const total = bounds[bounds.length - 1];
  if (total === 0) {
    throw new ParamError(
      `randomSplit takes weights of at least 0, not all 0, as in [0.8, 0.2], not ${quote(weights)}.`,
    );
  }
  const seed = seedOrRandom(given);
  const { fields } = input;
  return weights.map((_, i) => ({
    kind: 'sample',
    fields,
    input,
    lower: bounds[i] / total,
    upper: bounds[i + 1] / total,
    seed,
  }));
}
