import { join } from 'node:path';
import { ALS, ALSModel, RegressionEvaluator } from '@kindling/core';
import { col, type DataFrame } from '@kindling/engine';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectClose, hasSharedData, sharedFile, temporaryFolder } from '../../../../test/support/index.js';
import { onLiveSpark } from '../../../../test/support/spark.js';
import { sharedSessions } from '../support/contract.js';
import { sparkRoundTrips } from '../support/spark-round-trip.js';
import { RATINGS } from './support.js';

const SMALL = { maxIter: 2, numUserBlocks: 2, numItemBlocks: 2 };
sparkRoundTrips({
  ALS: { make: () => new ALS({ ...SMALL, rank: 5, trackLoss: true }), rows: RATINGS, tolerance: 1e-6 },
  'implicit ALS': {
    make: () => new ALS({ ...SMALL, implicitPrefs: true, userCol: 'item', itemCol: 'user', coldStartStrategy: 'drop' }),
    rows: RATINGS,
    tolerance: 1e-6,
  },
});

const ON_SPARK = `
  from pyspark.ml.evaluation import RegressionEvaluator
  from pyspark.ml.recommendation import ALS, ALSModel
  spark.sparkContext.setCheckpointDir(given["folder"] + "/checkpoints")
  result = {}
  for name, params in given["fits"].items():
      training, test = (spark.read.parquet(f"{given['folder']}/{name}-{part}.parquet") for part in ("training", "test"))
      scored = ALS(**params).fit(training).transform(test).cache()
      result[name] = {
          "mae": RegressionEvaluator(labelCol="rating", metricName="mae").evaluate(scored),
          "predictions": [row.prediction for row in scored.orderBy("user", "item").collect()],
      }
  old = ALSModel.load(given["old"])
  pairs = old.userFactors.limit(20).selectExpr(f"id as {old.getUserCol()}").crossJoin(old.itemFactors.limit(20).selectExpr(f"id as {old.getItemCol()}"))
  result["old"] = old.transform(pairs).collect()
`;

describe.skipIf(!hasSharedData)('on real data', () => {
  const folder = temporaryFolder();
  const old = sharedFile('spark-models/als-3.0.2');
  const common = { seed: 0, coldStartStrategy: 'drop', checkpointInterval: 3 } as const;
  // The first is that of examples/film-recommendations.js. The raw counts of the second reach 350,000.
  const fits = { films: { ...common, maxIter: 20 }, music: { ...common, ...SMALL, maxIter: 10, implicitPrefs: true } };
  const files = { films: 'movielens/ml-latest-small/ratings.csv', music: 'lastfm-hetrec2011/user_artists.dat' };
  const scored: Record<string, DataFrame> = {};
  let spark: Record<string, { mae: number; predictions: number[] }> & { old: Record<string, number>[] };

  beforeAll(async () => {
    const [session] = await sharedSessions();
    for (const name of ['films', 'music'] as const) {
      const table = await session.read.csv(sharedFile(files[name]));
      const ratings = await table
        .select(['user', 'item', 'rating'].map((role, i) => col(table.columns[i]).alias(role)))
        .cache();
      const [training, test] = ratings.randomSplit([0.8, 0.2], 0);
      await training.write.parquet(join(folder, `${name}-training.parquet`));
      await test.write.parquet(join(folder, `${name}-test.parquet`));
      scored[name] = (await new ALS(fits[name]).fit(training)).transform(test);
    }
    spark = await onLiveSpark(ON_SPARK, { folder, fits, old });
  });

  it.each(['films', 'music'])("predicts Spark's ratings within 1e-3: %s", async (name) => {
    const rows = await scored[name].orderBy('user', 'item').collect();
    expectClose(
      rows.map((row) => row.prediction),
      spark[name].predictions,
      1e-3,
    );
  });

  it("has Spark's mean absolute error", async () => {
    const mae = await new RegressionEvaluator({ labelCol: 'rating', metricName: 'mae' }).evaluate(scored.films);
    expect(mae).toBeCloseTo(spark.films.mae, 5);
  });

  it('predicts as Spark does from a model of Spark 3.0', async () => {
    const model = await ALSModel.load(old);
    const predictions = spark.old.map((row) => model.predict(row[model.get('userCol')], row[model.get('itemCol')]));
    expectClose(
      predictions,
      spark.old.map((row) => row.prediction),
      1e-6,
    );
  });
});
