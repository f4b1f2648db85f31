import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ALSModel, PipelineModel } from 'kindling-ml';
import { beforeAll, describe, expect, it } from 'vitest';
import { hasSharedData, sharedFile, temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf, customers } from './support.js';

const folder = temporaryFolder();
const { run, text, json, write } = commandIn(folder);
const rows = customers(600);
write('customers.csv', csvOf(rows));
const usesOf = ({ columns }) => Object.fromEntries(columns.map(({ name, use }) => [name, use]));

describe.concurrent('a model trained from a file and a label', () => {
  let trained;
  beforeAll(async () => {
    trained = await json('train logistic customers.csv --label left --exclude spend --out model');
  });

  it('says what it did with each column, and how good the model is', () => {
    expect(usesOf(trained)).toEqual({
      customerID: expect.stringMatching(/^left out: looks like an id/),
      plan: 'category: 3 values, one-hot',
      'monthly fee': expect.stringMatching(/^number; \d+ gaps filled with the median$/),
      called: 'timestamp: its hour and weekday',
      country: 'left out: always the same',
      spend: 'left out: in --exclude',
      left: `label: 2 classes ("No" ${rows.filter((row) => row.left === 'No').length}, "Yes" ${rows.filter((row) => row.left === 'Yes').length})`,
    });
    expect(trained).toMatchObject({ rows: 600, trainRows: 600 - trained.testRows, seconds: expect.any(Number) });
    expect(trained.metrics).toMatchObject({ accuracy: 1, areaUnderROC: 1 });
  });

  it('scores single raw rows, with gaps, new categories and no label', async () => {
    const model = await PipelineModel.load(join(folder, 'model'));
    expect(rows.map((row) => model.transformRow(row).prediction)).toEqual(rows.map((row) => row.left));
    expect(model.transformRow({ plan: 'basic', 'monthly fee': null, called: '2025-03-04 20:30:00' }).prediction).toBe(
      'Yes',
    );
    expect(model.transformRow({ plan: 'new', 'monthly fee': 500, called: null, left: null }).prediction).toBe('Yes');
  });

  it("predicts in the label's own values, and keeps text from running as a formula", async () => {
    write(
      'new.csv',
      'customerID,plan,monthly fee,called,left\n=1+1,basic, ,2025-01-06 20:00:00,\nb,pro,NA,2025-01-06 09:00:00,\n',
    );
    const lines = (await text('predict model new.csv'))
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(lines[0].slice(4)).toEqual(['left', 'prediction', 'probability_No', 'probability_Yes']);
    expect(lines.slice(1).map((cells) => [cells[0], cells[5]])).toEqual([
      ["'=1+1", 'Yes'],
      ['b', 'No'],
    ]);
  });

  it('evaluates on the rows that have a label', async () => {
    const flipped = rows
      .slice(0, 10)
      .map((row, i) => ({ ...row, left: i === 0 ? null : i < 4 ? { Yes: 'No', No: 'Yes' }[row.left] : row.left }));
    write('flipped.csv', csvOf(flipped));
    expect(await json('evaluate model flipped.csv')).toMatchObject({ rows: 9, metrics: { accuracy: 6 / 9 } });
  });

  it('describes the model', async () => {
    expect(await json('describe model')).toMatchObject({
      class: 'PipelineModel',
      task: 'classification',
      label: 'left',
      classes: ['No', 'Yes'],
    });
  });

  write('maybe.csv', csvOf([{ ...rows[0], left: 'Maybe' }, rows[1]]));
  write('no-plan.csv', 'monthly fee,called\n30,2025-01-06 09:00:00\n');
  write('words.csv', 'plan,monthly fee,called\npro,free,2025-01-06 09:00:00\n');
  write('named.csv', 'x,prediction\n1,a\n2,b\n');
  write('empty.csv', 'x,y\n');
  write('infinite.csv', 'x,y\n1,0\n2,1\nInfinity,0\n3,1\n');
  it.each([
    ['train logistic nowhere.csv --label left', /nowhere\.csv/],
    ['train logistic customers.csv --label lift', /"lift".*Did you mean "left"/],
    ['train linear customers.csv --label left', /"left" holds string values/],
    ['train logistic empty.csv --label y', /no rows/],
    ['train logistic infinite.csv --label y --holdout 0', /"x" holds Infinity/],
    ['train logistic customers.csv --label left --set regParm=1', /Did you mean "regParam"/],
    ['train logistic customers.csv --label left --grid regParam=1,-1', /regParam must be at least 0, not -1/],
    ['train logistic customers.csv --label left --holdout 1', /--holdout/],
    ['train linear customers.csv --label spend --set labelCol=plan', /sets labelCol itself. Use --label/],
    ['train linear customers.csv --label spend --grid weightCol=spend', /cannot vary weightCol/],
    ['train logistic named.csv --label prediction', /label cannot be named "prediction"/],
    ['train logistic customers.csv --label left --report ./refused', /--out and --report have the same path/],
    ['train logistc customers.csv', /Did you mean "logistic"/],
    ['predict model words.csv', /numbers in column "monthly fee", which has "free"/],
    ['predict model no-plan.csv', /needs a column "plan"/],
  ])('refuses %s in one line, and writes nothing', async (line, message) => {
    const { status, stdout, stderr } = await run(`${line} --log-level silent --out refused`);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^kindling: .*\n$/);
    expect(stderr).toMatch(message);
    expect(readdirSync(folder).filter((name) => name.includes('refused'))).toEqual([]);
  });

  it('names a label outside the classes, and replaces neither a model nor a file unasked', async () => {
    expect((await run('evaluate model maybe.csv')).stderr).toMatch(/"left" has the value "Maybe".*"No", "Yes"/);
    expect((await run('train logistic customers.csv --label left --out model')).stderr).toMatch(/Add --overwrite/);
    expect((await run('evaluate model customers.csv --report customers.csv')).stderr).toMatch(/is not a report/);
    expect(existsSync(join(folder, 'model/metadata'))).toBe(true);
  });
});

