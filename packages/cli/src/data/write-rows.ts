import { stat } from 'node:fs/promises';
import { FileError, type DataFrame } from '@kindling/engine';
import type { CommandContext } from '../run.js';

/** Where a command's rows go. */
export interface OutputFlags {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

const NOT_CSV = /\.(json|jsonl|ndjson|parquet|pq|arrow|arrows|feather|ipc|libsvm|svm|txt)(\.gz)?$/i;

/** Refuses, before any work, to replace a file without being told to. */
export async function checkOutput({ out, overwrite }: OutputFlags): Promise<void> {
  if (out === undefined || overwrite || !(await stat(out).catch(() => undefined))) return;
  throw new FileError(`${JSON.stringify(out)} already exists. Set overwrite to true to replace it.`);
}

/** Writes rows to `--out`, or to stdout as CSV or, under `--json`, as one array. */
export async function writeRows(
  rows: DataFrame,
  { out, overwrite, json }: OutputFlags,
  { progress }: CommandContext,
  csvOptions: { readonly escapeFormulas?: boolean } = {},
): Promise<void> {
  if (out !== undefined) {
    const options = { overwrite, ...(NOT_CSV.test(out) ? {} : csvOptions) };
    return progress.phase('write', `Writing ${out}`, () => rows.write.file(out, options));
  }
  if (process.stdout.isTTY) progress.stop();
  return json ? rows.write.json(process.stdout, { lines: false }) : rows.write.csv(process.stdout, csvOptions);
}
