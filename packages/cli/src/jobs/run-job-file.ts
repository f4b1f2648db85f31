import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { ValidatorModel, type Transformer } from '@kindling/core';
import { throwIfAborted, writeAtomically } from '@kindling/engine';
import { writeRows } from '../data/write-rows.js';
import { assess, evaluateAll, type Metrics } from '../models/assess.js';
import { outlineOf } from '../models/outline.js';
import { withPredictions } from '../models/predictions.js';
import { tuningOf } from '../models/tuning.js';
import { startReport } from '../report/command-report.js';
import { toJson, type CommandContext } from '../run.js';
import { checkpointsOf, Fitter } from '../train/fitter.js';
import { measuring } from '../train/measuring.js';
import { printSummary } from '../train/summary.js';
import { holdOut } from '../train/trainer.js';
import { checkJob, type CheckedJob } from './check-job.js';
import type { SubmitOptions } from './options.js';

/** The best pipeline alone is saved, so that PipelineModel.load opens every job's model. */
function modelToSave(fitted: Transformer): Transformer {
  return fitted instanceof ValidatorModel ? fitted.bestModel : fitted;
}

async function writeOutputs(
  { outputs }: CheckedJob,
  fitted: Transformer,
  metrics: Metrics,
  { progress, signal }: CommandContext,
): Promise<void> {
  const { overwrite } = outputs;
  const [model, path] = [modelToSave(fitted), outputs.model];
  if (path !== undefined) await progress.phase('save', 'Saving', () => model.save(path, { overwrite, signal }));
  if (outputs.metrics === undefined) return;
  throwIfAborted(signal);
  const text = `${toJson({ metrics, tuning: tuningOf(fitted) })}\n`;
  await writeAtomically(outputs.metrics, { overwrite }, (temporary) => writeFile(temporary, text));
}

/** Checks a YAML or JSON job and, unless this is a dry run, runs it. */
export async function runJobFile(
  path: string,
  args: string[],
  options: SubmitOptions,
  context: CommandContext,
): Promise<void> {
  const { progress } = context;
  const job = await checkJob(path, args, options, context);
  const { data, evaluators, outputs } = job;
  const fitter = new Fitter(context, checkpointsOf(options, outputs.model, context));
  const report = options.report ?? outputs.report;
  const finishReport = await startReport({ report }, context);
  if (options.dryRun) {
    const stages = job.stages.map(({ definition }) => definition.name);
    return context.print({ valid: true, columns: data.columns, stages }, `${path} is valid: ${stages.join(' > ')}`);
  }
  await progress.phase('load', 'Loading', () => data.cache());
  const { training, measured, ...rows } = await holdOut(data, job.split);
  const model = await fitter.fit(job.estimator, training);
  const usual = outlineOf(model) && (evaluators.length === 0 || report !== undefined);
  const seen = rows.testRows > 0 ? training : undefined;
  const measure = <T>(work: () => Promise<T>): Promise<T> =>
    measuring(modelToSave(model), outputs.model, context, work);
  using assessment = usual ? await measure(() => assess(model, measured, seen)) : undefined;
  const asked = (): Promise<Metrics> => evaluateAll(evaluators, model.transform(measured));
  const metrics = evaluators.length > 0 ? await measure(asked) : (assessment?.metrics ?? {});
  const { overwrite, ...paths } = outputs;
  await writeOutputs(job, model, metrics, context);
  if (paths.predictions !== undefined) {
    await writeRows(withPredictions(model, measured), { out: paths.predictions, overwrite }, context, {
      escapeFormulas: true,
    });
  }
  await finishReport({ title: basename(path), model, data: measured, assessment, losses: fitter.losses });
  printSummary({ model, metrics, ...rows, outputs: { ...paths, report } }, context);
}
