import { expect, test } from 'vitest';
import { hasSharedData } from '../support/index.js';
import { onLiveSpark } from '../support/spark.js';
import { files, SPARK_SCORE } from './food-inspections.js';

const JOB = `
from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.feature import HashingTF, Tokenizer

def labelled(path):
    df = spark.read.csv(path, header=True, multiLine=True, escape='"')
    label = "CASE WHEN Results = 'Fail' THEN 0D WHEN Results IN ('Pass', 'Pass w/ Conditions') THEN 1D ELSE -1D END"
    return df.selectExpr(f"{label} AS label", "Violations").where("label >= 0").na.fill("")

stages = [
    Tokenizer(inputCol="Violations", outputCol="words"),
    HashingTF(inputCol="words", outputCol="features"),
    LogisticRegression(maxIter=10, regParam=0.01),
]
scored = Pipeline(stages=stages).fit(labelled(given[0])).transform(labelled(given[1]))
result = {"right": scored.where("label = prediction").count(), "total": scored.count()}
`;

test.skipIf(!hasSharedData)('Spark gets the score on food inspections that the example is held to', async () => {
  expect(await onLiveSpark(JOB, files)).toEqual(SPARK_SCORE);
});
