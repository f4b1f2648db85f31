import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DecisionTreeClassifier, Pipeline, PipelineModel, Stage, StringIndexer, VectorAssembler } from '@kindling/core';
import type { DecisionTreeClassificationModel } from '@kindling/core';
import { Vectors } from '@kindling/linalg';
import { describe, expect, it } from 'vitest';
import { expectClose, temporaryFolder } from '../../../../test/support/index.js';
import { frameOf, sharedSessions } from '../support/contract.js';
import { learner, makeRows } from './rows.js';

const folder = temporaryFolder();
const frame = (xs: number[][], labels: number[], more: object[] = []) =>
  frameOf(xs.map((x, i) => ({ features: Vectors.dense(x), label: labels[i], ...more[i] })));
const column = (values: number[]): number[][] => values.map((value) => [value]);
const newton = { secondOrder: true, minChildWeight: 0, regLambda: 0, stepSize: 1 };

describe.each([
  ['DecisionTreeClassifier', {}],
  ['DecisionTreeRegressor', {}],
  ['RandomForestClassifier', { numTrees: 3, bootstrap: false, featureSubsetStrategy: 'all' }],
  ['GBTClassifier', { maxIter: 3 }],
  ['GBTClassifier', { maxIter: 3, ...newton }],
  ['GBTRegressor', { maxIter: 3, ...newton }],
])('%s %j', (name, params) => {
  async function expectLearnt(xs: number[][], labels: number[], more = {}): Promise<void> {
    const model = await learner(name, { ...params, ...more }).fit(await frame(xs, labels));
    expectClose(
      xs.map((x) => model.predict(x)),
      labels,
      1e-6,
    );
  }

  it('learns one row, and one class', async () => {
    await expectLearnt([[3]], [1]);
    await expectLearnt(column([1, 2, 3]), [0, 0, 0]);
    await expectLearnt(column([1, 2, 3]), [1, 1, 1]);
  });

  it('passes over constant and all-missing columns', async () => {
    await expectLearnt(
      [1, 2, 3, 4].map((x) => [7, NaN, x, 0]),
      [0, 0, 1, 1],
    );
    await expectLearnt(
      [
        [7, NaN],
        [7, NaN],
      ],
      [1, 1],
    );
  });

  it('parts infinities, huge values and neighbouring doubles', async () => {
    await expectLearnt(column([-Infinity, Infinity]), [0, 1]);
    await expectLearnt(column([-Infinity, 1e308, 1.7e308, Infinity]), [1, 0, 1, 0]);
    await expectLearnt(column([1 + 2 ** -52, 1 + 2 ** -51]), [0, 1]);
  });

  it('learns the side of missing values', async () => {
    await expectLearnt(column([1, 2, 3, 4, NaN]), [1, 1, 0, 0, 1], { maxDepth: 1 });
    await expectLearnt(column([1, 2, 3, 4, NaN]), [1, 1, 0, 0, 0], { maxDepth: 1 });
    await expectLearnt(column([5, 5, NaN]), [0, 0, 1], { maxDepth: 1 });
    await expectLearnt(column([0, 1, 2, NaN]), [0, 1, 0, 0], { maxDepth: 1, categoricalFeatures: { 0: 3 } });
    await expectLearnt(column([0, 1, 2, NaN]), [1, 1, 1, 0], { maxDepth: 1, categoricalFeatures: { 0: 3 } });
  });

  it('splits thousands of categories in one step, whatever maxBins is', async () => {
    const values = Array.from({ length: 3000 }, (_, i) => i);
    await expectLearnt(
      column(values),
      values.map((i) => Number((i * i) % 7 < 2)),
      { maxDepth: 1, categoricalFeatures: { 0: 3000 } },
    );
  });
});

it('predicts the label of a single row with a bootstrap, whose samples are often empty', async () => {
  expect((await learner('RandomForestRegressor', {}).fit(await frame([[1]], [8]))).predict([1])).toBe(8);
});

it('finds small differences between large labels', async () => {
  const values = Array.from({ length: 12_000 }, (_, i) => i % 4);
  const model = await learner('DecisionTreeRegressor', {}).fit(
    await frame(
      column(values),
      values.map((x) => 1e10 + x),
    ),
  );
  expect([0, 1, 2, 3].map((x) => model.predict([x]) - 1e10)).toEqual([0, 1, 2, 3]);
});

it('orders categories by rate, and keeps equal leaves apart, only when asked', async () => {
  // Category 0 has the most rows of class 1, and the lowest rate of them.
  const groups = [
    [0, 0, 40],
    [0, 1, 10],
    [1, 0, 1],
    [1, 1, 4],
    [2, 0, 8],
    [2, 1, 2],
  ];
  const rows = groups.flatMap(([x, label, count]) => new Array(count).fill({ features: Vectors.dense([x]), label }));
  const fit = async (params: object) =>
    new DecisionTreeClassifier({ maxDepth: 1, categoricalFeatures: { 0: 3 }, ...params }).fit(await frameOf(rows));
  expect((await fit({})).numNodes).toBe(1);
  expect((await fit({ pruneTree: false })).numNodes).toBe(3);
  expectClose((await fit({ categoryOrder: 'rate' })).predictProbability([1]), [0.2, 0.8], 1e-15);
});

