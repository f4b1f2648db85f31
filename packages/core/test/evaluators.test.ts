import fc from 'fast-check';
import {
  BinaryClassificationEvaluator,
  DataError,
  MulticlassClassificationEvaluator,
  RegressionEvaluator,
  SchemaError,
  Stage,
  Vectors,
} from 'kindling-ml';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { expectClose, temporaryFolder } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { frameOf, sharedSessions } from './support/contract.js';

const folder = temporaryFolder();
const fixture = sparkFixture('evaluators');
const EVALUATORS = { classes: MulticlassClassificationEvaluator, numbers: RegressionEvaluator };

function rowsOf(columns) {
  const cell = (value) => (Array.isArray(value) ? Vectors.dense(value) : value);
  return columns.label.map((_, i) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, cell(values[i])])),
  );
}

it.each(['scores', 'vectors', 'onlyPositives', 'onlyNegatives', 'classes', 'numbers'])(
  "gives Spark's metrics on %s, to the bit alike for any worker count",
  async (name) => {
    const { columns, results } = fixture[name];
    const frames = (await sharedSessions()).map((session) => session.fromRows(rowsOf(columns)).repartition(7));
    for (const [params, expected] of results) {
      const evaluator = new (EVALUATORS[name] ?? BinaryClassificationEvaluator)(params);
      const found = await Promise.all(frames.map((df) => evaluator.evaluate(df)));
      expect(Math.abs(found[0] - expected), JSON.stringify(params)).toBeLessThan(1e-11);
      expect(new Set(found).size).toBe(1);
    }
  },
);

it('gives as the area under the ROC curve the chance that a positive row outscores a negative one', async () => {
  const score = fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(0, -0, 1, 1 + 2 ** -52, -1, Infinity, -Infinity));
  const scores = fc.array(score, { minLength: 1, maxLength: 20 });
  const property = fc.asyncProperty(
    scores,
    scores,
    fc.integer({ min: 1, max: 6 }),
    async (positives, negatives, parts) => {
      const rows = [negatives, positives].flatMap((values, label) =>
        values.map((rawPrediction) => ({ label, rawPrediction })),
      );
      const wins = positives.flatMap((high) => negatives.map((low) => (high === low ? 0.5 : Number(high > low))));
      const area = await new BinaryClassificationEvaluator().evaluate((await frameOf(rows)).repartition(parts));
      expectClose(area, wins.reduce((sum, win) => sum + win) / wins.length, 1e-12);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it('counts classes that are large or not whole', async () => {
  const pairs = [
    [100, 100],
    [100, 4],
    [4, 4],
    [0.5, 0],
    [-1, -1],
  ];
  const df = await frameOf(pairs.map(([label, prediction]) => ({ label, prediction })));
  expect(await new MulticlassClassificationEvaluator({ metricName: 'accuracy' }).evaluate(df)).toBe(0.6);
  expect(
    await new MulticlassClassificationEvaluator({ metricName: 'precisionByLabel', metricLabel: 4 }).evaluate(df),
  ).toBe(0.5);
});

it.each([1, 1e-7, 1e-13])('gives the share of well-ordered pairs as the area, for scores %d apart', async (spread) => {
  const rows = Array.from({ length: 900 }, (_, i) => ({
    label: Number(Math.sin(7 * i) + Math.sin(i) > 0),
    rawPrediction: (i % 5 === 0 ? -1 : 1) + spread * Math.round(200 * Math.sin(i)),
  }));
  const scoresOf = (label) => rows.filter((row) => row.label === label).map((row) => row.rawPrediction);
  const wins = scoresOf(1).flatMap((high) => scoresOf(0).map((low) => (1 + Math.sign(high - low)) / 2));
  const area = await new BinaryClassificationEvaluator({ numBins: 0 }).evaluate((await frameOf(rows)).repartition(3));
  expectClose(area, wins.reduce((sum, win) => sum + win) / wins.length, 1e-12);
});

it('keeps the digits of r2 when labels are far from 0', async () => {
  const rows = [1, 2, 3, 4].map((value) => ({ label: 1e12 + value, prediction: 1e12 + value + 0.5 }));
  expectClose(
    await new RegressionEvaluator({ metricName: 'r2' }).evaluate((await frameOf(rows)).repartition(6)),
    0.8,
    1e-12,
  );
});

it('knows which way each metric points, also once saved and loaded', async () => {
  await new MulticlassClassificationEvaluator({ metricName: 'logLoss' }).save(join(folder, 'saved'));
  const evaluators = [
    await Stage.load(join(folder, 'saved')),
    new RegressionEvaluator(),
    new RegressionEvaluator({ metricName: 'r2' }),
    new BinaryClassificationEvaluator(),
  ];
  expect(evaluators.map((evaluator) => evaluator.isLargerBetter())).toEqual([false, false, true, true]);
});

describe.each([BinaryClassificationEvaluator, MulticlassClassificationEvaluator, RegressionEvaluator])(
  '%o',
  (Evaluator) => {
    const good = { label: 1, prediction: 1, rawPrediction: 1, weight: 1 };
    const evaluate = async (rows) => new Evaluator({ weightCol: 'weight' }).evaluate(await frameOf(rows));

    it.each([
      [[good, { ...good, label: null }], DataError, /"label" holds a null or NaN/],
      [[good, { ...good, prediction: NaN, rawPrediction: NaN }], DataError, /rediction" holds a null or NaN/],
      [[good, { ...good, weight: -1 }], DataError, /"weight" holds -1/],
      [[{ ...good, weight: 0 }], DataError, /no rows, or all their weights are 0/],
      [[{ ...good, label: 'yes' }], SchemaError, /"label".*StringIndexer/],
    ])('refuses bad rows, case %#', async (rows, kind, message) => {
      await expect(evaluate(rows)).rejects.toThrow(kind);
      await expect(evaluate(rows)).rejects.toThrow(message);
    });

    it('refuses empty data', async () => {
      await expect(new Evaluator().evaluate((await frameOf([good])).limit(0))).rejects.toThrow(/no rows/);
    });
  },
);

it('names a label that has no probability, or no row', async () => {
  const df = await frameOf([{ label: 2, prediction: 1, probability: Vectors.sparse(2, [1], [1]) }]);
  const evaluate = (metricName) => new MulticlassClassificationEvaluator({ metricName }).evaluate(df);
  await expect(evaluate('logLoss')).rejects.toThrow(/classes 0 to 1, but none for 2/);
  await expect(evaluate('recallByLabel')).rejects.toThrow(/No row has the label 0/);
});
