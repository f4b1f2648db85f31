import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../scripts/paths.js';
import { sharedFile } from '../support/index.js';

/** The files to train on and to score. */
export const files = ['progressiveFoodInspectionDataCopy.csv', 'Food_Inspections-2020.csv'].map((name) =>
  sharedFile(`food-inspections/${name}`),
);

/** What Spark 4.1 gets on those files. The live test checks it. */
export const SPARK_SCORE = { right: 289, total: 338 };

/** Runs the example, and reads its score. */
export async function runExample(paths) {
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(root, 'examples/food-inspections.js'),
    ...paths,
  ]);
  const [, right, total] = /(\d+) of (\d+) right/.exec(stdout).map(Number);
  return { stdout, right, total };
}
