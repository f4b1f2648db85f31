// What needs both a live Spark and the public data: other people's saved models, and the taxi tips example.
import { join } from 'node:path';
import { batchFromRows, fieldsOfRows, writeParquetFile } from '@kindling/engine';
import { PipelineModel } from 'kindling-ml';
import { beforeAll, describe, it } from 'vitest';
import { expectClose, hasSharedData, sharedFile, temporaryFolder } from '../../../test/support/index.js';
import { onLiveSpark } from '../../../test/support/spark.js';
import { runTaxiTips } from './feature/taxi-tips.js';
import { frameOf, sharedSessions } from './support/contract.js';
import { SPARK_MODELS, sparkModel } from './support/spark-models.js';

const ON_SPARK = `
  from pyspark.ml import Pipeline, PipelineModel, classification, evaluation, feature
  from pyspark.ml.util import DefaultParamsReader
  from pyspark.sql import DataFrame, functions as F

  def predict(path, rows):
      model = getattr(spark._jvm, DefaultParamsReader.loadMetadata(path, spark)["class"]).load(path)
      scored = DataFrame(model.transform(spark.read.parquet(rows)._jdf), spark).orderBy("rowNumber")
      return scored.select([name for name in ("probability", "prediction") if name in scored.columns]).collect()

  result = {name: [predict(path, files["rows"]) for path in files["paths"]] for name, files in given["models"].items()}

  def rides(name):
      """The example's rows, with every feature derived again from the file's own columns."""
      raw = spark.read.parquet(f"{given['taxi']}/{name}.parquet")
      start, end = F.col("tpepPickupDateTime"), F.col("tpepDropoffDateTime")
      hour = F.hour(start)
      return raw.select(
          "passengerCount", "tripDistance", "fareAmount", "paymentType", hour.alias("pickupHour"),
          F.date_format(start, "EEEE").alias("weekdayString"), (F.col("tipAmount") > 0).cast("int").alias("tipped"),
          (F.unix_timestamp(end) - F.unix_timestamp(start)).alias("tripTimeSecs"),
          F.when((hour <= 6) | (hour >= 20), "Night").when(hour <= 10, "AMRush").when(hour <= 15, "Afternoon")
          .otherwise("PMRush").alias("trafficTimeBins"))

  model = Pipeline(stages=[
      feature.StringIndexer(inputCols=["trafficTimeBins", "weekdayString"], outputCols=["bin", "day"]),
      feature.OneHotEncoder(inputCols=["bin", "day"], outputCols=["binVec", "dayVec"], dropLast=False),
      feature.RFormula(formula="tipped ~ pickupHour + dayVec + passengerCount + tripTimeSecs + tripDistance + fareAmount + paymentType + binVec"),
      classification.LogisticRegression(maxIter=10, regParam=0.3),
  ]).fit(rides("train"))
  scored = model.transform(rides("test"))
  area = lambda name: evaluation.BinaryClassificationEvaluator(rawPredictionCol=name).evaluate(scored)
  result["taxi"] = {
      "areas": [area("rawPrediction"), area("prediction")],
      "probabilities": [[row.probability for row in each.transform(rides("test")).collect()] for each in (model, PipelineModel.load(f"{given['taxi']}/model"))],
  }
`;

describe.skipIf(!hasSharedData)('beside a live Spark', () => {
  const folder = temporaryFolder();
  const ours = new Map<string, object[]>();
  let taxi: ReturnType<typeof runTaxiTips>;
  let theirs;

  beforeAll(async () => {
    const models: Record<string, object> = {};
    for (const name of SPARK_MODELS) {
      const { path, model, rows } = await sparkModel(name);
      const numbered = rows.map((row, rowNumber) => ({ rowNumber, ...row }));
      const [fields, file] = [fieldsOfRows(numbered), join(folder, `${name}.parquet`)];
      await writeParquetFile(file, fields, [batchFromRows(fields, numbered)]);
      await model.save(join(folder, name), { sparkCompatible: true });
      models[name] = { rows: file, paths: [path, join(folder, name)] };
      ours.set(name, await model.transform(await frameOf(rows)).collect());
    }
    taxi = runTaxiTips(sharedFile('nyc-taxi/yellowTaxiData.csv'), folder);
    theirs = await onLiveSpark(ON_SPARK, { models, taxi: folder });
  });

  it.each(SPARK_MODELS)('%s predicts as on Spark, before and after Kindling saves it', (name) => {
    const numbersOf = (rows) => rows.map(({ probability = [], prediction }) => [probability, prediction]);
    for (const rows of theirs[name]) {
      expectClose(numbersOf(ours.get(name)), numbersOf(rows), name.startsWith('als') ? 1e-6 : 1e-9);
    }
  });

  it('the taxi tips example gives what Spark gives on the same rides', async () => {
    const rides = await (await sharedSessions())[0].read.parquet(join(folder, 'test.parquet'));
    const scored = await (await PipelineModel.load(join(folder, 'model'))).transform(rides).collect();
    const probabilities = scored.map((row) => row.probability);
    const [ofItsOwnFit, ofOurs] = theirs.taxi.probabilities;
    expectClose(probabilities, ofItsOwnFit, 1e-6);
    expectClose(probabilities, ofOurs, 1e-9);
    expectClose([taxi.fromScores, taxi.fromPredictions], theirs.taxi.areas, 1e-6);
  });
});
