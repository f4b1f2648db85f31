import { basename, resolve } from 'node:path';
import { ParamError } from '@kindling/linalg';
import type { ReadFlags } from '../data/read-data.js';
import { assess, formatMetrics } from '../models/assess.js';
import { columnsMadeBy, loadModel, outlineOf } from '../models/outline.js';
import { readDataFor } from '../models/suit-data.js';
import { startReport, type ReportFlags } from '../report/command-report.js';
import type { CommandContext } from '../run.js';
import { counted } from '../terminal/format.js';

/** `kindling evaluate <model> <data>` */
export default async function evaluate(
  [modelPath, path]: string[],
  options: ReadFlags & ReportFlags & { readonly exclude?: string },
  context: CommandContext,
): Promise<void> {
  const finishReport = await startReport(options, context);
  const model = await loadModel(modelPath);
  const outline = outlineOf(model);
  const { data: read, report } = await readDataFor(model, path, options, context);
  // The file may have been scored before, or have a column of its own by such a name.
  const data = read.drop([...columnsMadeBy(model), 'prediction'].filter((name) => name !== outline?.label));
  if (options.exclude !== undefined && outline?.task !== 'ranking') {
    throw new ParamError('--exclude is for models of implicit feedback alone.');
  }
  const seen =
    options.exclude === undefined ? undefined : (await readDataFor(model, options.exclude, options, context)).data;
  using assessment = await context.progress.phase('evaluate', 'Evaluating', () => assess(model, data, seen));
  const { rows, metrics } = assessment;
  const skipped = (report.numRows ?? rows) - rows;
  if (skipped > 0) context.progress.note(`Left out ${counted(skipped, 'row')} with no label or no prediction.`);
  await finishReport({ title: `${basename(resolve(modelPath))} on ${basename(path)}`, model, data, assessment });
  context.print(
    { rows, seconds: process.uptime(), metrics },
    `Metrics on ${counted(rows, 'row')}\n${formatMetrics(metrics)}`,
  );
}
