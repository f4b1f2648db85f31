"""Preparing features: fitting the stages and computing every row, from data in memory."""
from pathlib import Path

import numpy as np
import pandas as pd

KINDS = [f"kind{i}" for i in range(5)]
NUMBERS = [f"number{i}" for i in range(10)]


def make_text(folder, params):
    random = np.random.default_rng(1)
    letters = np.array(list("abcdefghijklmnopqrstuvwxyzABC"))
    words = np.array(["".join(random.choice(letters, random.integers(2, 10))) for _ in range(50_000)], dtype=object)
    drawn = (len(words) ** random.random((params["rows"], 50))).astype(int) - 1
    pd.DataFrame({"text": [" ".join(words[row]) for row in drawn]}).to_parquet(Path(folder) / "data.parquet")


def make_table(folder, params):
    random, rows = np.random.default_rng(2), params["rows"]
    columns = {name: random.choice([f"value {j}" for j in range(4 * 3**i)], rows) for i, name in enumerate(KINDS)}
    for name in NUMBERS:
        columns[name] = np.where(random.random(rows) < 0.05, np.nan, random.normal(5, 2, rows))
    pd.DataFrame(columns).to_parquet(Path(folder) / "data.parquet")


def sklearn(context):
    from joblib import Parallel, delayed
    from scipy.sparse import vstack
    from sklearn.compose import make_column_transformer
    from sklearn.feature_extraction.text import HashingVectorizer, TfidfTransformer
    from sklearn.impute import SimpleImputer
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, StandardScaler

    data = pd.read_parquet(Path(context.folder) / "data.parquet")
    if context.params["kind"] == "text":
        hashing = HashingVectorizer(n_features=2**18, tokenizer=str.split, token_pattern=None, alternate_sign=False, norm=None)
        parts = [part.tolist() for part in np.array_split(data["text"].to_numpy(), context.cores)]

        def run():
            counts = vstack(Parallel(context.cores)(delayed(hashing.transform)(part) for part in parts))
            return TfidfTransformer(norm=None).fit_transform(counts)
    else:
        numbers = make_pipeline(SimpleImputer(), StandardScaler(with_mean=False, copy=False))
        steps = make_column_transformer((OneHotEncoder(), KINDS), (numbers, NUMBERS), sparse_threshold=1)
        run = lambda: steps.fit_transform(data)
    return {"warm": run, "run": run, "quality": lambda features: {"nonzeros": int(features.count_nonzero())}}


def spark(context):
    from pyspark.ml import Pipeline, feature
    from pyspark.ml.stat import Summarizer

    data = context.spark().read.parquet(str(Path(context.folder) / "data.parquet")).repartition(context.cores).cache()
    data.count()
    after = lambda names, step: [f"{name}_{step}" for name in names]
    if context.params["kind"] == "text":
        stages = [
            feature.Tokenizer(inputCol="text", outputCol="words"),
            feature.HashingTF(inputCol="words", outputCol="counts"),
            feature.IDF(inputCol="counts", outputCol="features"),
        ]
    else:
        stages = [
            feature.StringIndexer(inputCols=KINDS, outputCols=after(KINDS, "index")),
            feature.OneHotEncoder(inputCols=after(KINDS, "index"), outputCols=after(KINDS, "hot"), dropLast=False),
            feature.Imputer(inputCols=NUMBERS, outputCols=after(NUMBERS, "filled")),
            feature.VectorAssembler(inputCols=after(NUMBERS, "filled"), outputCol="numbers"),
            feature.StandardScaler(inputCol="numbers", outputCol="scaled"),
            feature.VectorAssembler(inputCols=[*after(KINDS, "hot"), "scaled"], outputCol="features"),
        ]

    def run(rows=data):
        features = Pipeline(stages=stages).fit(rows).transform(rows).select("features")
        features.write.format("noop").mode("overwrite").save()
        return features

    def quality(features):
        return {"nonzeros": int(features.select(Summarizer.numNonZeros(features.features)).first()[0].toArray().sum())}

    return {"warm": lambda: run(data.sample(0.2, seed=1)), "run": run, "quality": quality}
