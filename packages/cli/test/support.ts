// Runs the built command as a user would.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../../../scripts/paths.js';

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Starts the command in a folder. */
export function start(
  cwd: string,
  args: string[],
  nodeFlags: string[] = [],
): { child: ChildProcessWithoutNullStreams; ended: Promise<Outcome> } {
  const child = spawn(process.execPath, [...nodeFlags, join(root, 'dist/kindling.js'), ...args], { cwd });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  return { child, ended: new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output }))) };
}

/** Ways to run the command in a folder, on one worker. A line is split at spaces; further arguments are not. */
export function commandIn(cwd: string) {
  const run = (line: string, ...more: string[]) => start(cwd, [...line.split(' '), ...more, '--workers', '1']).ended;
  const text = async (line: string, ...more: string[]) => {
    const { status, stdout, stderr } = await run(line, ...more);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const json = async (line: string, ...more: string[]) => JSON.parse(await text(line, ...more, '--json'));
  const write = (name: string, content: string) => writeFileSync(join(cwd, name), content);
  return { run, text, json, write };
}

/** Customers who leave when their plan is "basic" and they called in the evening, or when they pay over 90. */
export function customers(count: number) {
  return Array.from({ length: count }, (_, i) => {
    const [plan, hour, fee] = [
      ['basic', 'plus', 'pro'][i % 3],
      [9, 20][Math.floor(i / 3) % 2],
      i % 7 === 0 ? 95 + (i % 5) : 20 + ((i * 13) % 31),
    ];
    return {
      customerID: `C-${i}`,
      plan,
      'monthly fee': i % 49 === 1 ? null : fee,
      called: new Date(Date.UTC(2024, 0, 1 + (i % 25), hour)),
      country: 'NZ',
      spend: 3 * fee + (plan === 'pro' ? 100 : 0),
      left: (plan === 'basic' && hour === 20) || fee > 90 ? 'Yes' : 'No',
    };
  });
}

/** Rows as CSV. No cell may need quotes. */
export function csvOf(rows: object[]): string {
  const cell = (value: unknown) =>
    value instanceof Date ? value.toISOString() : String((value as string | null) ?? '');
  return `${[Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(cell))].join('\n')}\n`;
}
