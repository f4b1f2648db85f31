"""Cross-validation on given folds: a text pipeline, and linear regression."""
import numpy as np
from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import BinaryClassificationEvaluator, RegressionEvaluator
from pyspark.ml.feature import HashingTF, Tokenizer
from pyspark.ml.linalg import Vectors
from pyspark.ml.regression import LinearRegression
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder


def search(spark, rows, estimator, grid, evaluator, folds):
    frame = spark.createDataFrame(rows).coalesce(1).cache()
    tuner = CrossValidator(estimator=estimator, estimatorParamMaps=grid, evaluator=evaluator, numFolds=folds, foldCol="fold")
    model = tuner.fit(frame)
    predictions = [row.prediction for row in model.transform(frame).collect()]
    return {"rows": rows, "avgMetrics": model.avgMetrics, "stdMetrics": model.stdMetrics, "predictions": predictions}


def texts(spark, random):
    rows = []
    for i in range(60):
        label = int(random.integers(2))
        words = [f"w{random.integers(20) + 8 * label}" for _ in range(6)]
        rows.append({"text": " ".join(words), "label": float(label), "fold": i % 2})
    hashing, learner = HashingTF(inputCol="words", outputCol="features"), LogisticRegression(maxIter=10)
    pipeline = Pipeline(stages=[Tokenizer(inputCol="text", outputCol="words"), hashing, learner])
    grid = ParamGridBuilder().addGrid(hashing.numFeatures, [10, 100, 1000]).addGrid(learner.regParam, [0.1, 0.01]).build()
    return search(spark, rows, pipeline, grid, BinaryClassificationEvaluator(), 2)


def numbers(spark, random):
    x = random.normal(size=(45, 3)).round(3)
    y = (x @ [1.5, 0, -2] + 3 + random.normal(size=45)).round(3)
    rows = [{"features": Vectors.dense(x[i]), "label": float(y[i]), "fold": i % 3} for i in range(45)]
    learner = LinearRegression()
    grid = ParamGridBuilder().addGrid(learner.regParam, [1.0, 0.01]).addGrid(learner.fitIntercept, [False, True]).build()
    return search(spark, rows, learner, grid, RegressionEvaluator(), 3)


def build(spark):
    random = np.random.default_rng(6)
    return {"texts": texts(spark, random), "numbers": numbers(spark, random)}
