import { splitAssignment } from '../assignments.js';
import { readData, type ReadFlags } from '../data/read-data.js';
import { checkOutput, writeRows, type OutputFlags } from '../data/write-rows.js';
import type { CommandContext } from '../run.js';

/** How many rows a terminal is shown. A pipe or a file gets them all. */
const MAX_SHOWN = 50;
const MAX_CELL = 40;

/** `kindling sql <query> name=file...` */
export default async function sql(
  [query, ...tables]: string[],
  options: ReadFlags & OutputFlags,
  context: CommandContext,
): Promise<void> {
  const named = tables.map((table) => splitAssignment(table, 'name=FILE, such as sales=sales.csv'));
  await checkOutput(options);
  for (const [name, path] of named) (await readData(path, options, context)).data.createOrReplaceTempView(name);
  const rows = (await context.session()).sql(query).withSignal(context.signal);
  if (options.out !== undefined || options.json || !process.stdout.isTTY) return writeRows(rows, options, context);
  context.progress.stop();
  await rows.show(MAX_SHOWN, MAX_CELL);
}
