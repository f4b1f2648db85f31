// Stages fitted on the cluster come back as ordinary models, and local models go up.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as ml from 'kindling-ml';
import { expect, it, vi } from 'vitest';
import { temporaryFolder } from '../../../../test/support/index.js';
import { featureCases } from '../../../core/test/feature/cases.js';
import { expectSame } from '../../../core/test/support/contract.js';
import type { Fixture } from '../cluster.js';

const POINTS = Array.from({ length: 120 }, (_, i) => {
  const [x, y, kind] = [Math.sin(i), Math.cos(3 * i), 'abcab'[i % 5]];
  return {
    i,
    x,
    y,
    kind,
    user: i % 12,
    item: (7 * i) % 11,
    rating: 3 + x,
    label: Number(x + y / 2 + Math.sin(7 * i) + (kind === 'b' ? 1 : 0) > 0.3),
  };
});

const features = (): ml.PipelineStage[] => [
  new ml.StringIndexer({ inputCol: 'kind', outputCol: 'k' }),
  new ml.VectorAssembler({ inputCols: ['x', 'y', 'k'], outputCol: 'features' }),
];

/** Each learner, and how far its predictions may be from those of a local fit. A forest's draws are Spark's own. */
const LEARNERS: Record<string, [make: () => ml.PipelineStage, tolerance?: number]> = {
  LogisticRegression: [() => new ml.LogisticRegression({ regParam: 0.01, tol: 1e-12 }), 1e-5],
  LinearRegression: [() => new ml.LinearRegression(), 1e-9],
  DecisionTreeClassifier: [() => new ml.DecisionTreeClassifier({ maxDepth: 3 }), 1e-9],
  RandomForestClassifier: [() => new ml.RandomForestClassifier({ numTrees: 3, seed: 2n ** 60n + 1n })],
  GBTRegressor: [() => new ml.GBTRegressor({ maxIter: 2, maxDepth: 2 }), 1e-9],
  KMeans: [() => new ml.KMeans({ k: 3, maxIter: 2 })],
  NaiveBayes: [() => new ml.NaiveBayes({ modelType: 'gaussian' }), 1e-9],
  PCA: [() => new ml.PCA({ k: 2, inputCol: 'features', outputCol: 'components' })],
  ALS: [() => new ml.ALS({ rank: 2, maxIter: 2, numUserBlocks: 2, numItemBlocks: 2, seed: 1 })],
};

export function stageTests(fixture: Fixture): void {
  const folder = temporaryFolder();

  // Spark puts terms of equal counts in no fixed order, so here the counts differ.
  const words = [{ words: ['a', 'b', 'a'] }, { words: ['c', 'a', 'b'] }];
  const cases = {
    ...featureCases,
    CountVectorizer: { make: () => new ml.CountVectorizer({ inputCol: 'words', outputCol: 'out' }), rows: words },
  };

  it.each(Object.entries(cases))('%s gives the same columns', async (_, { make, rows }) => {
    await fixture.agree(async (session) => {
      const df = session.fromRows(rows);
      return (await new ml.Pipeline({ stages: [make()] }).fit(df)).transform(df);
    }, 1e-9);
  });

  it.each(Object.entries(LEARNERS))(
    '%s comes back as an ordinary model, and goes up again',
    async (name, [make, tolerance]) => {
      const [here, there] = [fixture.local.fromRows(POINTS), fixture.remote.fromRows(POINTS)];
      const pipeline = new ml.Pipeline({ stages: [...features(), make()] });
      const model = await pipeline.fit(there);
      const bySpark = await model.transform(there).orderBy('i').collect();
      const exchanged = name === 'ALS' ? 1e-6 : 1e-9;
      expectSame(
        POINTS.map((row) => model.transformRow(row)),
        bySpark,
        exchanged,
      );
      if (tolerance) expectSame(await (await pipeline.fit(here)).transform(here).collect(), bySpark, tolerance);
      await model.save(join(folder, name));
      const loaded = await ml.PipelineModel.load(join(folder, name));
      expectSame(await loaded.transform(there).orderBy('i').collect(), bySpark, exchanged);
    },
  );

  it("uses a model's params as they were at transform, and evaluates", async () => {
    const pipeline = new ml.Pipeline({ stages: [...features(), new ml.LogisticRegression()] });
    const model = await pipeline.fit(fixture.local.fromRows(POINTS));
    const scores = async (session: ml.Session): Promise<number[]> => {
      const learnt = (model.stages[2] as ml.LogisticRegressionModel).set({ threshold: 0.8 });
      const scored = model.transform(session.fromRows(POINTS));
      learnt.set({ threshold: 0.1 });
      await scored.cache();
      const evaluators = [
        new ml.BinaryClassificationEvaluator(),
        new ml.MulticlassClassificationEvaluator(),
        new ml.RegressionEvaluator({ metricName: 'mae' }),
      ];
      return Promise.all(evaluators.map((evaluator) => evaluator.evaluate(scored)));
    };
    expectSame(await scores(fixture.remote), await scores(fixture.local), 1e-12);
  });

  it('tunes on the client', async () => {
    const learner = new ml.LinearRegression();
    const tuner = new ml.CrossValidator({
      estimator: new ml.Pipeline({ stages: [...features(), learner] }),
      estimatorParamMaps: new ml.ParamGridBuilder().addGrid(learner.getParam('regParam'), [10, 0]).build(),
      evaluator: new ml.RegressionEvaluator(),
      numFolds: 2,
      foldCol: 'fold',
    });
    const fit = (session: ml.Session) =>
      tuner.fit(session.fromRows(POINTS).withColumn('fold', ml.expr('cast(i % 2 as int)')));
    expectSame((await fit(fixture.remote)).avgMetrics, (await fit(fixture.local)).avgMetrics, 1e-9);
    tuner.set({ foldCol: '' });
    const [shrunk, free] = (await fit(fixture.remote)).avgMetrics;
    expect(free).toBeLessThan(shrunk);
  });

  it("shows Spark's warning when it stops a large forest early", async () => {
    const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
    await using session = await ml.Session.create({ master: fixture.master, logger });
    const forest = new ml.RandomForestRegressor({ labelCol: 'rating', numTrees: 50, maxDepth: 12 });
    await forest.fit(
      session.fromRows(POINTS.map(({ x, y, rating }) => ({ rating, features: ml.Vectors.dense([x, y]) }))),
    );
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/^Spark warns: .*(size|early)/)]]);
  });

  it('keeps models in the staging folder only until the session closes', async () => {
    const staging = join(folder, 'staging');
    const session = await ml.Session.create({ master: `${fixture.master};staging_folder=${staging}` });
    const model = await new ml.StringIndexer({ inputCol: 'kind', outputCol: 'k' }).fit(session.fromRows(POINTS));
    expect(readdirSync(staging)).toHaveLength(1);
    await session.close();
    expect(readdirSync(staging)).toEqual([]);
    expect(model.transformRow({ kind: 'c' }).k).toBe(2);
  });
}