it('boosts several classes', async () => {
  const [train, test] = [makeRows(3000), makeRows(500, 2)];
  const accuracy = async (name: string, params: object): Promise<number> => {
    const model = await learner(name, { labelCol: 'multi', ...params }).fit(await frameOf(train));
    return test.filter((row) => model.predict(row.features) === row.multi).length / test.length;
  };
  expect(
    await accuracy('GBTClassifier', { secondOrder: true, maxIter: 25, maxDepth: 4, stepSize: 0.3 }),
  ).toBeGreaterThan(await accuracy('DecisionTreeClassifier', { maxDepth: 7 }));
});

it('shows names, keeps them and the sides of missing values when saved, and tells Spark apart', async () => {
  const rows = [
    ['red', 1, 'no'],
    ['red', 9, 'yes'],
    ['red', null, 'no'],
    ['sky\nblue', 1, 'yes'],
    ['sky\nblue', 2, 'yes'],
    ['sky\nblue', null, 'yes'],
    ['red', 2, 'no'],
  ];
  const stages = [
    new StringIndexer({ inputCols: ['colour', 'answer'], outputCols: ['shade', 'label'] }),
    new VectorAssembler({ inputCols: ['shade', 'size'], outputCol: 'features', handleInvalid: 'keep' }),
    new DecisionTreeClassifier(),
  ];
  const pipeline = await new Pipeline({ stages }).fit(
    await frameOf(rows.map(([colour, size, answer]) => ({ colour, size, answer }))),
  );
  await expect(pipeline.save(join(folder, 'named'), { sparkCompatible: true })).rejects.toThrow(/missing values/);
  await pipeline.save(join(folder, 'named'));
  const model = (await PipelineModel.load(join(folder, 'named'))).stages[2] as DecisionTreeClassificationModel;
  expect(model.toDebugString({ names: true }).split('\n').slice(1)).toEqual([
    '  If (shade in {"sky\\nblue"})',
    '   Predict: yes',
    '  Else (shade not in {"sky\\nblue"})',
    '   If (size <= 5.5 or missing)',
    '    Predict: no',
    '   Else (size > 5.5)',
    '    Predict: yes',
    '',
  ]);
  expect(model.namedImportances.map(({ name }) => name)).toEqual(['shade', 'size']);
});

it('refuses a saved tree that tests a feature it cannot have', async () => {
  const path = join(folder, 'damaged');
  await (
    await new DecisionTreeClassifier().fit(
      await frame(
        [
          [0, 1],
          [0, 2],
        ],
        [0, 1],
      ),
    )
  ).save(path);
  const file = join(path, 'metadata', 'part-00000');
  writeFileSync(file, readFileSync(file, 'utf8').replace('"numFeatures":2', '"numFeatures":1'));
  await expect(Stage.load(path)).rejects.toThrow(/damaged.*split of node 0/);
});

it.each([
  ['DecisionTreeClassifier', { categoricalFeatures: { 0: 2 } }, [0, 1], /has 2 in slot 0 at row 2.*0 to 1/],
  ['DecisionTreeClassifier', { categoricalFeatures: { 1: 2 } }, [0, 1], /"1", which is no slot/],
  ['DecisionTreeClassifier', { categoricalFeatures: { kind: 2 } }, [0, 1], /slots have no names.*VectorSizeHint/],
  ['DecisionTreeClassifier', { categoricalFeatures: { 0: 70_000 } }, [0, 1], /70000 categories/],
  ['DecisionTreeClassifier', {}, [0, 0.5], /0\.5 at row 2/],
  ['DecisionTreeRegressor', {}, [0, Infinity], /finite label/],
  ['DecisionTreeRegressor', {}, [0, 1e200], /too large/],
  ['GBTClassifier', {}, [0, 2], /3 classes.*secondOrder/],
  ['GBTRegressor', { lossType: 'absolute', secondOrder: true }, [0, 1], /no second derivative/],
  ['GBTRegressor', { validationIndicatorCol: 'label' }, [0, 1], /must hold booleans/],
  ['GBTRegressor', { validationIndicatorCol: 'always' }, [0, 1], /leaves no row/],
  ['GBTRegressor', { validationIndicatorCol: 'never' }, [0, 1], /holds out no row/],
])('%s refuses %j with labels %j, and frees its memory', async (name, params, labels, message) => {
  const [session] = await sharedSessions();
  const df = await frame(column([1, 2]), labels, new Array(2).fill({ always: true, never: false }));
  const before = session.memory.used;
  await expect(learner(name, params).fit(df)).rejects.toThrow(message);
  await expect.poll(() => session.memory.used).toBeLessThanOrEqual(before);
});
