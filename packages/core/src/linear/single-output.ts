import type { Vector } from '@kindling/linalg';
import type { StageReader } from '../persistence/stage-reader.js';
import type { LinearWeights } from './training/problem.js';

/** Reads the saved row of a model that has one vector of coefficients and one intercept. */
export async function readSingleOutput(saved: StageReader): Promise<LinearWeights & { scale?: number }> {
  type Saved = { coefficients: Vector; intercept: number; scale?: number };
  const { coefficients, intercept, scale } = await saved.row<Saved>(['coefficients', 'intercept']);
  if (typeof intercept !== 'number') throw saved.damaged('its intercept is not a number');
  const { size, values } = coefficients.toDense();
  return { numFeatures: size, coefficients: values, intercepts: Float64Array.of(intercept), scale };
}
