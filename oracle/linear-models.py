"""LogisticRegression, LinearSVC and LinearRegression on small made-up tables."""
import itertools

import numpy as np
from pyspark.ml.classification import LinearSVC, LogisticRegression
from pyspark.ml.linalg import Vectors
from pyspark.ml.regression import LinearRegression

REPEATS_WITHIN = 1e-5
ROWS, PROBES = 150, 6


def make_table(random, size, density):
    """Correlated columns of very different means and scales. Column 2 is constant, and if sparse, column 4 is empty."""
    base = random.normal(size=(ROWS, size)) + 0.6 * random.normal(size=(ROWS, 1))
    kept = random.random((ROWS, size)) < density
    scores = (base * kept) @ random.normal(size=(size, 3)) + random.gumbel(size=(ROWS, 3)) * 1.5
    X = np.round((base + np.arange(size) % 3) * kept * np.resize([1, 5, 1, 0.3], size), 2)
    # Spark finds a weighted constant to have no variance only if rounding cannot touch it.
    X[:, 2] = 2
    if density < 1:
        X[:, 4] = 0
    return {
        "features": X,
        "binary": (scores[:, 0] > scores[:, 1] + 0.5).astype(float),
        "classes": scores.argmax(axis=1).astype(float),
        "amount": np.round(3 * scores[:, 0] + 10, 2),
        "weight": np.round(random.random(ROWS) * 3, 1),
    }


def frame(spark, table, sparse):
    def vector(x):
        return Vectors.sparse(len(x), {j: v for j, v in enumerate(x) if v}) if sparse else Vectors.dense(x)

    labels = ["binary", "classes", "amount", "weight"]
    rows = [(vector(x), Vectors.dense(np.delete(x, 2)), *(float(table[name][i]) for name in labels)) for i, x in enumerate(table["features"])]
    return spark.createDataFrame(rows, ["features", "varying", *labels]).coalesce(1).cache()


def settings(*penalties):
    """Each penalty, with and without intercept and standardisation."""
    for penalty, intercept, standardization in itertools.product(penalties, [True, False], [True, False]):
        yield {**penalty, "fitIntercept": intercept, "standardization": standardization}


def tables_in_turn(cases):
    """Turns through dense, sparse, weighted dense and weighted sparse, out of step with `settings`."""
    for i, params in enumerate(cases):
        turn = (i + i // 4) % 4
        yield ["dense", "sparse"][turn % 2], {**params, **({"weightCol": "weight"} if turn >= 2 else {})}


def logistic_cases(frames):
    converged = {"maxIter": 300, "tol": 1e-10}
    penalties = [
        {"regParam": 0.05, "maxIter": 10},
        {"regParam": 0.05, **converged},
        {"regParam": 0.02, "elasticNetParam": 1.0, **converged},
        {"regParam": 0.05, "elasticNetParam": 0.4, **converged},
    ]
    others = [{}, {"regParam": 0.02, "elasticNetParam": 0.5, "maxIter": 10}, {"regParam": 0.001}, {"regParam": 0.01, "elasticNetParam": 1.0}]
    cases = [{**params, "labelCol": label} for label in ["binary", "classes"] for params in [*settings(*penalties), *others]]
    cases += [{"labelCol": "binary", "family": "multinomial", "regParam": 0.1}, {"labelCol": "binary", "maxIter": 0}]
    for table, params in tables_in_turn(cases):
        model = LogisticRegression(**params).fit(frames[table])
        yield {
            "table": table,
            "params": params,
            "coefficients": model.coefficientMatrix,
            "intercepts": model.interceptVector.toArray(),
            "history": model.summary.objectiveHistory[:11],
            "iterations": model.summary.totalIterations,
            "probabilities": [model.predictProbability(row.features) for row in frames[table].head(PROBES)],
        }


def logistic_summaries(frames):
    names = "accuracy labels truePositiveRateByLabel falsePositiveRateByLabel precisionByLabel recallByLabel"
    names += " weightedPrecision weightedRecall weightedTruePositiveRate weightedFalsePositiveRate"
    for params in [
        {"labelCol": "binary", "threshold": 0.3, "weightCol": "weight"},
        {"labelCol": "classes", "thresholds": [0.2, 0.5, 0.3]},
    ]:
        summary = LogisticRegression(regParam=0.1, **params).fit(frames["dense"]).summary
        values = {name: getattr(summary, name) for name in names.split()}
        values.update(fMeasureByLabel=summary.fMeasureByLabel(), weightedFMeasure=summary.weightedFMeasure())
        curves = {}
        if params["labelCol"] == "binary":
            values["areaUnderROC"] = summary.areaUnderROC
            for name in ["roc", "pr", "fMeasureByThreshold", "precisionByThreshold", "recallByThreshold"]:
                rows = getattr(summary, name).collect()
                curves[name] = {"length": len(rows), "everyTenth": rows[::10]}
        predictions = [row.prediction for row in summary.predictions.head(40)]
        yield {"params": {"regParam": 0.1, **params}, "values": values, "curves": curves, "predictions": predictions}


def svc_cases(frames):
    for table, params in tables_in_turn([*settings({"regParam": 0.1, "maxIter": 10}), {"regParam": 0.1, "threshold": 0.5}]):
        model = LinearSVC(labelCol="binary", **params).fit(frames[table])
        yield {
            "table": table,
            "params": {"labelCol": "binary", **params},
            "coefficients": model.coefficients.toArray(),
            "intercept": model.intercept,
            "history": model.summary().objectiveHistory,
            "rows": model.transform(frames[table]).select("rawPrediction", "prediction").head(PROBES),
        }


def regression_cases(frames):
    penalties = [{"regParam": 0.3}, {"regParam": 0.3, "elasticNetParam": 0.5, "tol": 1e-12, "maxIter": 300}]
    cases = [{**params, "solver": solver} for solver in ["normal", "l-bfgs"] for params in settings(*penalties)]
    cases += settings({"featuresCol": "varying"}, {"featuresCol": "varying", "regParam": 0.2}, {"regParam": 0.1, "maxIter": 5, "solver": "l-bfgs"})
    cases += [{"regParam": 0.1, "elasticNetParam": alpha, "maxIter": 10} for alpha in [0.0, 0.5, 1.0]] + [{}]
    for table, params in tables_in_turn(cases):
        table = "dense" if "featuresCol" in params else table
        model = LinearRegression(labelCol="amount", **params).fit(frames[table])
        names = "explainedVariance meanAbsoluteError meanSquaredError rootMeanSquaredError r2 r2adj"
        names += " numInstances degreesOfFreedom devianceResiduals"
        if "featuresCol" in params:
            names += " coefficientStandardErrors tValues pValues"
        yield {
            "table": table,
            "params": {"labelCol": "amount", **params},
            "coefficients": model.coefficients.toArray(),
            "intercept": model.intercept,
            "history": model.summary.objectiveHistory[:6],
            "summary": {name: getattr(model.summary, name) for name in names.split()},
        }


def build(spark):
    random = np.random.default_rng(7)
    tables = {"dense": make_table(random, 5, 1), "sparse": make_table(random, 12, 0.3)}
    frames = {name: frame(spark, table, name == "sparse") for name, table in tables.items()}
    return {
        "tables": tables,
        "logistic": list(logistic_cases(frames)),
        "summaries": list(logistic_summaries(frames)),
        "svc": list(svc_cases(frames)),
        "regression": list(regression_cases(frames)),
    }
