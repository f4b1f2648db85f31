"""Data and peers for the job from a CSV file to a saved model. Each saved model is loaded again to score one test file."""
import atexit
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

TEST_ROWS = 20_000


def make_customers(folder, params):
    """Numbers on scales of their own, of which two have gaps, and categories of 3 to 60 values."""
    random, rows = np.random.default_rng(4), params["rows"] + TEST_ROWS
    columns, margin = {}, random.logistic(size=rows)
    for i in range(20):
        values = random.standard_normal(rows)
        margin += 0.3 * random.standard_normal() * values
        values = (values * random.uniform(1, 50) + random.uniform(0, 100)).round(3)
        columns[f"number{i}"] = np.where(random.random(rows) < 0.05, np.nan, values) if i < 2 else values
    for i, count in enumerate([3, 8, 20, 60]):
        codes = random.integers(count, size=rows)
        margin += 0.5 * random.standard_normal(count)[codes]
        columns[f"kind{i}"] = pd.Categorical.from_codes(codes, [f"type-{j}" for j in range(count)])
    table = pd.DataFrame({**columns, "label": (margin > 0.5).astype(int)})
    table[:TEST_ROWS].to_csv(folder / "test.csv", index=False)
    table[TEST_ROWS:].to_csv(folder / "data.csv", index=False)


def _fresh_process(context, script, auc_of):
    scratch = tempfile.mkdtemp(prefix="kindling-bench-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    model = f"{scratch}/model"
    command = [sys.executable, Path(__file__).parent / "scripts" / script, context.folder / "data.csv", model, str(context.cores)]
    return {
        "run": lambda: subprocess.run(command, check=True),
        "spawns": True,
        "quality": lambda _: {"auc": auc_of(model, str(context.folder / "test.csv"))},
    }


def sklearn(context):
    import joblib
    from sklearn.metrics import roc_auc_score

    def auc_of(model, path):
        test = pd.read_csv(path)
        return roc_auc_score(test.label, joblib.load(model).decision_function(test))

    return _fresh_process(context, "train_sklearn.py", auc_of)


def spark(context):
    from pyspark.ml import PipelineModel
    from pyspark.ml.evaluation import BinaryClassificationEvaluator

    def auc_of(model, path):
        test = context.spark().read.csv(path, header=True, inferSchema=True)
        return BinaryClassificationEvaluator(numBins=0).evaluate(PipelineModel.load(model).transform(test))

    return _fresh_process(context, "train_spark.py", auc_of)
