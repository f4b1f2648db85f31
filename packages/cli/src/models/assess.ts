// The usual metrics of a model, by Spark's names.
import {
  BinaryClassificationEvaluator,
  ClusteringEvaluator,
  MulticlassClassificationEvaluator,
  RegressionEvaluator,
  type ALSModel,
  type Evaluator,
  type Stage,
  type Transformer,
} from '@kindling/core';
import { col, isNumeric, quote, quoteList, type Column, type DataFrame } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { formatNumber } from '../terminal/format.js';
import { formatTable } from '../terminal/table.js';
import { columnsNamedBy, outlineOf, predictionsOf, type Outline, type Task } from './outline.js';
import { rankingEvaluators, rankingsOf } from './rankings.js';
import { checkIndexedColumns } from './suit-data.js';

/** Values by metric name. */
export type Metrics = Record<string, number>;

/** Whether a row has a value in this column. NaN is not one. */
export function hasValue(data: DataFrame, name: string): Column {
  const present = col(name).isNotNull();
  return isNumeric(data.schema.field(name).type) ? present.and(col(name).isNaN().not()) : present;
}

/** A learner's or model's column of class scores. A tree's raw scores are counts, which rank worse than probabilities. */
export function scoreColumnOf(predictor: Stage): string | undefined {
  return columnsNamedBy(predictor, 'probabilityCol', 'rawPredictionCol')[0];
}

/** Evaluators for a learner or its model. The first is the one to tune by. */
export function evaluatorsFor(predictor: Stage, task: Task, numClasses: number): Evaluator[] {
  const [predictionCol] = columnsNamedBy(predictor, 'predictionCol');
  if (task === 'clustering') {
    const distanceMeasure = predictor.params.distanceMeasure === 'cosine' ? 'cosine' : 'squaredEuclidean';
    return [
      new ClusteringEvaluator({
        predictionCol,
        featuresCol: columnsNamedBy(predictor, 'featuresCol')[0],
        distanceMeasure,
      }),
    ];
  }
  const [labelCol] = columnsNamedBy(predictor, 'labelCol', 'ratingCol');
  if (task === 'regression') {
    return (['rmse', 'mae', 'mse', 'r2'] as const).map(
      (metricName) => new RegressionEvaluator({ labelCol, predictionCol, metricName }),
    );
  }
  const [[probabilityCol], rawPredictionCol] = [columnsNamedBy(predictor, 'probabilityCol'), scoreColumnOf(predictor)];
  const areas = numClasses === 2 && rawPredictionCol ? (['areaUnderROC', 'areaUnderPR'] as const) : [];
  const others = [
    'f1',
    'accuracy',
    'weightedPrecision',
    'weightedRecall',
    ...(probabilityCol ? (['logLoss'] as const) : []),
  ] as const;
  return [
    ...areas.map((metricName) => new BinaryClassificationEvaluator({ labelCol, rawPredictionCol, metricName })),
    ...others.map(
      (metricName) => new MulticlassClassificationEvaluator({ labelCol, predictionCol, probabilityCol, metricName }),
    ),
  ];
}

/** Runs each evaluator on the same rows. */
export async function evaluateAll(evaluators: readonly Evaluator[], scored: DataFrame): Promise<Metrics> {
  const metrics: Metrics = {};
  for (const evaluator of evaluators) {
    const name = String(evaluator.params.metricName);
    // A job may ask for one metric twice, as for two classes.
    const earlier = Object.keys(metrics).filter((key) => key.split('#')[0] === name).length;
    metrics[earlier === 0 ? name : `${name}#${earlier + 1}`] = await evaluator.evaluate(scored);
  }
  return metrics;
}

/** Metrics as lines of text. */
export function formatMetrics(metrics: Metrics): string {
  return formatTable(Object.entries(metrics).map(([name, value]) => [name, formatNumber(value)]));
}

/** A model's predictions for the rows that have a label, cached until it is disposed of. */
export interface Assessment extends Disposable {
  readonly outline: Outline;
  readonly scored: DataFrame;
  readonly rows: number;
  readonly metrics: Metrics;
}

async function checkClasses({ label, labelCol, classes }: Outline, all: DataFrame, scored: DataFrame): Promise<void> {
  if (label === undefined || labelCol === undefined || classes.length === 0) return;
  const isStray = col(labelCol)
    .cast('double')
    .isin([...classes.keys()])
    .not();
  if ((await scored.filter(isStray).count()) === 0) return;
  const [row] = await all.filter(isStray).select(label).limit(1).collect();
  throw new DataError(
    `The label ${quote(label)} has the value ${quote(row[label])}, which is not one of the model's classes ` +
      `(${quoteList(classes)}). Correct or leave out such rows.`,
  );
}

async function assessRankings(outline: Outline, data: DataFrame, seen: DataFrame | undefined): Promise<Assessment> {
  const earlier = outline.stages.slice(0, outline.stages.indexOf(outline.predictor));
  const prepare = (rows: DataFrame): DataFrame => earlier.reduce((df, stage) => stage.transform(df), rows);
  const { rankings: scored, rows } = await rankingsOf(
    outline.predictor as ALSModel,
    prepare(data),
    seen && prepare(seen),
  );
  try {
    const metrics = await evaluateAll(rankingEvaluators(), scored);
    return { outline, scored, rows, metrics, [Symbol.dispose]: () => void scored.unpersist() };
  } catch (error) {
    scored.unpersist();
    throw error;
  }
}

/** Scores the rows and measures the result. Recommendations leave out the pairs in `seen`. */
export async function assess(model: Transformer, data: DataFrame, seen?: DataFrame): Promise<Assessment> {
  const outline = outlineOf(model);
  if (!outline) throw new ParamError(`This ${model.definition.name} predicts nothing, so there is nothing to measure.`);
  const { predictor, task, label, labelCol, classes } = outline;
  checkIndexedColumns(model, data.schema);
  if (task === 'ranking') return assessRankings(outline, data, seen);
  // A formula may make the label's column out of another.
  const labelled = label !== undefined && data.schema.has(label) ? data.filter(hasValue(data, label)) : data;
  let all = model.transform(labelled);
  if (label !== undefined && !all.schema.has(label)) data.schema.field(label, 'the label');
  if (label !== undefined && !data.schema.has(label)) all = all.filter(hasValue(all, label));
  const outputs = predictionsOf(predictor);
  // ALS has no prediction for a user or an item that it has not seen.
  const knowsIds = predictor.hasParam('coldStartStrategy');
  if (knowsIds) all = all.filter(hasValue(all, outputs[0]));
  const scored = await all.select(...outputs.slice(0, 2), labelCol ?? columnsNamedBy(predictor, 'featuresCol')).cache();
  try {
    const rows = await scored.count();
    if (rows === 0 && knowsIds && (await labelled.count()) > 0) {
      throw new DataError(
        'No row to measure the model on has both a user and an item that it was trained on. ' +
          'Give other rows or, when training, more ratings or a holdout of 0.',
      );
    }
    if (rows === 0)
      throw new DataError(
        `There are no rows${label ? ` with a value of ${quote(label)}` : ''} to measure the model on.`,
      );
    await checkClasses(outline, all, scored);
    const metrics = await evaluateAll(evaluatorsFor(predictor, task, classes.length), scored);
    return { outline, scored, rows, metrics, [Symbol.dispose]: () => void scored.unpersist() };
  } catch (error) {
    scored.unpersist();
    throw error;
  }
}
