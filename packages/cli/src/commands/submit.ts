import { stat } from 'node:fs/promises';
import { FileError } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import type { SubmitOptions } from '../jobs/options.js';
import type { CommandContext } from '../run.js';

/** `kindling submit <job> [args]` */
export default async function submit(
  [path, ...args]: string[],
  options: SubmitOptions,
  context: CommandContext,
): Promise<void> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) {
    throw new FileError(`There is no job file at ${JSON.stringify(path)}. Check the path.`);
  }
  if (/\.(m?ts|[cm]?js)$/.test(path))
    return (await import('../jobs/run-module.js')).runModule(path, args, options, context);
  if (/\.(ya?ml|json)$/i.test(path))
    return (await import('../jobs/run-job-file.js')).runJobFile(path, args, options, context);
  throw new ParamError(`${JSON.stringify(path)} is not a job. Its name must end in .ts, .js, .yaml or .json.`);
}
