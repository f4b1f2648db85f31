"""KMeans on overlapping blobs. Every contender runs the same number of iterations."""
import numpy as np
from labeled_data import read_labeled, spark_labeled, write_labeled


def make_blobs(folder, params):
    """There are more blobs than k and they overlap, so that no contender converges early."""
    random = np.random.default_rng(1)
    y = random.integers(0, params["blobs"], params["rows"])
    X = random.standard_normal((params["rows"], params["columns"]))
    X += (params["spread"] * random.standard_normal((params["blobs"], params["columns"])))[y]
    write_labeled(folder, X, y)


def spark(context):
    from pyspark.ml.clustering import KMeans

    data, sample = spark_labeled(context.spark(), context.folder)
    learner = KMeans(**context.params, solver="block")
    return {
        "warm": lambda: learner.fit(sample),
        "run": lambda: learner.fit(data),
        "quality": lambda model: {"cost": model.summary.trainingCost, "iterations": model.summary.numIter},
    }


def _sklearn(context, dtype=np.float64, **settings):
    from sklearn.cluster import KMeans

    X = read_labeled(context.folder)[0].astype(dtype, copy=False)
    params = context.params
    learner = KMeans(params["k"], max_iter=params["maxIter"], tol=0, n_init=1, copy_x=False, random_state=params["seed"], **settings)

    def cost(model):
        """Summed in doubles, since a sum of floats drifts."""
        return np.square(X - model.cluster_centers_[model.labels_]).sum(dtype=np.float64)

    return {
        "warm": lambda: learner.fit(X[:20_000]),
        "run": lambda: learner.fit(X),
        "quality": lambda model: {"cost": cost(model), "iterations": model.n_iter_},
    }


def sklearn(context):
    return _sklearn(context)


def sklearn_random(context):
    """A start that costs nothing, unlike the others'."""
    return _sklearn(context, init="random")


def sklearn_floats(context):
    """Rounding the data to floats, which is not timed, halves what it reads."""
    return _sklearn(context, np.float32, init="random")


def sklearn_elkan(context):
    return _sklearn(context, init="random", algorithm="elkan")
