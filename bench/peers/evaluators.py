"""The peer of the area under the ROC curve."""
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq


def make_scores(folder, params):
    random = np.random.default_rng(1)
    label = (random.random(params["rows"]) < 0.3).astype(float)
    pq.write_table(pa.table({"label": label, "rawPrediction": label + random.normal(size=len(label))}), f"{folder}/scores.parquet")


def sklearn(context):
    from sklearn.metrics import roc_auc_score

    table = pq.read_table(f"{context.folder}/scores.parquet")
    label, score = (table[name].to_numpy() for name in ("label", "rawPrediction"))
    run = lambda: roc_auc_score(label, score)
    return {"warm": run, "run": run, "quality": lambda area: {"area": area}}
