// The same job file, run by the command locally and with --master.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PositionalRandom } from '@kindling/linalg';
import { PipelineModel } from 'kindling-ml';
import { beforeAll, expect, it } from 'vitest';
import { root } from '../../../../scripts/paths.js';
import { runPage } from '../../../../test/manual/run-page.js';
import { temporaryFolder } from '../../../../test/support/index.js';
import { expectSame } from '../../../core/test/support/contract.js';
import type { Fixture } from '../cluster.js';

const random = new PositionalRandom(1);

function customer(i: number): string {
  const [age, spend, plan] = [18 + ((7 * i) % 50), 50 + 20 * random.normal(i), i % 7];
  const odds = (40 - age) / 15 + (spend - 50) / 25 + (plan < 2 ? 1 : -0.5);
  const churned = random.uniform(1e6 + i) < 1 / (1 + Math.exp(-odds));
  return `${age},${spend.toFixed(2)},${plan < 2 ? 'basic' : plan < 6 ? 'plus' : 'pro'},${Number(churned)}`;
}

function rating(i: number): string {
  const [user, item] = [i % 101, (7 * i) % 59];
  return `${user},${item},${(3 + Math.sin(user) * Math.cos(item) + 0.2 * random.normal(i)).toFixed(2)}`;
}

export function jobTests(fixture: Fixture): void {
  const folder = temporaryFolder();
  const write = (name: string, header: string, row: (i: number) => string): void =>
    writeFileSync(join(folder, name), [header, ...Array.from({ length: 3000 }, (_, i) => row(i))].join('\n'));
  beforeAll(() => {
    write('customers.csv', 'age,spend,plan,churned', customer);
    write('ratings.csv', 'user,item,rating', rating);
  });

  async function metricsOf(job: string, ...flags: string[]): Promise<Record<string, number>> {
    const args = [
      join(root, 'dist/kindling.js'),
      'submit',
      join(root, 'packages/spark/test/jobs', job),
      `folder=${folder}`,
      '--json',
      ...flags,
    ];
    return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout).metrics;
  }

  it('the code of docs/spark.md runs', async () => {
    const here = join(folder, 'manual');
    const data = join(folder, 'customers.parquet');
    await (await fixture.local.read.csv(join(folder, 'customers.csv'))).write.parquet(data);
    const job = join(root, 'packages/spark/test/jobs/tree.yaml');
    const edit = (code: string): string =>
      code
        .replace("'sc://127.0.0.1:15002'", `'${fixture.master}'`)
        .replace(' sc://127.0.0.1:15002', ` '${fixture.master}'`)
        .replace('/data/customers', data)
        .replace('job.yaml', `'${job}' 'folder=${folder}'`);
    await runPage('docs/spark.md', here, { edit });
    expect((await PipelineModel.load(join(here, 'churn-model'))).stages).toHaveLength(2);
  });

  it.each([
    ['logistic.yaml', 1e-6],
    ['tree.yaml', 1e-9],
    ['als.yaml', 1e-4],
  ])('%s has the same metrics within %d', async (job, tolerance) => {
    const [local, remote] = await Promise.all([metricsOf(job), metricsOf(job, '--master', fixture.master)]);
    console.info(job, { local, remote });
    expect(Object.keys(local).length).toBeGreaterThan(0);
    expectSame(remote, local, tolerance);
  });
}
