import { basename, resolve } from 'node:path';
import { checkPath, checkSaveTarget } from '@kindling/core';
import { quote, suggest } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { readData } from '../data/read-data.js';
import { startReport } from '../report/command-report.js';
import type { CommandContext } from '../run.js';
import { ALGORITHMS } from '../train/algorithms.js';
import { checkpointsOf, Fitter } from '../train/fitter.js';
import { printSummary } from '../train/summary.js';
import type { TrainOptions } from '../train/trainer.js';

/** `kindling train <algorithm> <data>` */
export default async function train(
  [name, path]: string[],
  options: TrainOptions,
  context: CommandContext,
): Promise<void> {
  if (!Object.hasOwn(ALGORITHMS, name)) {
    throw new ParamError(`There is no algorithm ${quote(name)}. ${suggest(name, Object.keys(ALGORITHMS))}`);
  }
  const { out, overwrite = false } = options;
  const { progress, signal } = context;
  if (out !== undefined) {
    checkPath('--out', out);
    if (options.report !== undefined && resolve(options.report) === resolve(out))
      throw new ParamError('--out and --report have the same path. Give each its own.');
    await checkSaveTarget(out, overwrite);
  }
  const fitter = new Fitter(context, checkpointsOf(options, out, context));
  const finishReport = await startReport(options, context);
  const { data } = await progress.phase('read', `Reading ${path}`, () => readData(path, options, context));
  const trained = await ALGORITHMS[name](data, options, context, fitter);
  const { model, measured, columns } = trained;
  using assessment = trained.assessment;
  if (out !== undefined) await progress.phase('save', 'Saving', () => model.save(out, { overwrite, signal }));
  await finishReport({
    title: `${name} on ${basename(path)}`,
    model,
    data: measured,
    assessment,
    columns,
    losses: fitter.losses,
  });
  printSummary({ ...trained, metrics: assessment.metrics, outputs: { model: out, report: options.report } }, context);
}
