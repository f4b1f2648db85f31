"""ALS on made-up ratings, and RankingEvaluator."""
import tempfile

import numpy as np
from pyspark.ml.evaluation import RankingEvaluator
from pyspark.ml.recommendation import ALS

REPEATS_WITHIN = 1e-3

CASES = {
    "start": {"rank": 3, "maxIter": 0, "seed": 276210194310129986, "numUserBlocks": 3, "numItemBlocks": 4},
    "explicit": {"rank": 10, "maxIter": 10, "seed": 42, "numItemBlocks": 2},
    "lightPenalty": {"rank": 5, "maxIter": 5, "regParam": 0.001, "seed": -7, "numUserBlocks": 2, "numItemBlocks": 2},
    "implicit": {"rank": 6, "maxIter": 10, "implicitPrefs": True, "alpha": 10.0, "seed": 1, "numUserBlocks": 2, "numItemBlocks": 3},
    "nonnegative": {"rank": 6, "maxIter": 10, "nonnegative": True, "seed": 5, "numUserBlocks": 2, "numItemBlocks": 2},
    "implicitNonnegative": {"rank": 4, "maxIter": 5, "nonnegative": True, "implicitPrefs": True, "seed": 5, "numUserBlocks": 2, "numItemBlocks": 2},
}


def make_ratings():
    """Skewed, with negative ids, repeated pairs, zero and negative ratings, and a user with one rating."""
    random = np.random.RandomState(0)
    tastes, traits = random.normal(size=(40, 3)), random.normal(size=(30, 3))
    users = (40 * random.uniform(size=600) ** 1.5).astype(int)
    items = (30 * random.uniform(size=600) ** 2).astype(int)
    values = np.round(2 + (tastes[users] * traits[items]).sum(axis=1) + random.normal(size=600) / 3)
    return [[int(3 * u - 11), int(7 * i + 1), float(r)] for u, i, r in zip(users, items, values)] + [[500, 8, 4.0]]


def factors(frame):
    return [[row.id, [float(str(np.float32(value))) for value in row.features]] for row in frame.orderBy("id").collect()]


def fit(frame, params):
    model = ALS(checkpointInterval=2, **params).fit(frame)
    return model, {"params": params, "users": factors(model.userFactors), "items": factors(model.itemFactors)}


def lists(frame):
    return sorted([row[0], [list(entry) for entry in row.recommendations]] for row in frame.collect())


def ranking(spark):
    rows = [
        [[1.0, 6.0, 2.0, 7.0, 8.0, 3.0, 9.0, 10.0, 4.0, 5.0], [1.0, 2.0, 3.0, 4.0, 5.0]],
        [[4.0, 1.0, 5.0, 6.0, 2.0, 7.0, 3.0], [1.0, 2.0, 3.0]],
        [[1.0, 2.0, 3.0], []],
        [[], [1.0]],
        [[2.0, 2.0, 9.0, 1.0], [1.0, 2.0, 2.0]],
        [[3.0], [5.0, 4.0, 3.0, 2.0]],
    ]
    frame = spark.createDataFrame(rows, "prediction array<double>, label array<double>")
    names = ["meanAveragePrecision", "meanAveragePrecisionAtK", "precisionAtK", "ndcgAtK", "recallAtK"]
    metrics = [[name, k, RankingEvaluator(metricName=name, k=k).evaluate(frame)] for name in names for k in (2, 5, 15)]
    return {"rows": rows, "metrics": metrics}


def build(spark):
    ratings = make_ratings()
    frame = spark.createDataFrame(ratings, "user int, item int, rating double").cache()
    # Without checkpoints, the lineage of ten iterations overflows the JVM's stack.
    spark.sparkContext.setCheckpointDir(tempfile.mkdtemp(dir=spark.conf.get("spark.local.dir")))
    fits = {name: fit(frame, params) for name, params in CASES.items()}
    model = fits["explicit"][0]
    return {
        "ratings": ratings,
        "fits": {name: result for name, (_, result) in fits.items()},
        "forUsers": lists(model.recommendForAllUsers(3)),
        "forItems": lists(model.recommendForAllItems(2)),
        "defaults": {param.name: value for param, value in ALS().extractParamMap().items() if param.name != "seed"},
        "defaultSeed": spark._jvm.org.apache.spark.ml.recommendation.ALS().getSeed(),
        "ranking": ranking(spark),
    }
