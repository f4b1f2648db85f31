import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { PipelineModel } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { jobSchema } from '../../../dist/job-schema.js';
import { temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf, customers } from './support.js';

const folder = temporaryFolder();
const { run, text, json, write } = commandIn(folder);
mkdirSync(join(folder, 'jobs'));
write('customers.csv', csvOf(customers(300)));

const JOB = `vars: { name: first, rounds: 1 }
source: { path: ../customers.csv }
preparation:
  - dropNulls: [monthly fee]
  - withColumns: { label: "case when \`monthly fee\` > 90 then 1 else 0 end" }
  - sql: select * from data where plan <> 'pro'
stages:
  - VectorAssembler: { inputCols: [monthly fee], outputCol: features }
  - LogisticRegression:
      maxIter: \${rounds}
tuning:
  grid:
    LogisticRegression.regParam: [10, 0.01]
  folds: 2
evaluation:
  holdout: 0.25
  evaluators:
    - MulticlassClassificationEvaluator: { metricName: accuracy }
    - BinaryClassificationEvaluator
outputs:
  model: \${name}/model
  predictions: \${name}/scored.csv
  metrics: \${name}/metrics.json
`;
write('jobs/job.yaml', JOB);

describe.concurrent('job files', () => {
  it('runs every part, with paths from the folder of the file', async () => {
    const result = await json('submit jobs/job.yaml name=second rounds=30');
    const read = (name) => readFileSync(join(folder, 'jobs/second', name), 'utf8');
    expect(result).toMatchObject({
      metrics: { accuracy: 1, areaUnderROC: 1 },
      params: { maxIter: 30, regParam: 0.01 },
    });
    expect(result.rows).toBe(customers(300).filter((row) => row.plan !== 'pro' && row['monthly fee'] !== null).length);
    expect(JSON.parse(read('metrics.json')).metrics).toEqual(result.metrics);
    expect(read('scored.csv').trim().split('\n')).toHaveLength(1 + result.testRows);
    const model = await PipelineModel.load(join(folder, 'jobs/second/model'));
    expect(model.transformRow({ 'monthly fee': 99 }).prediction).toBe(1);
  });

  it('only checks in a dry run, of JSON too', async () => {
    write('jobs/job.json', JSON.stringify(parse(JOB), null, '\t'));
    expect(await text('submit jobs/job.json --dry-run')).toMatch(/is valid/);
    expect(existsSync(join(folder, 'jobs/first'))).toBe(false);
  });

  it('lists every problem with its line', async () => {
    const faults = [
      ['- VectorAssembler', '- VectorAsembler'],
      ['maxIter:', 'maxIters:'],
      ['0.01]', '-1]'],
      ['folds', 'fold'],
      ['0.25', 'half'],
    ];
    write(
      'jobs/bad.yaml',
      faults.reduce((job, [right, wrong]) => job.replace(right, wrong), JOB),
    );
    const { status, stderr } = await run('submit jobs/bad.yaml');
    expect(status).toBe(2);
    expect(stderr.trim().split('\n')).toEqual([
      'kindling: The job has 5 problems.',
      expect.stringMatching(/line 8: .*Did you mean "VectorAssembler"/),
      expect.stringMatching(/line 10: .*Did you mean "maxIter"/),
      expect.stringMatching(/line 13: .*regParam must be at least 0/),
      expect.stringMatching(/line 14: .*Did you mean "folds"/),
      expect.stringMatching(/line 16: holdout must be a number, not "half"/),
    ]);
  });

  it.each([
    [
      'column',
      JOB.replace('inputCols: [monthly fee]', 'inputCols: [monthly fees]'),
      /line 8: .*Did you mean "monthly fee"/,
    ],
    ['syntax', JOB.replace('folds: 2', 'folds: 2\n  folds: 3'), /line 15: Map keys must be unique/],
    ['var', JOB.replace('${rounds}', '${round}'), /line 10: .*Did you mean "rounds"/],
  ])('finds a wrong %s before any work', async (name, job, message) => {
    write(`jobs/${name}.yaml`, job);
    expect(await run(`submit jobs/${name}.yaml --dry-run`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  it('keeps a var as text in every kind of SQL', async () => {
    const awkward = `x' or 'a' = 'a \\`;
    write('names.jsonl', [awkward, 'x', 'y'].map((name) => JSON.stringify({ name })).join('\n'));
    write(
      'jobs/quoted.yaml',
      `vars: { who: x, test: &test 'name = \${who}' }
source: { path: ../names.jsonl }
preparation:
  - filter: *test
  - withColumns: { a: '\${who}' }
  - sql: select *, '<\${who}>' as b from data where name = \${who}
stages:
  - SQLTransformer: { statement: "select *, '\${who}' as c from __THIS__" }
evaluation: { holdout: 0 }
outputs: { predictions: quoted.jsonl }`,
    );
    await text('submit jobs/quoted.yaml', `who=${awkward}`);
    const row = JSON.parse(readFileSync(join(folder, 'jobs/quoted.jsonl'), 'utf8'));
    expect(row).toEqual({ name: awkward, a: awkward, b: `<${awkward}>`, c: awkward });
  });

  it('has a JSON Schema that knows the declared params', () => {
    const accepts = new Ajv({ strict: false }).compile(jobSchema());
    const jobs = [
      JOB,
      JOB.replace('maxIter', 'maxIters'),
      JOB.replace('${rounds}', '-1'),
      JOB.replace('outputs', 'output'),
    ];
    expect(jobs.map((job) => accepts(parse(job)))).toEqual([true, false, false, false]);
  });
});

describe.concurrent('modules', () => {
  it('runs TypeScript on the driver and on executors, with no build and no install', async () => {
    write('scale.ts', 'export enum Scale { Double = 2 }\nexport const triple = (x: number): number => 3 * x;');
    write(
      'tasks.ts',
      `import { defineTask } from 'kindling-ml';
      import { Scale } from './scale.js';
      export const double = defineTask(import.meta.url, 'double', (x: number): number => x * Scale.Double);`,
    );
    write(
      'job.ts',
      `import { udf, type JobFunction } from 'kindling-ml';
      import { double } from './tasks';
      const job: JobFunction = async (session, args) => {
        using numbers = await session.parallelize([1, 2]).cache();
        const triple = udf({ module: new URL('./scale.ts', import.meta.url), name: 'triple' }, 'double');
        const [{ y }] = await session.fromRows([{ x: 5 }]).select(triple('x').alias('y')).collect();
        return { args, y, doubled: await numbers.mapPartitions(double, undefined).collect() };
      };
      export default job;`,
    );
    expect(await json('submit job.ts a --flag')).toEqual({ args: ['a', '--flag'], y: 15, doubled: [2, 4] });
  });

  it('prints the items of maps, sets and typed arrays as JSON', async () => {
    write('items.mjs', 'export default () => new Map([["set", new Set([1])], ["array", BigInt64Array.of(2n)]]);');
    expect(await json('submit items.mjs')).toEqual({ set: [1], array: ['2'] });
  });

  it('says so when a job can never end', async () => {
    write('stuck.mjs', 'export default () => new Promise(() => {});');
    expect(await run('submit stuck.mjs')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/nothing will settle/),
    });
  });

  it("gives the place in the job's own source of what it throws", async () => {
    write('throws.ts', 'interface A {\n  a: 1;\n}\nexport default () => {\n  throw new Error("no good");\n};');
    const { status, stderr } = await run('submit throws.ts');
    expect(status).toBe(1);
    expect(stderr).toMatch(/^kindling: throws.ts failed: no good\n +at .*throws\.ts:5:\d+\)?\n$/);
  });
});
