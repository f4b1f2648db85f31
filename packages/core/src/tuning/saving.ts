// Tuners in Spark's layout: the grid in the metadata, and a folder for each stage inside.
import { quote } from '@kindling/engine';
import { ParamMap } from '../params/param-map.js';
import { ModelError } from '../persistence/errors.js';
import { JsonDouble, parseJson, stringifyJson } from '../persistence/json.js';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import type { Estimator } from '../pipeline/estimator.js';
import type { Evaluator } from '../pipeline/evaluator.js';
import { Stage } from '../pipeline/stage.js';
import type { Transformer } from '../pipeline/transformer.js';
import type { Tuned } from './validator-model.js';

/** The params of a tuner that are not plain values. */
export interface ValidatorParts {
  readonly estimator: Estimator;
  readonly estimatorParamMaps: readonly ParamMap[];
  readonly evaluator: Evaluator;
}

/** Where a model keeps its results. */
export interface TunedLayout {
  readonly metricsKey: string;
  subModelFolder(fold: number, candidate: number): string;
}

/** The JVM writes `isJson` as text and the value as JSON text; PySpark writes both as they are. */
interface SavedValue {
  readonly parent: string;
  readonly name: string;
  readonly value: unknown;
  readonly isJson?: string | boolean;
}

const doubles = (values: readonly number[]): JsonDouble[] => values.map((value) => new JsonDouble(value));

/** Writes what a tuner and its model share. */
export async function writeValidator(out: StageWriter, parts: ValidatorParts): Promise<void> {
  const stages: [string, Stage][] = [
    ['estimator', parts.estimator],
    ['evaluator', parts.evaluator],
  ];
  const estimatorParamMaps = parts.estimatorParamMaps.map((candidate) =>
    [...candidate].map(([{ parent, name, spec }, value]): SavedValue => {
      if (spec.type.toJson) return { parent, name, value: stringifyJson(spec.type.toJson(value)), isJson: 'true' };
      if (!(value instanceof Stage)) {
        throw new ModelError(`A grid over ${quote(name)} cannot be saved. Save the tuned model's bestModel.`);
      }
      const folder = `epm_${name}${stages.length}`;
      stages.push([folder, value]);
      return { parent, name, value: JSON.stringify(folder), isJson: 'false' };
    }),
  );
  out.addParams({ estimatorParamMaps });
  for (const [folder, stage] of stages) await out.stage(folder, stage);
}

/** Reads what `writeValidator` or Spark wrote. */
export async function readValidator(saved: StageReader): Promise<ValidatorParts> {
  const estimator = (await saved.stage('estimator')) as Estimator;
  const evaluator = (await saved.stage('evaluator')) as Evaluator;
  const owners = [...estimator.descendants(), evaluator];
  const estimatorParamMaps: ParamMap[] = [];
  for (const values of saved.paramMap.estimatorParamMaps as SavedValue[][]) {
    const candidate = new ParamMap();
    for (const { parent, name, value, isJson = 'true' } of values) {
      const param = owners.find((owner) => owner.uid === parent)?.getParam(name);
      if (!param) throw saved.damaged(`its grid names the stage ${quote(parent)}, which its estimator lacks`);
      const json = typeof isJson === 'boolean' ? value : parseJson(value as string);
      const { fromJson = (plain: unknown): unknown => plain } = param.spec.type;
      candidate.put(param, (String(isJson) === 'true' ? fromJson(json) : await saved.stage(json as string)) as object);
    }
    estimatorParamMaps.push(candidate);
  }
  return { estimator, estimatorParamMaps, evaluator };
}

/** Writes a search's results. */
export async function writeTuned(out: StageWriter, tuned: Tuned, layout: TunedLayout): Promise<void> {
  const { bestModel, metrics, foldMetrics, stdMetrics, subModels } = tuned;
  out.addMetadata({
    [layout.metricsKey]: doubles(metrics),
    stdMetrics: stdMetrics && doubles(stdMetrics),
    persistSubModels: subModels !== undefined,
  });
  out.addKindlingMetadata({ foldMetrics: foldMetrics?.map(doubles) });
  await out.stage('bestModel', bestModel);
  for (const [fold, models] of (subModels ?? []).entries()) {
    for (const [candidate, model] of models.entries()) await out.stage(layout.subModelFolder(fold, candidate), model);
  }
}

/** Reads what `writeTuned` or Spark wrote. */
export async function readTuned(saved: StageReader, layout: TunedLayout): Promise<Tuned> {
  const { metadata } = saved;
  const metrics = (metadata[layout.metricsKey] as unknown[]).map(Number);
  const foldMetrics = (metadata.kindling?.foldMetrics as unknown[][] | undefined)?.map((fold) => fold.map(Number));
  const numFolds = foldMetrics?.length ?? Number(saved.paramMap.numFolds ?? 1);
  const subModels = metadata.persistSubModels ? Array.from({ length: numFolds }, (): Transformer[] => []) : undefined;
  for (const [fold, models] of (subModels ?? []).entries()) {
    for (const index of metrics.keys())
      models.push((await saved.stage(layout.subModelFolder(fold, index))) as Transformer);
  }
  const stdMetrics = (metadata.stdMetrics as unknown[] | undefined)?.map(Number);
  return { bestModel: (await saved.stage('bestModel')) as Transformer, metrics, foldMetrics, stdMetrics, subModels };
}
