import fc from 'fast-check';
import { ClusteringEvaluator, DataError, KMeans, KMeansModel, Vectors } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { expectClose, hasSharedData, sharedFile } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { frameOf, stageContract } from './support/contract.js';
import { blobs, featureRows, LAYOUTS, stored } from './support/layouts.js';

const { points, kmeans, silhouettes } = sparkFixture('clustering');
const centresOf = (model: KMeansModel) => model.clusterCenters.map((centre) => centre.toArray());
const squaredDistance = (a: number[], b: number[]) => a.reduce((sum, x, i) => sum + (x - b[i]) ** 2, 0);

function nearestIn(centres: number[][], row: number[]): number {
  const distances = centres.map((centre) => squaredDistance(row, centre));
  return distances.indexOf(Math.min(...distances));
}

function plainLloydStep(centres: number[][], rows: number[][]): number[][] {
  const clusters = rows.map((row) => nearestIn(centres, row));
  return centres.map((centre, j) => {
    const own = rows.filter((_, i) => clusters[i] === j);
    return own.length === 0 ? centre : centre.map((_, i) => own.reduce((sum, row) => sum + row[i], 0) / own.length);
  });
}

stageContract('KMeans', {
  make: () => new KMeans({ k: 7, maxIter: 6, tol: 0 }),
  rows: featureRows(blobs(300, 3, 2, 1)),
  iterative: true,
});
stageContract('KMeans by cosine', {
  make: () => new KMeans({ k: 3, distanceMeasure: 'cosine', weightCol: 'weight' }),
  rows: stored(points, 'sparse'),
});

describe.each(LAYOUTS)('on %s rows', (layout) => {
  it.each(kmeans)("costs no more than Spark's seeds do: $params", async ({ params, costs }) => {
    const df = await frameOf(stored(points, layout));
    for (const seed of [1, 2, 3]) {
      const { summary } = await new KMeans({ ...params, seed }).fit(df);
      expect(summary.trainingCost).toBeLessThanOrEqual(Math.max(...costs));
      expect(summary.trainingCost).toBeGreaterThan(0.95 * Math.min(...costs));
    }
  });

  it.each(silhouettes)("gives Spark's silhouette: $params", async ({ params, value }) => {
    expectClose(await new ClusteringEvaluator(params).evaluate(await frameOf(stored(points, layout))), value, 1e-12);
  });

  it.each([
    ['overlapping', blobs(400, 5, 3, 1), 9],
    ['apart', blobs(900, 17, 8, 6), 13],
    ['far from zero', blobs(300, 4, 4, 3, 1e9), 6],
    ['on a grid, with ties', blobs(300, 2, 2, 1).map((row) => row.map(Math.round)), 5],
  ])('takes the steps of the plain method on clusters that are %s', async (_, rows, k) => {
    const df = await frameOf(featureRows(rows, layout));
    const learner = new KMeans({ k, initMode: 'random', tol: 0 });
    let expected = centresOf(await learner.fit(df, { params: { maxIter: 0 } }));
    for (let step = 0; step < 8; step++) expected = plainLloydStep(expected, rows);
    const model = await learner.fit(df, { params: { maxIter: 8 } });
    const found = centresOf(model);
    expectClose(found, expected, 1e-14 * Math.max(100, rows[0][0]));
    const clusters = rows.map((row) => nearestIn(found, row));
    expect((await model.summary.predictions.collect()).map((row) => row.prediction)).toEqual(clusters);
    expect(model.summary.clusterSizes).toEqual(found.map((_, j) => clusters.filter((cluster) => cluster === j).length));
    expectClose(
      model.summary.trainingCost,
      rows.reduce((sum, row, i) => sum + squaredDistance(row, found[clusters[i]]), 0),
      1e-8,
    );
  });
});