describe.concurrent('other labels and algorithms', () => {
  it('gives back numbers for numbered classes', async () => {
    write('signs.txt', '-1 1:1\n+1 2:1\n-1 1:2\n+1 2:2\n');
    await text('train logistic signs.txt --holdout 0 --out signs');
    expect((await json('predict signs signs.txt')).map(({ prediction }) => prediction)).toEqual([-1, 1, -1, 1]);
  });

  it.each([1, 0.25])('lets bayes tell a rare %d from the usual 0', async (rare) => {
    const flags = Array.from({ length: 400 }, (_, i) => (i % 20 === 0 ? { x: rare, y: 'yes' } : { x: 0, y: 'no' }));
    write(`rare-${rare}.csv`, csvOf(flags));
    expect((await json(`train bayes rare-${rare}.csv --label y`)).metrics.areaUnderROC).toBe(1);
  });

  it('lets bayes tell apart the whole numbers on both sides of a common one', async () => {
    write('signed.csv', csvOf(Array.from({ length: 400 }, (_, i) => ({ x: [1, -1][i % 25] ?? 0, y: i % 25 === 0 }))));
    expect((await json('train bayes signed.csv --label y --holdout 0')).metrics.areaUnderROC).toBe(1);
  });

  it('saves a model that cannot be measured, but not over an earlier one', async () => {
    // Each user has one row, so every held-out user is new.
    write('strangers.csv', csvOf(Array.from({ length: 20 }, (_, user) => ({ user, item: user % 3, rating: 1 }))));
    const first = await run('train als strangers.csv --set rank=2 --out strangers');
    expect([first.status, first.stderr]).toEqual([
      2,
      expect.stringMatching(/is saved in strangers\n.*No row to measure/),
    ]);
    const second = await run('train als strangers.csv --set rank=3 --out strangers --overwrite');
    expect([second.status, second.stderr]).toEqual([2, expect.not.stringContaining('is saved')]);
    expect((await ALSModel.load(join(folder, 'strangers'))).rank).toBe(2);
  });

  it('keeps the best of a grid', async () => {
    const { tuning, params, metrics } = await json(
      'train linear customers.csv --label spend --grid regParam=100,0 --folds 2',
    );
    expect(tuning.results.map((result) => result.params.regParam)).toEqual([0, 100]);
    expect(params.regParam).toBe(0);
    expect(metrics.r2).toBeGreaterThan(0.99);
  });

  it.each([
    ['tree --label left', 'DecisionTreeClassificationModel', 'accuracy', 0.99],
    [
      'forest --label spend --set numTrees=10 --set featureSubsetStrategy=all',
      'RandomForestRegressionModel',
      'r2',
      0.95,
    ],
    ['gbt --label plan --set maxIter=30', 'GBTClassificationModel', 'accuracy', 0.55],
    ['bayes --label left', 'NaiveBayesModel', 'areaUnderROC', 0.9],
    ['kmeans --features spend --set k=3', 'KMeansModel', 'silhouette', 0.7],
  ])('trains %s, and reports on it', async (line, model, metric, least) => {
    const { metrics } = await json(`train ${line} customers.csv --report ${model}.html`);
    expect(metrics[metric]).toBeGreaterThan(least);
    expect(readFileSync(join(folder, `${model}.html`), 'utf8')).toContain(`<td>${model}</td>`);
  });

  it.skipIf(!hasSharedData)('learns churn about as well as published logistic regressions', async () => {
    const trained = await json('train logistic --label Churn', sharedFile('telco-churn/Telco-Customer-Churn.csv'));
    expect(trained.rows).toBe(7043);
    expect(trained.metrics.areaUnderROC).toBeGreaterThan(0.82);
  });
});

describe.concurrent('describe and sql', () => {
  it('profiles each column', async () => {
    const { columns } = await json('describe customers.csv');
    expect(columns[1]).toMatchObject({ name: 'plan', type: 'string', distinct: 3, missing: 0 });
    expect(columns[2]).toMatchObject({ missing: 13, min: 20, max: 99 });
    expect(columns[3]).toMatchObject({ type: 'timestamp', min: '2024-01-01T09:00:00Z' });
  });

  it('prints the rows of a query', async () => {
    expect(
      await json('sql', 'select plan, count(*) as n from c group by 1 order by 1 limit 2', 'c=customers.csv'),
    ).toEqual([
      { plan: 'basic', n: 200 },
      { plan: 'plus', n: 200 },
    ]);
  });
});
