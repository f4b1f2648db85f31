import { kindOfJob } from '../jobs/job-kind.js';
import type { SubmitOptions } from '../jobs/options.js';
import type { CommandContext } from '../run.js';

/** `kindling submit <job> [args]` */
export default async function submit(
  [path, ...args]: string[],
  options: SubmitOptions,
  context: CommandContext,
): Promise<void> {
  if ((await kindOfJob(path)) === 'module') {
    return (await import('../jobs/run-module.js')).runModule(path, args, options, context);
  }
  return (await import('../jobs/run-job-file.js')).runJobFile(path, args, options, context);
}
