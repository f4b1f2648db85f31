import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { ParamMap } from '@kindling/core';
import { writeAtomically } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { sweepPage, sweepTable } from '../bench/present.js';
import { sweep, type Prepare, type Setting } from '../bench/sweep.js';
import { checkJob } from '../jobs/check-job.js';
import { kindOfJob } from '../jobs/job-kind.js';
import type { SubmitOptions } from '../jobs/options.js';
import { importJob } from '../jobs/run-module.js';
import { checkReportPath } from '../report/command-report.js';
import type { CommandContext } from '../run.js';

/** The flags of `kindling bench`. */
export interface BenchOptions extends SubmitOptions {
  readonly tryPartitions?: number[];
  readonly tryWorkers?: number[];
  readonly tryDepths?: number[];
  readonly runs: number;
}

const MOST_PARTITIONS = 256;

/** 1, 2, 4 and so on, and last `most` itself. */
function doublingTo(most: number): number[] {
  return [...Array.from({ length: Math.ceil(Math.log2(most)) }, (_, power) => 2 ** power), most];
}

/** Times the fit of a job file on its cached rows. Its outputs are not written. */
function prepareJobFile(path: string, args: string[], options: BenchOptions, context: CommandContext): Prepare {
  return async (session, depth) => {
    const own = { ...context, session: () => Promise.resolve(session) };
    const { data, stages, estimator } = await checkJob(path, args, options, own, { outputs: false });
    const deep = depth === undefined ? [] : stages.filter((stage) => stage.hasParam('aggregationDepth'));
    const params = new ParamMap(deep.map((stage) => [stage.getParam('aggregationDepth'), depth]));
    await data.cache();
    return () => estimator.fit(data, { params });
  };
}

async function prepareModule(path: string, args: string[], { signal }: CommandContext): Promise<Prepare> {
  const job = await importJob(path);
  return (session) => Promise.resolve(async () => job(session, args, { signal }));
}

/** `kindling bench <job> [args]` */
export default async function bench(
  [path, ...args]: string[],
  options: BenchOptions,
  context: CommandContext,
): Promise<void> {
  const isModule = (await kindOfJob(path)) === 'module';
  if (options.master !== undefined) throw new ParamError('bench measures local sessions. Leave out --master.');
  if (isModule && options.tryDepths)
    throw new ParamError("--try-depths needs a job file: a module sets its stages' params itself.");
  if (options.report !== undefined) await checkReportPath(options.report);
  const plan = {
    partitions: options.tryPartitions ?? (options.partitions ? [options.partitions] : doublingTo(MOST_PARTITIONS)),
    workers: options.tryWorkers ?? doublingTo(options.workers ?? availableParallelism()),
    depths: isModule ? [] : (options.tryDepths ?? [2, 3, 4]),
    runs: options.runs,
    session: { memoryLimit: options.memory, logLevel: options.logLevel },
    signal: context.signal,
  };
  const announce = (setting: Setting): void => {
    if (options.logLevel !== 'silent') process.stderr.write(`Timing ${setting.varied} ${setting[setting.varied]}\n`);
  };
  const prepare = isModule ? await prepareModule(path, args, context) : prepareJobFile(path, args, options, context);
  const points = await sweep(prepare, plan, announce);
  if (options.report !== undefined) {
    const { html } = await sweepPage(basename(path), points);
    await writeAtomically(options.report, { overwrite: true }, (temporary) => writeFile(temporary, html));
  }
  context.print(points, sweepTable(points));
}
