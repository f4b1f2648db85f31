// Makes a job's stages, evaluators and grid, recording each fault at its own line.
import {
  createStage,
  ParamGridBuilder,
  stageDefinitions,
  type Param,
  type ParamMap,
  type Stage,
  type StageDefinition,
} from '@kindling/core';
import { isRecord, quote, suggest } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import type { JobDocument, Place } from './job-document.js';

/** The classes that a job may name in its `stages`, or in its `evaluators`. */
export function jobClasses(role: 'stage' | 'evaluator'): StageDefinition[] {
  const kinds = role === 'stage' ? ['transformer', 'estimator'] : ['evaluator'];
  return stageDefinitions().filter(({ kind, composite, hidden }) => kinds.includes(kind) && !composite && !hidden);
}

function classNamed(name: string, role: 'stage' | 'evaluator'): StageDefinition {
  const known = jobClasses(role);
  const found = known.find((definition) => definition.name === name);
  if (found) return found;
  throw new ParamError(
    `There is no ${role} ${quote(name)}. ${suggest(
      name,
      known.map((each) => each.name),
    )}`,
  );
}

function stageAt(document: JobDocument, place: Place, entry: unknown, role: 'stage' | 'evaluator'): Stage | undefined {
  const pairs = typeof entry === 'string' ? [[entry, null] as const] : isRecord(entry) ? Object.entries(entry) : [];
  const [name, params] = pairs[0] ?? [];
  if (pairs.length !== 1 || (params !== null && !isRecord(params))) {
    document.problem(
      place,
      `Each ${role} must be one class with its params indented below it, as in "- ${role === 'stage' ? 'Tokenizer: { inputCol: text }' : 'RegressionEvaluator: { metricName: mae }'}".`,
    );
    return undefined;
  }
  const stage = document.attempt(place, () => createStage(classNamed(name, role)));
  for (const [key, value] of Object.entries(params ?? {}))
    document.attempt([...place, name, key], () => stage?.set(key, value));
  return stage;
}

/** The stages in a list. One that cannot be made is left out, and recorded as a problem. */
export function stagesAt(document: JobDocument, place: Place, list: unknown, role: 'stage' | 'evaluator'): Stage[] {
  return (Array.isArray(list) ? list : []).flatMap((entry, i) => stageAt(document, [...place, i], entry, role) ?? []);
}

/** The param that `Class.param` names, or `Class#2.param` for the second stage of that class. */
function paramNamed(key: string, stages: readonly Stage[]): Param {
  const [, name, ordinal, param] = /^(\w+)(?:#(\d+))?\.(\w+)$/.exec(key) ?? [];
  if (name === undefined)
    throw new ParamError(`${quote(key)} must name a stage and its param, as in LogisticRegression.regParam.`);
  const matching = stages.filter(({ definition }) => definition.name === name);
  if (matching.length === 0) {
    throw new ParamError(
      `The job has no stage ${quote(name)}. ${suggest(
        name,
        stages.map(({ definition }) => definition.name),
      )}`,
    );
  }
  const stage = ordinal === undefined && matching.length > 1 ? undefined : matching[Number(ordinal ?? 1) - 1];
  if (stage) return stage.getParam(param);
  throw new ParamError(
    `The job has ${matching.length} of ${name}. Say which, from ${name}#1.${param} to ${name}#${matching.length}.${param}.`,
  );
}

/** The candidates of `tuning.grid`. */
export function gridAt(document: JobDocument, grid: unknown, stages: readonly Stage[]): ParamMap[] {
  const builder = new ParamGridBuilder();
  for (const [key, values] of Object.entries(isRecord(grid) ? grid : {})) {
    if (Array.isArray(values) && values.length > 0)
      document.attempt(['tuning', 'grid', key], () => builder.addGrid(paramNamed(key, stages), values));
  }
  return builder.build();
}
