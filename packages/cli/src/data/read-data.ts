import type { DataFrame, FileReport, ReadOptions } from '@kindling/engine';
import { parseValue, splitAssignment } from '../assignments.js';
import type { CommandContext } from '../run.js';

/** The `--read option=value` of commands that read files. */
export interface ReadFlags {
  readonly read?: readonly string[];
}

function readOptionsOf({ read = [] }: ReadFlags): ReadOptions {
  const entries = read.map((text) => splitAssignment(text, '--read option=value'));
  return Object.fromEntries(entries.map(([name, value]) => [name, value === '\\t' ? '\t' : parseValue(value)]));
}

/** Opens files of any format, and shows the reader's notes. Ctrl-C stops every action on the rows. */
export async function readData(
  path: string,
  flags: ReadFlags,
  { session, signal, progress }: CommandContext,
  given: ReadOptions = {},
): Promise<{ data: DataFrame; report: FileReport }> {
  const options = { ...given, ...readOptionsOf(flags), signal };
  const { data, report } = await (await session()).read.inspect(path, options);
  for (const note of report.notes) progress.note(`Note: ${note}`);
  return { data: data.withSignal(signal), report };
}
