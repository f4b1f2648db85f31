"""Naive Bayes: the four model types, with and without weights."""
import numpy as np
from pyspark.ml.classification import NaiveBayes
from pyspark.ml.linalg import Vectors


def build(spark):
    random = np.random.default_rng(3)
    labels = random.integers(0, 3, 45)
    counts = random.poisson(random.gamma(1, 1.5, (3, 5))[labels]).astype(float)
    reals = np.round(counts + random.normal(size=counts.shape), 2)
    reals[:, 4] = labels == 1  # constant within each class
    rows = [
        (float(y), float(w), Vectors.dense(x), Vectors.dense(np.minimum(x, 1)), Vectors.dense(r))
        for y, w, x, r in zip(labels, random.choice([0.5, 1, 3], 45), counts, reals)
    ]
    data = spark.createDataFrame(rows, ["label", "weight", "counts", "flags", "reals"]).cache()
    cases = []
    for kind, column in [("multinomial", "counts"), ("complement", "counts"), ("bernoulli", "flags"), ("gaussian", "reals")]:
        for more in [{}, {"weightCol": "weight", "smoothing": 0.3, "thresholds": [0.2, 0.5, 0.3]}]:
            params = {"modelType": kind, "featuresCol": column, **more}
            model = NaiveBayes(**params).fit(data)
            scored = model.transform(data).select("rawPrediction", "probability", "prediction").take(8)
            cases.append({"params": params, "pi": model.pi, "theta": model.theta, "sigma": model.sigma, "scored": scored})
    return {"rows": data.collect(), "cases": cases}
