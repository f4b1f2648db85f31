import { ChiSquareTest, Correlation, KolmogorovSmirnovTest, RandomDataFrames, Summarizer, Vectors } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { frameOf, sharedSessions } from './support/contract.js';
import { blobs, featureRows, LAYOUTS, stored } from './support/layouts.js';

const spark = sparkFixture('statistics');
const [session, lone] = await sharedSessions();

describe.each(LAYOUTS)('on %s rows, as in Spark', (layout) => {
  const df = session.fromRows(stored(spark.rows, layout));

  it.each([
    ['summary', undefined],
    ['weightedSummary', 'weight'],
  ])('gives every metric of the %s', async (key, weightCol) => {
    const names = Object.keys(spark[key]);
    const summary = await Summarizer.metrics(...names).summary(df, 'features', weightCol);
    for (const name of names)
      expectClose(
        [summary[name], await Summarizer[name](df, 'features', weightCol)],
        [spark[key][name], spark[key][name]],
        1e-12,
      );
  });

  it.each(['pearson', 'spearman'] as const)("gives %s's correlations", async (method) => {
    expectClose((await Correlation.corr(df, 'features', method)).toRows(), spark[method], 1e-13);
  });

  it('tests independence', async () => {
    const result = await ChiSquareTest.test(df, 'categories', 'label');
    for (const name of ['pValues', 'degreesOfFreedom', 'statistics'])
      expectClose(result[name], spark.chiSquare[name], 1e-12);
  });

  it('loses nothing to a large mean or a small spread', async () => {
    const rows = blobs(200, 3, 2, 1).map((row) => row.map((x) => Math.round(1024 * x) / 1024));
    const moved = await frameOf(
      featureRows(
        rows.map(([x, y, z]) => [x + 2 ** 30, y * 2 ** -40, z]),
        layout,
      ),
    );
    const plain = await frameOf(featureRows(rows));
    expectClose(await Correlation.corr(moved, 'features'), await Correlation.corr(plain, 'features'), 1e-12);
    expectClose(
      (await Summarizer.std(moved, 'features')).get(0),
      (await Summarizer.std(plain, 'features')).get(0),
      1e-7,
    );
  });

  it.each(['pearson', 'spearman'] as const)('keeps NaN and constants to their own slots (%s)', async (method) => {
    const rows = [
      [1, NaN, 0.1, -2],
      [2, 1, 0.1, -4],
      [0, 5, 0.1, -0],
    ];
    const expected = [
      [1, NaN, NaN, -1],
      [NaN, 1, NaN, NaN],
      [NaN, NaN, 1, NaN],
      [-1, NaN, NaN, 1],
    ];
    expectClose(await Correlation.corr(await frameOf(featureRows(rows, layout)), 'features', method), expected, 1e-15);
  });
});

it.each(spark.kolmogorovSmirnov)(
  "gives Spark's Kolmogorov-Smirnov test of $count values against mean $shift",
  async ({ count, shift, pValue, statistic }) => {
    const draw = (i: number) => (((i * 0.6180339887498949) % 1) + ((i * 0.4142135623730951) % 1) - 1) * 2.4;
    const df = await frameOf(Array.from({ length: count }, (_, i) => ({ x: draw(i + 1) })));
    const found = await KolmogorovSmirnovTest.test(df, 'x', 'norm', shift, 1);
    expectClose(found.statistic, statistic, 1e-14);
    expectClose(found.pValue, pValue, 1e-9);
  },
);

describe('random DataFrames', () => {
  const options = { numRows: 20_000, seed: 5 };

  it.each([
    ['uniform', {}, (x) => x],
    ['exponential', { mean: 3 }, (x) => 1 - Math.exp(-x / 3)],
    ['gamma', { shape: 2, scale: 5 }, (x) => 1 - Math.exp(-x / 5) * (1 + x / 5)],
  ])('follow the %s distribution', async (family, params, cdf) => {
    const df = RandomDataFrames[family](session, { ...options, ...params });
    expect((await KolmogorovSmirnovTest.test(df, 'value', cdf)).pValue).toBeGreaterThan(0.01);
    expect((await KolmogorovSmirnovTest.test(df, 'value', (x) => cdf(x) ** 1.1)).pValue).toBeLessThan(1e-6);
  });

  it.each([
    ['normal', { mean: -3, std: 2 }, -3, 4],
    ['logNormal', { std: 0.5 }, Math.exp(0.125), Math.exp(0.5) - Math.exp(0.25)],
    ['gamma', { shape: 0.5 }, 0.5, 0.5],
    ['poisson', { mean: 0.7 }, 0.7, 0.7],
    ['poisson', { mean: 1e9 }, 1e9, 1e9],
  ])('have the moments of %s %o, in independent slots', async (family, params, mean, variance) => {
    const df = RandomDataFrames[family](session, { ...options, ...params, numCols: 2 });
    const found = await Summarizer.metrics('mean', 'variance').summary(df, 'features');
    expectClose(found.mean, [mean, mean], 4 * Math.sqrt(variance / options.numRows));
    expectClose(found.variance, [variance, variance], 0.1 * variance);
    expectClose((await Correlation.corr(df, 'features')).get(0, 1), 0, 0.03);
  });

  it('depend on the seed alone', async () => {
    const rows = (on, more) => RandomDataFrames.gamma(on, { numRows: 50, seed: 1, ...more }).collect();
    expect(await rows(lone, { numPartitions: 7 })).toEqual(await rows(session, {}));
    expect(await rows(session, { seed: 2 })).not.toEqual(await rows(session, {}));
  });
});

const small = session.fromRows([{ features: Vectors.dense([1]), x: NaN, y: 1, weight: -1, text: 'a' }]);
const continuous = RandomDataFrames.uniform(session, { numRows: 10_001, numCols: 1 });

it.each([
  [() => Summarizer.metrics('varience'), /Did you mean "variance"/],
  [() => Summarizer.mean(small, 'text'), /needs vectors in column "text"/],
  [() => Summarizer.mean(small, 'features', 'weight'), /has -1 at row 1/],
  [() => Summarizer.mean(small.limit(0), 'features'), /no rows/],
  [() => Correlation.corr(small, 'features'), /at least 2 rows/],
  [() => Correlation.corr(small, 'features', 'kendall'), /"pearson" or "spearman"/],
  [
    async () =>
      ChiSquareTest.test(
        session.fromRows((await continuous.collect()).map((row) => ({ ...row, y: 1 }))),
        'features',
        'y',
      ),
    /Slot 0 .* over 10000/,
  ],
  [() => KolmogorovSmirnovTest.test(small, 'x', 'norm'), /NaN or a missing value/],
  [() => KolmogorovSmirnovTest.test(small, 'y', 'norm', 0), /mean and a standard deviation/],
  [() => KolmogorovSmirnovTest.test(small, 'y', () => 2), /from 0 to 1, but gave 2/],
  [() => RandomDataFrames.normal(session, { numRows: 5, std: -1 }), /std must be above 0/],
])('says what is wrong (%#)', async (run, message) => {
  await expect(async () => run()).rejects.toThrow(message);
});
