import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { accountFor } from '@kindling/cli';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf, customers } from './support.js';

const folder = temporaryFolder();
const { run, json, write } = commandIn(folder);

it('accounts for the driver, scheduling and skew', () => {
  const tasks = [
    { stage: 1, executor: 0, start: 110, end: 710 },
    { stage: 1, executor: 1, start: 110, end: 210 },
    { stage: 1, executor: 1, start: 210, end: 410 },
  ];
  expect(accountFor(1000, 2, [{ stage: 1, numTasks: 3, start: 100, end: 800 }], tasks)).toEqual({
    seconds: 1,
    stages: 1,
    tasks: 3,
    driverSeconds: 0.3,
    schedulingSeconds: 0.1,
    skew: 2,
  });
});

it("sweeps a job file, and writes none of the job's outputs", async () => {
  write('customers.csv', csvOf(customers(200)));
  const stages = [{ RFormula: { formula: 'left ~ plan + spend' } }, { LogisticRegression: { maxIter: 3 } }];
  write('job.json', JSON.stringify({ source: { path: 'customers.csv' }, stages, outputs: { model: 'model' } }));
  const points = await json('bench job.json --try-partitions 6 --try-depths 2,3 --runs 1 --report sweep.html');
  expect(points).toMatchObject([
    { workers: 1, speedUp: 1 },
    { partitions: 6 },
    { depth: 2 },
    { partitions: 6, depth: 3 },
  ]);
  expect(points[1].tasks).toBeGreaterThan(3 * points[0].tasks);
  expect(readFileSync(join(folder, 'sweep.html'), 'utf8')).toContain('Time by depth');
  expect(existsSync(join(folder, 'model'))).toBe(false);
});

it('sweeps a module, whose depth it cannot set', async () => {
  write('job.mjs', `export default (session) => session.fromRows([{ x: 1 }, { x: 2 }]).filter('x > 1').count();`);
  expect(await json('bench job.mjs --try-partitions 2 --runs 1')).toMatchObject([{ workers: 1 }, { partitions: 2 }]);
  expect(await run('bench job.mjs --try-depths 2')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/needs a job file/),
  });
});
