#!/usr/bin/env node
import { CommanderError } from 'commander';
import { createProgram } from './program.js';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code === 'EPIPE') process.exit(0);
  process.stderr.write(`kindling: Cannot write to stdout: ${error.message}\n`);
  process.exit(1);
});
// Nobody may be reading the progress, which is no reason to lose the job.
process.stderr.on('error', () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? 0 : 2;
}
