"""Data and peers for the tree cases. Every contender bins inside its timed run."""
import json
from pathlib import Path

import numpy as np
from labeled_data import read_fashion_mnist, read_labeled, spark_labeled, write_labeled

TEST = "test.parquet"
TEST_ROWS = 100_000
WARM_ROWS = 20_000
FLIGHTS = Path(__file__).parents[2] / "node_modules/vega-datasets/data/flights-3m.parquet"


def _write(folder, X, y, categories):
    write_labeled(folder, X[TEST_ROWS:], y[TEST_ROWS:])
    write_labeled(folder, X[:TEST_ROWS], y[:TEST_ROWS], TEST)
    (folder / "categories.json").write_text(json.dumps(categories))


def make_dense(folder, params):
    """28 continuous features, of which most matter a little and some only together."""
    random = np.random.default_rng(7)
    X = random.standard_normal((params["rows"] + TEST_ROWS, 28))
    margin = X[:, :20] @ np.linspace(0.6, 0.05, 20) + X[:, 0] * X[:, 20] + np.sin(2 * X[:, 21]) + 0.5 * (X[:, 22] ** 2 - 1)
    _write(folder, X, margin + random.logistic(size=len(X)) > 0, {})


def make_flights(folder, params):
    """US flights of 2001: is the delay over 15 minutes? The rows that train stay in their order of time."""
    import pandas as pd

    flights = pd.read_parquet(FLIGHTS)
    date = flights["date"].dt
    airports = [pd.factorize(flights[name], sort=True)[0] for name in ("origin", "destination")]
    columns = [date.month - 1, date.day - 1, date.dayofweek, *airports, date.hour * 60 + date.minute, flights["distance"]]
    X = np.column_stack(columns).astype(float)
    shuffled = np.random.default_rng(7).permutation(len(X))
    rows = np.concatenate([shuffled[:TEST_ROWS], np.sort(shuffled[TEST_ROWS:][: params["rows"]])])
    _write(folder, X[rows], (flights["delay"] > 15).to_numpy()[rows], {i: int(X[:, i].max()) + 1 for i in range(5)})


def make_fashion(folder, params):
    write_labeled(folder, *read_fashion_mnist(params["rows"]))
    write_labeled(folder, *read_fashion_mnist(params["testRows"], "t10k"), TEST)
    (folder / "categories.json").write_text("{}")


def _categories(context):
    return {int(slot): count for slot, count in json.loads((context.folder / "categories.json").read_text()).items()}


def _quality(labels, scores):
    """`scores` holds the chance of class 1, or a column for each class."""
    from sklearn.metrics import roc_auc_score

    if scores.ndim == 2 and scores.shape[1] > 2:
        return {"accuracy": np.mean(scores.argmax(axis=1) == labels)}
    return {"auc": roc_auc_score(labels, scores if scores.ndim == 1 else scores[:, 1])}


def _native(context, fit, score, dtype=np.float32):
    """The libraries are given floats, which is what they work in and their quickest input."""
    (X, y), (X_test, y_test) = read_labeled(context.folder), read_labeled(context.folder, TEST)
    X, X_test = X.astype(dtype), X_test.astype(dtype)
    return {
        "warm": lambda: fit(X[:WARM_ROWS], y[:WARM_ROWS]),
        "run": lambda: fit(X, y),
        "quality": lambda model: _quality(y_test, score(model, X_test)),
    }


def sklearn(context):
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.tree import DecisionTreeClassifier

    params = context.params
    if "numTrees" in params:
        learner = RandomForestClassifier(params["numTrees"], max_depth=params["maxDepth"], n_jobs=context.cores, random_state=0)
    else:
        learner = DecisionTreeClassifier(max_depth=params["maxDepth"], random_state=0)
    return _native(context, learner.fit, lambda model, X: model.predict_proba(X))


def lightgbm(context):
    import lightgbm as lgb

    params, categories = context.params, list(_categories(context))
    settings = {
        "objective": "binary",
        "learning_rate": params["stepSize"],
        "max_depth": params["maxDepth"],
        "num_leaves": 2 ** params["maxDepth"],
        "max_bin": params["maxBins"],
        "lambda_l2": 1,
        "num_threads": context.cores,
        "verbose": -1,
    }

    def fit(X, y):
        return lgb.train(settings, lgb.Dataset(X, y, categorical_feature=categories), params["maxIter"])

    return _native(context, fit, lambda model, X: model.predict(X))


def xgboost(context):
    import xgboost as xgb

    params, categories = context.params, _categories(context)
    settings = {
        "objective": "binary:logistic",
        "tree_method": "hist",
        "eta": params["stepSize"],
        "max_depth": params["maxDepth"],
        "max_bin": params["maxBins"],
        "nthread": context.cores,
    }

    def kinds(X):
        types = ["c" if slot in categories else "q" for slot in range(X.shape[1])]
        return {"feature_types": types, "enable_categorical": True, "nthread": context.cores}

    def fit(X, y):
        return xgb.train(settings, xgb.QuantileDMatrix(X, y, max_bin=params["maxBins"], **kinds(X)), params["maxIter"])

    return _native(context, fit, lambda model, X: model.predict(xgb.DMatrix(X, **kinds(X))))


def spark(context):
    from pyspark.ml import classification
    from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator

    session, params = context.spark(memory="8g"), dict(context.params)
    data, sample = spark_labeled(session, context.folder)
    nominal = [{"idx": slot, "num_vals": count} for slot, count in _categories(context).items()]
    metadata = {"ml_attr": {"attrs": {"nominal": nominal} if nominal else {}, "num_attrs": data.first().features.size}}
    data, sample = (df.withMetadata("features", metadata) for df in (data, sample))
    # Remembering each row's node, and more nodes a pass, speed up a forest and nothing else.
    tuned = {"cacheNodeIds": True, "maxMemoryInMB": 512} if "numTrees" in params else {}
    learner = getattr(classification, params.pop("learner"))(**params, **tuned)
    brief = {learner.getParam(name): 3 for name in ("maxIter", "numTrees") if name in params}
    test = session.read.parquet(str(context.folder / TEST))

    def quality(model):
        if model.numClasses > 2:
            return {"accuracy": MulticlassClassificationEvaluator(metricName="accuracy").evaluate(model.transform(test))}
        return {"auc": BinaryClassificationEvaluator(rawPredictionCol="probability", numBins=0).evaluate(model.transform(test))}

    return {
        "warm": lambda: learner.fit(sample, brief),
        "run": lambda: learner.fit(data),
        "quality": quality,
    }