it('finds k centres if there are k distinct rows, and else one for each', async () => {
  const cell = fc.integer({ min: -2, max: 2 });
  const check = async (rows: number[][], k: number, seed: number) => {
    const model = await new KMeans({ k, seed }).fit(await frameOf(featureRows(rows, LAYOUTS[k % 3])));
    const distinct = new Set(rows.map(String)).size;
    expect(model.clusterCenters).toHaveLength(Math.min(k, distinct));
    if (distinct <= k) expect(model.summary.trainingCost).toBe(0);
  };
  const anyRows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 30 });
  await fc.assert(fc.asyncProperty(anyRows, fc.integer({ min: 2, max: 14 }), fc.nat(), check), {
    seed: 1,
    numRuns: 40,
  });
});

it('reports after each iteration the cost of a fit that stops there', async () => {
  const df = await frameOf(stored(points, 'mixed'));
  const learner = new KMeans({ k: 9, initMode: 'random', weightCol: 'weight', tol: 0 });
  const losses: number[] = [];
  await learner.fit(df, { onProgress: ({ loss }) => loss !== undefined && losses.push(loss) });
  expect(losses.length).toBeGreaterThan(3);
  const stopped = await Promise.all(losses.map((_, i) => learner.fit(df, { params: { maxIter: i + 1 } })));
  expectClose(
    losses,
    stopped.map(({ summary }) => summary.trainingCost),
    1e-9,
  );
});

it('clusters wide sparse rows as it does their used columns', async () => {
  const rows = blobs(90, 4, 3, 5);
  const columns = [3, 70, 40_000, 262_143];
  const wide = await frameOf(rows.map((row) => ({ features: Vectors.sparse(2 ** 18, columns, row) })));
  const narrow = await frameOf(featureRows(rows));
  const [model, expected] = [await new KMeans({ k: 3 }).fit(wide), await new KMeans({ k: 3 }).fit(narrow)];
  expectClose(
    model.clusterCenters.map((centre) => columns.map((i) => centre.get(i))),
    centresOf(expected),
    1e-12,
  );
  const scores = [model, expected].map(({ summary }) => new ClusteringEvaluator().evaluate(summary.predictions));
  expectClose(await scores[0], await scores[1], 1e-12);
});

it('puts no centre on a row of weight 0', async () => {
  const rows = [0, 1, 10, 11, 1000].map((x) => ({ features: Vectors.dense([x]), weight: x < 1000 ? 1 : 0 }));
  const model = await new KMeans({ weightCol: 'weight' }).fit(await frameOf(rows));
  expect(centresOf(model).flat().sort()).toEqual([0.5, 10.5]);
});

it.each([
  [NaN, {}, /NaN or a missing value in slot 1 at row 3/],
  [Infinity, { initMode: 'random' }, /Infinity in slot 1 at row 3/],
  [1e200, {}, /too large to square/],
  [1e200, { distanceMeasure: 'cosine' }, /too large to square/],
  [0, { distanceMeasure: 'cosine' }, /vector of zeros/],
] as const)('refuses the feature %f with %o', async (value, params, message) => {
  const good = [
    [1, 1],
    [2, 1],
    [8, 9],
    [9, 9],
  ];
  const model = await new KMeans(params).fit(await frameOf(featureRows(good)));
  for (const layout of ['dense', 'sparse'] as const) {
    const df = await frameOf(featureRows(good.with(2, [0, value]), layout));
    await expect(new KMeans(params).fit(df)).rejects.toThrow(message);
    await expect(model.transform(df).collect()).rejects.toThrow(DataError);
  }
});

it('has no silhouette for one cluster, and 0 for clusters of one row', async () => {
  const rows = (clusters: number[]) =>
    frameOf(clusters.map((prediction, x) => ({ features: Vectors.dense([x]), prediction })));
  await expect(new ClusteringEvaluator().evaluate(await rows([4, 4]))).rejects.toThrow(/at least two/);
  expect(await new ClusteringEvaluator().evaluate(await rows([4, -1]))).toBe(0);
});

it.skipIf(!hasSharedData)('loads a model that Spark 3.4 saved', async () => {
  const model = await KMeansModel.load(sharedFile('spark-models/kmeans-3.4.0'));
  expect([model.get('seed'), model.hasSummary]).toEqual([123, false]);
  expect(model.clusterCenters.map((centre) => model.predict(centre))).toEqual([0, 1]);
});
