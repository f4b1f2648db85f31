"""Trees, forests, boosting and VectorIndexer, on rows from a generator that test/trees/rows.ts repeats."""
import hashlib

from pyspark.ml import classification, regression
from pyspark.ml.feature import VectorIndexer
from pyspark.ml.linalg import Vectors

ARITIES = {3: 4, 4: 12, 5: 2}
SHOWN_ROWS = 12


def make_rows(count, state):
    """Six features, of which the last three are categories, and a label of each kind."""

    def uniform():
        nonlocal state
        state = state * 48271 % 2147483647
        return state / 2147483647

    rows = []
    for _ in range(count):
        a, b, c = uniform() * 4 - 2, float(int(uniform() * 20)), max(uniform() - 0.6, 0.0)
        small, large, flag = (float(int(uniform() * arity)) for arity in ARITIES.values())
        value = a * a * (flag - 0.4) + b / 10 + 3 * c + (large * 7 % 5) / 3 - (small % 3) / 2 + uniform() * 2
        rows.append({
            "features": [a, b, c, small, large, flag],
            "value": value,
            "whole": float(int(value + 8)),
            "binary": float(value > 2.5),
            "multi": float((value > 1.5) + (value > 2.5) + (value > 3.5)),
            "weight": uniform() * 3,
            "gappy": float(int(uniform() * 3)),
            "heldOut": uniform() < 0.3,
        })
    return rows


def frame(spark, rows, categorical):
    df = spark.createDataFrame([{**row, "features": Vectors.dense(row["features"])} for row in rows]).coalesce(1)
    nominal = [{"idx": index, "num_vals": arity} for index, arity in ARITIES.items()]
    attributes = {"attrs": {"numeric": [{"idx": index} for index in range(3)], "nominal": nominal}, "num_attrs": 6}
    return (df.withMetadata("features", {"ml_attr": attributes}) if categorical else df).cache()


def cases():
    """Each is a class, the number of rows, whether the categories are declared, and params."""
    tree, regressor = "DecisionTreeClassifier", "DecisionTreeRegressor"
    for categorical in (False, True):
        for label in ("binary", "multi"):
            yield tree, 500, categorical, {"labelCol": label, "maxDepth": 4}
            yield tree, 500, categorical, {"labelCol": label, "maxDepth": 30, "impurity": "entropy"}
            yield tree, 10000, categorical, {"labelCol": label, "maxDepth": 12, "maxBins": 300}
            yield tree, 500, categorical, {"labelCol": label, "weightCol": "weight", "minInstancesPerNode": 5}
        yield regressor, 500, categorical, {"labelCol": "value", "maxDepth": 3}
        yield regressor, 500, categorical, {"labelCol": "value", "maxDepth": 30}
        yield regressor, 10000, categorical, {"labelCol": "whole", "maxDepth": 10, "maxBins": 64}
        yield regressor, 500, categorical, {"labelCol": "value", "weightCol": "weight", "maxDepth": 7}
        yield "GBTClassifier", 500, categorical, {"labelCol": "binary", "maxIter": 6, "maxDepth": 3}
        yield "GBTRegressor", 500, categorical, {"labelCol": "value", "maxIter": 6, "weightCol": "weight"}
    yield tree, 500, True, {"labelCol": "multi", "weightCol": "gappy", "maxDepth": 6}
    yield tree, 500, True, {"labelCol": "binary", "weightCol": "weight", "minWeightFractionPerNode": 0.05}
    yield tree, 500, True, {"labelCol": "multi", "maxBins": 12, "minInfoGain": 0.03}
    yield tree, 500, True, {"labelCol": "binary", "maxDepth": 0}
    yield tree, 20, False, {"labelCol": "multi"}
    yield regressor, 500, True, {"labelCol": "value", "weightCol": "gappy", "maxBins": 400}
    yield "GBTRegressor", 500, True, {"labelCol": "value", "maxIter": 5, "lossType": "absolute", "stepSize": 0.5}
    yield "GBTClassifier", 10000, True, {"labelCol": "binary", "maxIter": 5, "weightCol": "weight"}
    for name, label in (("GBTRegressor", "value"), ("GBTClassifier", "binary")):
        stopping = {"validationIndicatorCol": "heldOut", "validationTol": 0.02}
        yield name, 500, True, {"labelCol": label, "maxIter": 30, "maxDepth": 2, "stepSize": 0.3, **stopping}
    whole = {"numTrees": 2, "bootstrap": False, "featureSubsetStrategy": "all"}
    yield "RandomForestClassifier", 500, True, {"labelCol": "multi", **whole}
    yield "RandomForestRegressor", 500, True, {"labelCol": "value", **whole}


def learner(name, params):
    return getattr(classification if name.endswith("Classifier") else regression, name)(**params)


def describe(model, df):
    """The text of a small model. Of a large one, a digest of its splits."""
    heading, *lines = model.toDebugString.splitlines()
    splits = "\n".join(line for line in lines if "Predict" not in line)
    outputs = model.setLeafCol("leaves").transform(df.limit(SHOWN_ROWS))
    columns = [name for name in ("rawPrediction", "probability", "prediction", "leaves") if name in outputs.columns]
    return {
        "heading": heading.replace(model.uid, "UID"),
        "lines": lines if len(lines) < 50 else None,
        "splits": hashlib.md5(splits.encode()).hexdigest(),
        "importances": model.featureImportances.toArray(),
        "outputs": outputs.select(columns).collect(),
    }


def forest_errors(name, label, train, test):
    """The error on other rows, for each of a few seeds."""
    errors = []
    for seed in range(8):
        model = learner(name, {"labelCol": label, "numTrees": 10, "seed": seed}).fit(train)
        error = f"int(prediction != {label})" if name.endswith("Classifier") else f"pow(prediction - {label}, 2)"
        errors.append(model.transform(test).selectExpr(f"avg({error})").first()[0])
    return {"name": name, "labelCol": label, "errors": errors}


def indexed(spark):
    seen = [[-1.0, 0.0, 5.0, 1.0], [0.0, 0.5, 5.0, 2.0], [2.5, 1.5, 7.0, 3.0], [-1.0, 2.5, 5.0, 3.0]]
    other = seen + [[9.0, 9.0, 5.0, 1.0], [0.0, 0.0, 6.0, 0.0]]
    seen_df, other_df = (spark.createDataFrame([(Vectors.dense(row),) for row in rows], ["x"]) for rows in (seen, other))
    result = {"seen": seen, "other": other}
    for mode in ("skip", "keep"):
        model = VectorIndexer(inputCol="x", outputCol="y", maxCategories=3, handleInvalid=mode).fit(seen_df)
        output = model.transform(other_df)
        attributes = output.schema["y"].metadata["ml_attr"]["attrs"].values()
        values = {entry["idx"]: entry.get("vals") for group in attributes for entry in group}
        result[mode] = {"rows": [row.y for row in output.collect()], "categories": [values.get(i) for i in range(4)]}
    return result


def build(spark):
    frames = {}
    fits = []
    for name, count, categorical, params in cases():
        if (count, categorical) not in frames:
            frames[count, categorical] = frame(spark, make_rows(count, 1), categorical)
        df = frames[count, categorical]
        case = {"name": name, "numRows": count, "categorical": categorical, "params": params}
        fits.append({**case, **describe(learner(name, params).fit(df), df)})
    test = frame(spark, make_rows(2000, 2), True)
    forests = [
        forest_errors(name, label, frames[500, True], test)
        for name, label in (("RandomForestClassifier", "multi"), ("RandomForestRegressor", "value"))
    ]
    return {"fits": fits, "forests": forests, "indexer": indexed(spark)}
