import { readFile, stat } from 'node:fs/promises';
import { FileError } from '@kindling/engine';
import type { CommandContext } from '../run.js';
import { buildReport, type ReportParts } from './report.js';
import { RunRecorder } from './run-recorder.js';

/** `--report FILE` */
export interface ReportFlags {
  readonly report?: string;
}

/** A report replaces an earlier report, and nothing else. */
export async function checkReportPath(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing || (existing.isFile() && existing.size === 0)) return;
  if (existing.isFile() && (await readFile(path)).subarray(0, 400).includes('name="generator" content="Kindling"'))
    return;
  throw new FileError(
    `${JSON.stringify(path)} exists and is not a report of Kindling's. Choose another path, or remove it.`,
  );
}

/** Starts the session and, if a report is wanted, records it. What it gives back writes the report. */
export async function startReport(
  { report }: ReportFlags,
  { session, progress, signal }: CommandContext,
): Promise<(parts: ReportParts) => Promise<void>> {
  if (report !== undefined) await checkReportPath(report);
  const started = await session();
  if (report === undefined) return async () => {};
  const run = new RunRecorder(started);
  return (parts) => {
    run.stop();
    return progress.phase('report', 'Writing the report', async () => {
      await (await buildReport({ ...parts, run, signal })).save(report, { overwrite: true, signal });
    });
  };
}
