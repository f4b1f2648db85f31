// `--set`, `--grid` and `--folds`.
import { CrossValidator, ParamGridBuilder, type Estimator, type Evaluator, type ParamMap } from '@kindling/core';
import { ParamError } from '@kindling/linalg';
import { parseValue, splitAssignment } from '../assignments.js';
import type { TrainOptions } from './trainer.js';

/** The text as the param's type wants it: "3" stays text for a string, and "1,2" is a list for a list. */
function valueFor(estimator: Estimator, name: string, text: string): unknown {
  const { type } = estimator.getParam(name).spec;
  const value = parseValue(text);
  return [value, text, text.split(',').map(parseValue)].find((each) => type.convert(each) !== undefined) ?? value;
}

/** Sets `--seed`, if the estimator has one, and each `--set`. */
export function applySettings(estimator: Estimator, { set = [], seed }: TrainOptions): Estimator {
  if (estimator.hasParam('seed')) estimator.set('seed', seed);
  for (const assignment of set) {
    const [name, text] = splitAssignment(assignment, '--set param=value');
    estimator.set(name, valueFor(estimator, name, text));
  }
  return estimator;
}

/** The candidates of `--grid`. `--folds` alone cross-validates the one candidate. */
export function gridOf(estimator: Estimator, { grid = [], folds }: TrainOptions): ParamMap[] | undefined {
  if (grid.length === 0 && folds === undefined) return undefined;
  const builder = new ParamGridBuilder();
  const axes = grid.map((assignment) => splitAssignment(assignment, '--grid param=a,b,c'));
  for (const [i, [name, list]] of axes.entries()) {
    if (axes.findIndex(([other]) => other === name) < i)
      throw new ParamError(`--grid names ${name} twice. List its values once, between commas.`);
    const param = estimator.getParam(name);
    // Columns are chosen before the search, so a weight would also be a feature, and a label might be one.
    if (name.endsWith('Col'))
      throw new ParamError(`--grid cannot vary ${name}, which names a column. Train once for each.`);
    builder.addGrid(
      param,
      list.split(',').map((text) => valueFor(estimator, name, text.trim()) as object),
    );
  }
  return builder.build();
}

/** The estimator, inside a cross-validation if the flags ask for one. */
export function withTuning(estimator: Estimator, evaluator: Evaluator, options: TrainOptions): Estimator {
  const estimatorParamMaps = gridOf(estimator, options);
  if (!estimatorParamMaps) return estimator;
  return new CrossValidator({ estimator, evaluator, estimatorParamMaps, numFolds: options.folds, seed: options.seed });
}
