// Each oracle/<area>.py has `build(spark)`, which returns the inputs it made and Spark's answers, as a dict.
// It may set REPEATS_WITHIN, the relative error by which two runs of Spark can differ (1e-7 by default).
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { root } from '../scripts/paths.js';
import { installPython, runPython } from '../scripts/python.js';

const scripts = join(root, 'oracle');

/** Where the committed fixtures are. */
export const fixtureFolder = join(root, 'test/fixtures/spark');

/** The name of every oracle script. */
export const oracleAreas = readdirSync(scripts)
  .filter((name) => name.endsWith('.py'))
  .map((name) => basename(name, '.py'));

/** Writes `<folder>/<area>.json` for each area, from one run of Spark. */
export async function writeFixtures(areas, folder) {
  const unknown = areas.find((area) => !oracleAreas.includes(area));
  if (unknown) throw new Error(`There is no oracle/${unknown}.py. The areas are: ${oracleAreas.join(', ')}.`);
  installPython('oracle');
  mkdirSync(folder, { recursive: true });
  const paths = areas.map((area) => join(scripts, `${area}.py`));
  await runPython([join(scripts, 'support/write_fixtures.py'), folder, ...paths]);
}

/** Parses what Python's `plain` wrote, bringing back NaN, the infinities and 64-bit integers. */
export function parsePlain(text) {
  return JSON.parse(text, (_, value) => {
    if (value?.$double) return Number(value.$double);
    return value?.$long ? BigInt(value.$long) : value;
  });
}

/** An area's inputs and Spark's answers. */
export function sparkFixture(area, folder = fixtureFolder) {
  return parsePlain(readFileSync(join(folder, `${area}.json`), 'utf8'));
}
