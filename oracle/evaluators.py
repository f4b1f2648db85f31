"""Every metric of the binary, multiclass and regression evaluators, with and without weights."""
import numpy as np
from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator, RegressionEvaluator
from pyspark.ml.linalg import Vectors

WEIGHTS = [{}, {"weightCol": "weight"}]
OVERALL = ["f1", "accuracy", "weightedPrecision", "weightedRecall", "weightedTruePositiveRate",
           "weightedFalsePositiveRate", "weightedFMeasure", "logLoss", "hammingLoss"]
BY_LABEL = ["truePositiveRateByLabel", "falsePositiveRateByLabel", "precisionByLabel", "recallByLabel", "fMeasureByLabel"]


def case(spark, evaluator, columns, settings):
    cell = lambda value: Vectors.dense(value) if isinstance(value, list) else value
    rows = [[cell(value) for value in row] for row in zip(*(column.tolist() for column in columns.values()))]
    # Spark bins each partition of the sorted scores apart. One partition gives the bins that its docs describe.
    df = spark.createDataFrame(rows, list(columns)).coalesce(1).cache()
    every = [{**params, **weights} for params in settings for weights in WEIGHTS]
    return {"columns": columns, "results": [[params, evaluator(**params).evaluate(df)] for params in every]}


def build(spark):
    random = np.random.default_rng(7)
    weight = random.integers(0, 9, 200) / 4
    label = (random.random(200) < 0.35).astype(float)
    score = np.round(label + random.normal(size=200), 2)
    areas = lambda *bins: [{"metricName": name, "numBins": n} for name in ("areaUnderROC", "areaUnderPR") for n in bins]
    binary = lambda columns, settings: case(spark, BinaryClassificationEvaluator, columns, settings)

    classes = random.integers(0, 4, 80)
    probability = np.round(random.dirichlet([0.6] * 5, 80) * 0.6 + np.eye(5)[classes] * 0.4 * (random.random((80, 1)) < 0.7), 2)
    probability[0] = np.eye(5)[(classes[0] + 1) % 5]
    prediction = probability.argmax(axis=1).astype(float)
    prediction[prediction == 3] = 1
    by_label = [{"metricName": name, "metricLabel": value, "beta": 0.5} for name in BY_LABEL for value in (1.0, 3.0)]
    tuned = [{"metricName": "weightedFMeasure", "beta": 2.0}, {"metricName": "f1", "beta": 2.0}, {"metricName": "logLoss", "eps": 0.05}]

    target = np.round(random.normal(50, 10, 60), 2)
    errors = [{"metricName": name} for name in ("rmse", "mse", "r2", "mae", "var")] + [{"metricName": "r2", "throughOrigin": True}]
    return {
        "scores": binary({"rawPrediction": score, "label": label, "weight": weight}, areas(0, 7, 40, 100, 1000)),
        "vectors": binary({"rawPrediction": np.c_[-score, score][:30], "label": label[:30], "weight": weight[:30]}, areas(1000)),
        "onlyPositives": binary({"rawPrediction": score[:5], "label": np.ones(5), "weight": weight[:5] + 1}, areas(0)),
        "onlyNegatives": binary({"rawPrediction": score[:5], "label": np.zeros(5), "weight": weight[:5] + 1}, areas(0)),
        "classes": case(
            spark,
            MulticlassClassificationEvaluator,
            {"label": classes.astype(float), "prediction": prediction, "probability": probability, "weight": weight[:80]},
            [{"metricName": name} for name in OVERALL] + by_label + tuned,
        ),
        "numbers": case(
            spark,
            RegressionEvaluator,
            {"label": target, "prediction": np.round(target * 0.8 + random.normal(12, 4, 60), 2), "weight": weight[:60]},
            errors,
        ),
    }
