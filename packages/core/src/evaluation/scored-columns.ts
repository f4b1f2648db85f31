import type { Schema } from '@kindling/engine';
import { param } from '../params/param-spec.js';
import type { Params } from '../params/params.js';
import { ACCEPT, paramField, type Accepted } from '../pipeline/columns.js';

/** The column of predictions, as an evaluator reads it. */
export const PREDICTION_INPUT = param.string('The column of predictions.', { default: 'prediction' });

/** Checks the model's output that the param `role` names, the label, and any weights. */
export function checkScoredColumns(evaluator: Params, schema: Schema, role: string, accepted: Accepted): void {
  paramField(evaluator, schema, role, accepted);
  paramField(evaluator, schema, 'labelCol', ACCEPT.labels);
  if (evaluator.params.weightCol) paramField(evaluator, schema, 'weightCol', ACCEPT.numbers);
}
