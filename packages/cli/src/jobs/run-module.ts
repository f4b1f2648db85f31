// A job that is a module: its default export is given the session, the arguments and the options for `fit`.
import { once } from 'node:events';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import type { FitOptions } from '@kindling/core';
import { chooseModuleHooks, messageOf, prepareToImport, type Session } from '@kindling/engine';
import { KindlingError, ParamError } from '@kindling/linalg';
import { startReport } from '../report/command-report.js';
import type { CommandContext } from '../run.js';
import { checkpointsOf, Fitter } from '../train/fitter.js';
import type { SubmitOptions } from './options.js';

/** The default export of a module for `kindling submit`. Pass `fitOptions` to `fit` for progress and checkpoints. */
export type JobFunction = (
  session: Session,
  args: string[],
  fitOptions: Pick<FitOptions, 'signal' | 'onProgress' | 'checkpoint'>,
) => unknown;

/** What the job's own code threw, with the places in that code. */
function withPlaces(error: unknown): string {
  const frames = error instanceof Error ? (error.stack?.match(/^ +at .*/gm) ?? []) : [];
  const ownFolder = new URL('.', import.meta.url).pathname;
  const own = frames.filter((frame) => !frame.includes(ownFolder) && !/\bnode:|node_modules|<anonymous>\)/.test(frame));
  return [messageOf(error), ...own].join('\n');
}

/** Loads a job's module, and gives its default export. */
export async function importJob(path: string): Promise<JobFunction> {
  const url = pathToFileURL(resolve(path)).href;
  process.setSourceMapsEnabled(true);
  chooseModuleHooks(new URL('./module-hooks.js', import.meta.url));
  prepareToImport(url);
  const { default: job } = (await import(url).catch((error: unknown) => {
    throw new ParamError(`Cannot load ${JSON.stringify(path)}: ${withPlaces(error)}`, { cause: error });
  })) as { default?: unknown };
  if (typeof job === 'function') return job as JobFunction;
  throw new ParamError(
    `${JSON.stringify(path)} must export a function, as in: export default async (session, args) => { ... }`,
  );
}

/** Node would otherwise exit without a word when a job waits for something that nothing is left to bring about. */
async function unlessStuck(running: unknown): Promise<unknown> {
  const done = new AbortController();
  const stuck = once(process, 'beforeExit', { signal: done.signal }).then(() => {
    throw new ParamError('The job waits for a promise that nothing will settle. Check what it awaits.');
  });
  return Promise.race([running, stuck]).finally(() => done.abort());
}

/** Runs the module, and prints whatever it returns. */
export async function runModule(
  path: string,
  args: string[],
  options: SubmitOptions,
  context: CommandContext,
): Promise<void> {
  const { signal } = context;
  const checkpoint = checkpointsOf(options, undefined, context);
  const job = await importJob(path);
  if (options.dryRun) return context.print({ valid: true }, `${path} loads, and exports a function.`);
  const finishReport = await startReport(options, context);
  const session = await context.session();
  // Closing fails the running action, whether or not the job passed the signal on.
  signal.addEventListener('abort', () => void session.close());
  let result: unknown;
  try {
    const { onProgress } = new Fitter(context, checkpoint);
    result = await unlessStuck(job(session, args, { signal, onProgress, checkpoint }));
  } catch (error) {
    throw error instanceof KindlingError ? error : new Error(`${path} failed: ${withPlaces(error)}`, { cause: error });
  }
  await finishReport({ title: basename(path) });
  if (result !== undefined) context.print(result, typeof result === 'string' ? result : inspect(result, { depth: 4 }));
}
