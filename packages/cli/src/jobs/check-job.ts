// Checks a job whole: first the file itself, then its columns against the source's schema. Nothing is fitted.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import {
  checkPath,
  checkSaveTarget,
  CrossValidator,
  Pipeline,
  type Estimator,
  type Evaluator,
  type PipelineStage,
} from '@kindling/core';
import { col, expr, type DataFrame, type ReadOptions, type Schema } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { readData } from '../data/read-data.js';
import { checkOutput } from '../data/write-rows.js';
import { checkReportPath } from '../report/command-report.js';
import type { CommandContext } from '../run.js';
import { JobDocument, type Place } from './job-document.js';
import { checkShape, type Job, type Step } from './job-shape.js';
import { gridAt, stagesAt } from './job-stages.js';
import type { SubmitOptions } from './options.js';

/** A job that is ready to run. */
export interface CheckedJob {
  readonly data: DataFrame;
  readonly stages: readonly PipelineStage[];
  readonly estimator: Estimator;
  readonly evaluators: readonly Evaluator[];
  readonly split: { readonly holdout: number; readonly seed: number };
  /** With paths that hold from the working folder. */
  readonly outputs: NonNullable<Job['outputs']>;
}

const OUTPUTS = ['model', 'predictions', 'metrics', 'report'] as const;

/** A path of the job file, as one from the working folder. */
function located(document: JobDocument, path: string): string {
  return path === '-' || isAbsolute(path) || /^\w{2,}:\/\//.test(path) ? path : join(dirname(document.path), path);
}

function applyStep(data: DataFrame, step: Step): DataFrame {
  if (Object.keys(step).length !== 1) throw new ParamError('Each step must do one thing. Start each with a dash.');
  const { filter, withColumns, select, drop, dropNulls, sql } = step;
  if (filter !== undefined) return data.filter(expr(filter));
  if (withColumns)
    return Object.entries(withColumns).reduce((rows, [name, text]) => rows.withColumn(name, expr(String(text))), data);
  if (select) return data.select(select.map(col));
  if (dropNulls) return data.na.drop(dropNulls);
  if (sql !== undefined) {
    data.createOrReplaceTempView('data');
    return data.session.sql(sql).withSignal(data.signal);
  }
  // Unlike `drop` itself, a job refuses a name that is not there.
  return data.drop((drop ?? []).map((name) => data.schema.field(name).name));
}

async function checkOutputs(document: JobDocument, { outputs = {} }: Job): Promise<CheckedJob['outputs']> {
  const checked = { ...outputs };
  const taken = new Set<string>();
  const { overwrite = false } = outputs;
  for (const name of OUTPUTS) {
    if (outputs[name] === undefined) continue;
    const path = (checked[name] = located(document, outputs[name]));
    try {
      checkPath(`outputs.${name}`, path);
      if (taken.size === taken.add(resolve(path)).size)
        throw new ParamError('Two outputs have this path. Give each its own.');
      if (name === 'model') await checkSaveTarget(path, overwrite);
      else await (name === 'report' ? checkReportPath(path) : checkOutput({ out: path, overwrite }));
    } catch (error) {
      document.record(['outputs', name], error);
    }
  }
  return checked;
}

/** The prepared rows, unless a problem was recorded. */
async function openRows(
  document: JobDocument,
  job: Job,
  options: SubmitOptions,
  context: CommandContext,
): Promise<DataFrame | undefined> {
  await context.session();
  let place: Place = ['source'];
  try {
    let { data } = await readData(
      located(document, job.source.path),
      options,
      context,
      job.source.options as ReadOptions,
    );
    for (const [i, step] of (job.preparation ?? []).entries()) {
      place = ['preparation', i];
      data = applyStep(data, step);
    }
    return data;
  } catch (error) {
    return document.record(place, error);
  }
}

/** Reads and checks a job file. Its error lists every problem found, by line. */
export async function checkJob(
  path: string,
  args: readonly string[],
  options: SubmitOptions,
  context: CommandContext,
  wanted = { outputs: true },
): Promise<CheckedJob> {
  const document = await JobDocument.read(path, args);
  const shaped = checkShape(document);
  const raw = Object(document.value) as Partial<Job>;
  const stages = stagesAt(document, ['stages'], raw.stages, 'stage') as PipelineStage[];
  const evaluators = stagesAt(
    document,
    ['evaluation', 'evaluators'],
    raw.evaluation?.evaluators,
    'evaluator',
  ) as Evaluator[];
  const estimatorParamMaps = gridAt(document, raw.tuning?.grid, stages);
  if (raw.tuning && !raw.evaluation?.evaluators)
    document.problem(['tuning'], 'Tuning ranks candidates by the first of evaluation.evaluators. Add one.');
  const outputs = shaped && wanted.outputs ? await checkOutputs(document, shaped) : {};
  document.throwIfFaulty();

  const job = shaped as Job;
  const data = await openRows(document, job, options, context);
  let schema: Schema | undefined = data?.schema;
  for (const [i, stage] of stages.entries())
    schema &&= document.attempt(['stages', i], () => stage.transformSchema(schema as Schema));
  for (const [i, evaluator] of evaluators.entries())
    document.attempt(['evaluation', 'evaluators', i], () => schema && evaluator.checkSchema(schema));
  document.throwIfFaulty();

  const { holdout = 0.2, seed = 42 } = job.evaluation ?? {};
  const pipeline = new Pipeline({ stages });
  const { folds: numFolds, parallelism } = job.tuning ?? {};
  const search = { estimator: pipeline, evaluator: evaluators[0], estimatorParamMaps, numFolds, parallelism, seed };
  const estimator = job.tuning ? new CrossValidator(search) : pipeline;
  return { data: data as DataFrame, stages, estimator, evaluators, split: { holdout, seed }, outputs };
}
