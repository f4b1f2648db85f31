// Spark's answers: committed ones for any test, and live ones for *.spark.test.ts.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Vectors } from 'kindling-ml';
import { parsePlain } from '../../oracle/fixtures.js';
import { root } from '../../scripts/paths.js';
import { installPython, runPython } from '../../scripts/python.js';

export { sparkFixture } from '../../oracle/fixtures.js';

/** A vector from a fixture, where a dense one is an array and a sparse one is `{ size, indices, values }`. */
export function vectorOf(plain) {
  return Array.isArray(plain) ? Vectors.dense(plain) : Vectors.sparse(plain.size, plain.indices, plain.values);
}

/**
 * Runs Python source that sees `spark` and `given` (as JSON), and returns what it assigns to `result`.
 * Each call starts a JVM, so ask everything at once. The source may be indented as a whole.
 */
export async function onLiveSpark(source, given = {}) {
  installPython('oracle');
  const folder = mkdtempSync(join(tmpdir(), 'kindling-snippet-'));
  try {
    const indent = source.match(/^ *(?=\S)/m)[0];
    writeFileSync(join(folder, 'snippet.py'), source.replaceAll(new RegExp(`^${indent}`, 'gm'), ''));
    writeFileSync(join(folder, 'given.json'), JSON.stringify(given));
    await runPython([join(root, 'oracle/support/run_snippet.py'), folder]);
    return parsePlain(readFileSync(join(folder, 'result.json'), 'utf8'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
