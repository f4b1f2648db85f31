// What can be told of any fitted model from its stages, whoever made it.
import {
  ClassificationModel,
  PipelineModel,
  RFormulaModel,
  Stage,
  StringIndexerModel,
  Transformer,
  ValidatorModel,
} from '@kindling/core';
import { ParamError } from '@kindling/linalg';
import { ranksItems } from './rankings.js';

/** What a model predicts. */
export type Task = 'classification' | 'regression' | 'clustering' | 'ranking';

/** The last stage that predicts, and what leads up to it. */
export interface Outline {
  /** Every stage that runs, in order, with pipelines and tuners opened up. */
  readonly stages: readonly Transformer[];
  readonly predictor: Transformer;
  readonly task: Task;
  /** The column of numbers that the predictor learnt, unless it clusters. */
  readonly labelCol: string | undefined;
  /** The column of the data that `labelCol` is, or is made from. */
  readonly label: string | undefined;
  /** The name of each class, if it classifies. */
  readonly classes: readonly string[];
  /** Whether the classes' names come from an indexer, and are not just their numbers. */
  readonly isIndexed: boolean;
}

/** The stages that run when a model transforms. */
export function flattenStages(model: Transformer): Transformer[] {
  if (model instanceof PipelineModel) return (model.stages as readonly Transformer[]).flatMap(flattenStages);
  return model instanceof ValidatorModel ? flattenStages(model.bestModel) : [model];
}

/** As `flattenStages`, with each formula opened up too. */
export function innermostStages(model: Transformer): Transformer[] {
  return flattenStages(model).flatMap((stage) =>
    stage instanceof RFormulaModel ? flattenStages(stage.data.pipeline) : [stage],
  );
}

/** The columns that some params of a stage name. */
export function columnsNamedBy(stage: Stage, ...params: string[]): string[] {
  return params.flatMap((name) => (stage.params[name] || []) as string | string[]);
}

/** The columns that a stage reads. */
export function inputsOf(stage: Stage): string[] {
  return columnsNamedBy(stage, 'inputCol', 'inputCols');
}

/** The columns that a stage makes of its inputs, in their order. */
export function outputsOf(stage: Stage): string[] {
  return columnsNamedBy(stage, stage.params.outputCols ? 'outputCols' : 'outputCol');
}

/** The columns that a learner or its model adds: the prediction, then its scores, with probabilities first. */
export function predictionsOf(stage: Stage): string[] {
  return columnsNamedBy(stage, 'predictionCol', 'probabilityCol', 'rawPredictionCol');
}

/** The columns that a model adds, as far as its params tell. */
export function columnsMadeBy(model: Transformer): string[] {
  return innermostStages(model).flatMap((stage) => [...outputsOf(stage), ...predictionsOf(stage)]);
}

function indexingOf(
  stages: readonly Transformer[],
  column: string,
): { label: string; classes: readonly string[] } | undefined {
  for (const stage of stages) {
    const at = outputsOf(stage).indexOf(column);
    if (at >= 0 && stage instanceof StringIndexerModel)
      return { label: inputsOf(stage)[at], classes: stage.labelsArray[at] };
  }
  return undefined;
}

/** The model's outline, unless no stage of it predicts. */
export function outlineOf(model: Transformer): Outline | undefined {
  const stages = flattenStages(model);
  const predictor = stages.findLast((stage) => stage.params.predictionCol);
  if (!predictor) return undefined;
  const [labelCol] = columnsNamedBy(predictor, 'labelCol', 'ratingCol') as (string | undefined)[];
  const indexing = labelCol === undefined ? undefined : indexingOf(innermostStages(model), labelCol);
  const numClasses = predictor instanceof ClassificationModel ? predictor.numClasses : 0;
  const task = numClasses > 0 ? 'classification' : labelCol === undefined ? 'clustering' : 'regression';
  return {
    stages,
    predictor,
    task: ranksItems(predictor) ? 'ranking' : task,
    labelCol,
    label: indexing?.label ?? labelCol,
    classes: Array.from({ length: numClasses }, (_, i) => indexing?.classes[i] ?? String(i)),
    isIndexed: indexing !== undefined && numClasses > 0,
  };
}

/** Loads a saved model that can transform rows. */
export async function loadModel(path: string): Promise<Transformer> {
  const stage = await Stage.load(path);
  if (stage instanceof Transformer) return stage;
  throw new ParamError(
    `${JSON.stringify(path)} holds a ${stage.definition.name}, which is not a fitted model. Fit it first.`,
  );
}
