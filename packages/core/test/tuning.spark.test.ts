import { readdirSync } from 'node:fs';
import { permutation } from '@kindling/core';
import {
  BinaryClassificationEvaluator,
  CrossValidator,
  LinearRegression,
  LogisticRegression,
  MulticlassClassificationEvaluator,
  ParamGridBuilder,
  Pipeline,
  RegressionEvaluator,
  RFormula,
  Session,
  TrainValidationSplit,
  Vectors,
} from 'kindling-ml';
import { test } from 'vitest';
import { expectClose, hasSharedData, sharedFile } from '../../../test/support/index.js';
import { onLiveSpark, sparkFixture } from '../../../test/support/spark.js';
import { sparkRoundTrips } from './support/spark-round-trip.js';

const FORMULA = 'Churn ~ tenure + MonthlyCharges + TotalCharges + Contract';
const PENALTIES = [0.001, 0.01, 0.1, 1];

function regressionSearch(options) {
  const estimator = new LinearRegression({ maxIter: 10 });
  const estimatorParamMaps = new ParamGridBuilder()
    .addGrid(estimator.getParam('regParam'), [0.1, 0.01])
    .addGrid(estimator.getParam('fitIntercept'), [true, false])
    .addGrid(estimator.getParam('elasticNetParam'), [0, 0.5, 1])
    .build();
  return { estimator, estimatorParamMaps, evaluator: new RegressionEvaluator(), ...options };
}

const rows = sparkFixture('tuning').numbers.rows.map(({ label, features }) => ({
  label,
  features: Vectors.dense(features),
}));
sparkRoundTrips({
  CrossValidator: { rows, make: () => new CrossValidator(regressionSearch({ numFolds: 2, collectSubModels: true })) },
  TrainValidationSplit: { rows, make: () => new TrainValidationSplit(regressionSearch()) },
});

const ON_SPARK = `
  import itertools
  from pyspark.ml import Pipeline
  from pyspark.ml.classification import LogisticRegression
  from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator, RegressionEvaluator
  from pyspark.ml.feature import RFormula
  from pyspark.ml.linalg import Vectors
  from pyspark.ml.regression import LinearRegression
  from pyspark.ml.tuning import CrossValidator, ParamGridBuilder

  def frame(rows):
      return spark.createDataFrame(rows).localCheckpoint().coalesce(1)

  train, held = (frame([{"label": float(r["label"]), "features": Vectors.dense(r["features"])} for r in given[part]]) for part in ("train", "held"))
  errors = [
      RegressionEvaluator().evaluate(LinearRegression(maxIter=10, regParam=reg, fitIntercept=intercept, elasticNetParam=mix).fit(train).transform(held))
      for reg, intercept, mix in itertools.product([0.1, 0.01], [True, False], [0.0, 0.5, 1.0])
  ]
  customers = frame([{**r, "MonthlyCharges": float(r["MonthlyCharges"]), "TotalCharges": float(r["TotalCharges"])} for r in given["customers"]])
  learner = LogisticRegression()
  tuned = CrossValidator(
      estimator=Pipeline(stages=[RFormula(formula=given["formula"]), learner]),
      estimatorParamMaps=ParamGridBuilder().addGrid(learner.regParam, given["penalties"]).build(),
      evaluator=BinaryClassificationEvaluator(numBins=0),
      foldCol="fold",
  ).fit(customers)
  accuracy = MulticlassClassificationEvaluator(metricName="accuracy").evaluate(tuned.transform(customers))
  result = {"errors": errors, "areas": tuned.avgMetrics, "accuracy": accuracy}
`;

test.skipIf(!hasSharedData)(
  'model selection on the public files agrees with Spark on the same rows and folds',
  async () => {
    await using session = await Session.create();
    const amounts = await session.read.libsvm(sharedFile('spark-mllib/sample_linear_regression_data.txt'));
    const split = await new TrainValidationSplit(regressionSearch({ trainRatio: 0.8, seed: 5 })).fit(amounts);
    const all = (await amounts.collect()).map(({ label, features }) => ({ label, features: features.toArray() }));
    const placeOf = permutation(all.length, 5, 0);
    const [train, held] = [true, false].map((wanted) =>
      all.filter((_, i) => placeOf(i) + 0.5 < 0.8 * all.length === wanted),
    );

    const file = readdirSync(sharedFile('telco-churn')).find((name) => name.endsWith('.csv'));
    const complete = (await session.read.csv(sharedFile(`telco-churn/${file}`)))
      .select(FORMULA.match(/\w+/g))
      .na.drop();
    const customers = (await complete.collect()).map((row, i) => ({ ...row, fold: i % 3 }));
    const learner = new LogisticRegression();
    const tuned = await new CrossValidator({
      estimator: new Pipeline({ stages: [new RFormula({ formula: FORMULA }), learner] }),
      estimatorParamMaps: new ParamGridBuilder().addGrid(learner.getParam('regParam'), PENALTIES).build(),
      evaluator: new BinaryClassificationEvaluator({ numBins: 0 }),
      foldCol: 'fold',
    }).fit(session.fromRows(customers));
    const scored = tuned.transform(session.fromRows(customers));
    const accuracy = await new MulticlassClassificationEvaluator({ metricName: 'accuracy' }).evaluate(scored);

    const spark = await onLiveSpark(ON_SPARK, { train, held, customers, formula: FORMULA, penalties: PENALTIES });
    expectClose(split.validationMetrics, spark.errors, 1e-6);
    expectClose([tuned.avgMetrics, accuracy], [spark.areas, spark.accuracy], 1e-6);
  },
);
