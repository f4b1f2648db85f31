// Stages that take either inputCol and outputCol, or inputCols and outputCols.
import { ParamError } from '@kindling/linalg';
import type { ParamSpecs } from '../params/param-spec.js';
import type { Params } from '../params/params.js';
import type { MULTI_COLUMN_PARAMS } from '../params/shared-params.js';

/** A column that a stage reads, and the one that it adds for it. */
export interface ColumnPair {
  /** The param that names the input. */
  readonly role: string;
  readonly input: string;
  readonly output: string;
}

/** The stage's pairs of columns. A model gives `count`, the number that it was fitted on. */
export function columnPairs(stage: Params<ParamSpecs & typeof MULTI_COLUMN_PARAMS>, count?: number): ColumnPair[] {
  const { name } = stage.definition;
  const { inputCol, inputCols, outputCol, outputCols } = stage.params;
  const several = inputCols !== undefined;
  if (several ? inputCol !== undefined || stage.isSet('outputCol') : inputCol === undefined || outputCols) {
    throw new ParamError(`${name} needs either inputCol and outputCol, or inputCols and outputCols.`);
  }
  const [inputs, outputs] = several ? [inputCols, outputCols ?? []] : [[stage.required('inputCol')], [outputCol]];
  if (inputs.length === 0 || inputs.length !== outputs.length) {
    throw new ParamError(
      `${name} has ${inputs.length} inputCols and ${outputs.length} outputCols. Give at least one, and as many of each.`,
    );
  }
  if (count !== undefined && count !== inputs.length) {
    throw new ParamError(`${name} is for ${count} columns, but is given ${inputs.length}.`);
  }
  return inputs.map((input, i) => ({ role: several ? 'inputCols' : 'inputCol', input, output: outputs[i] }));
}
