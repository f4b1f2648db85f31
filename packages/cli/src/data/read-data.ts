import { stat } from 'node:fs/promises';
import { ParamError } from '@kindling/linalg';
import { quote, type DataFrame, type FileReport, type ReadOptions } from '@kindling/engine';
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

/** Whether a path, such as that of the shell's `<(command)`, gives its bytes only once. Stdin is kept for later reads. */
async function isNamedPipe(path: string): Promise<boolean> {
  return path !== '/dev/stdin' && ((await stat(path).catch(() => undefined))?.isFIFO() ?? false);
}

/**
 * Opens files of any format, and shows the reader's notes. Ctrl-C stops every action on the rows.
 * `texts` are columns to keep as they are written, even if all their cells look like numbers, booleans or dates.
 */
export async function readData(
  path: string,
  flags: ReadFlags,
  { session, signal, progress }: CommandContext,
  given: ReadOptions = {},
  texts: readonly string[] = [],
): Promise<{ data: DataFrame; report: FileReport }> {
  const options = { ...given, ...readOptionsOf(flags), signal };
  const { read } = await session();
  let { data, report } = await read.inspect(path, options);
  const isDetected = ['csv', 'json'].includes(report.format) && options.schema === undefined;
  const mistaken = data.schema.fields.filter(
    ({ name, type }) => isDetected && texts.includes(name) && type !== 'string' && !options.types?.[name],
  );
  if (mistaken.length > 0) {
    // A cast would not do: it cannot tell that 1.1 was written "1.10", or that null was "NA".
    const types = { ...options.types, ...Object.fromEntries(mistaken.map(({ name }) => [name, 'string' as const])) };
    if (await isNamedPipe(path)) {
      throw new ParamError(
        `The model needs text in column ${quote(mistaken[0].name)}, but a named pipe cannot be read again for it. ` +
          `Give the rows on stdin as -, or add --read 'types=${JSON.stringify(types)}'.`,
      );
    }
    ({ data, report } = await read.inspect(path, { ...options, types }));
  }
  for (const note of report.notes) progress.note(`Note: ${note}`);
  return { data: data.withSignal(signal), report };
}
