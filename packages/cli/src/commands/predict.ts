import type { ReadFlags } from '../data/read-data.js';
import { checkOutput, writeRows, type OutputFlags } from '../data/write-rows.js';
import { loadModel } from '../models/outline.js';
import { withPredictions } from '../models/predictions.js';
import { readDataFor } from '../models/suit-data.js';
import type { CommandContext } from '../run.js';

/** `kindling predict <model> <data>` */
export default async function predict(
  [modelPath, path]: string[],
  options: ReadFlags & OutputFlags,
  context: CommandContext,
): Promise<void> {
  await checkOutput(options);
  await context.session();
  const model = await loadModel(modelPath);
  const { data } = await readDataFor(model, path, options, context);
  await writeRows(withPredictions(model, data), options, context, { escapeFormulas: true });
}
