// What tests in every package share.
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect } from 'vitest';
import { root } from '../../scripts/paths.js';

const sharedData = join(root, '..', 'shared', 'data');

/** Whether the public data files sit beside the clone. Use with `it.skipIf(!hasSharedData)`. */
export const hasSharedData = existsSync(sharedData);

/** The path of one of the public data files. */
export const sharedFile = (path) => join(sharedData, path);

/** A folder that is removed after the calling test file. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'kindling-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a file of examples/ as a process, and gives what it printed. */
export async function runExample(name, ...args) {
  return (await promisify(execFile)(process.execPath, [join(root, 'examples', name), ...args])).stdout;
}

const numbersIn = (value) => {
  if (typeof value === 'number') return [value];
  return Array.from(value.toArray?.() ?? value).flatMap(numbersIn);
};

/** Asserts that numbers, vectors or nested arrays of them differ by at most `tolerance` anywhere. NaN equals NaN. */
export function expectClose(actual, expected, tolerance) {
  const [found, wanted] = [numbersIn(actual), numbersIn(expected)];
  expect(found.length, 'number of values').toBe(wanted.length);
  const wrong = found.findIndex(
    (value, i) => !Object.is(value, wanted[i]) && !(Math.abs(value - wanted[i]) <= tolerance),
  );
  expect(wrong, `value ${wrong} is ${found[wrong]}, not within ${tolerance} of ${wanted[wrong]}`).toBe(-1);
}

/** An arena whose reserve holds the scratch of several executors, and of dead ones that are not yet freed. */
export const SMALL_ARENA_BYTES = 2 ** 28;

/** Fills a session's first small arena, so that new data past `spareBytes` goes to a second. */
export function crowdFirstArena(session, spareBytes = 0) {
  return session.allocate(Uint8Array, Math.floor(0.7 * SMALL_ARENA_BYTES) - session.memory.used - 4096 - spareBytes);
}
