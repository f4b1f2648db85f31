"""Data and peers for the search over a text pipeline. All use the folds in the file."""
import warnings

import numpy as np
import pandas as pd

FILE = "texts.parquet"


def make_texts(folder, params):
    """Documents of 40 words on average, drawn by Zipf's law from 50,000."""
    random, rows, size = np.random.default_rng(3), params["rows"], 50_000
    chances = 1 / (np.arange(size) + 2.7)
    lengths = 1 + random.poisson(39, rows)
    documents = np.split(random.choice(size, lengths.sum(), p=chances / chances.sum()), np.cumsum(lengths)[:-1])
    words, weights = np.array([f"w{i:x}" for i in range(size)]), random.standard_normal(size)
    signal = np.array([weights[document].sum() for document in documents])
    label = 3 * (signal - signal.mean()) / signal.std() + random.logistic(size=rows) > 0
    text = [" ".join(words[document]) for document in documents]
    pd.DataFrame({"text": text, "label": label.astype(float), "fold": np.arange(rows, dtype=np.int32) % 3}).to_parquet(folder / FILE)


def spark(context):
    from pyspark.ml import Pipeline
    from pyspark.ml.classification import LogisticRegression
    from pyspark.ml.evaluation import BinaryClassificationEvaluator
    from pyspark.ml.feature import HashingTF, Tokenizer
    from pyspark.ml.tuning import CrossValidator, ParamGridBuilder

    params = context.params
    rows = context.spark().read.parquet(str(context.folder / FILE)).repartition(context.cores).cache()
    rows.count()
    hashing, learner = HashingTF(inputCol="words", outputCol="features"), LogisticRegression(maxIter=params["maxIter"])
    pipeline = Pipeline(stages=[Tokenizer(inputCol="text", outputCol="words"), hashing, learner])
    grid = ParamGridBuilder().addGrid(hashing.numFeatures, params["numFeatures"]).addGrid(learner.regParam, params["regParam"]).build()
    evaluator = BinaryClassificationEvaluator()
    tuner = CrossValidator(estimator=pipeline, estimatorParamMaps=grid, evaluator=evaluator, foldCol="fold", parallelism=2)
    return {
        "warm": lambda: tuner.fit(rows.limit(10_000), {tuner.estimatorParamMaps: grid[::6]}),
        "run": lambda: tuner.fit(rows),
        "quality": lambda model: {"auc": max(model.avgMetrics)},
    }


def sklearn(context):
    """Texts are hashed once for each size and not once a candidate, which is the fastest way to write this search."""
    from sklearn.feature_extraction.text import HashingVectorizer
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import GridSearchCV, PredefinedSplit
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    warnings.simplefilter("ignore")
    params, rows = context.params, pd.read_parquet(context.folder / FILE)
    learner = make_pipeline(StandardScaler(with_mean=False), LogisticRegression(max_iter=params["maxIter"]))

    def search(part):
        grid = {"logisticregression__C": [1.5 / (reg * len(part)) for reg in params["regParam"]]}
        found = []
        for size in params["numFeatures"]:
            X = HashingVectorizer(n_features=size, analyzer=str.split, alternate_sign=False, norm=None).transform(part.text)
            tuner = GridSearchCV(learner, grid, scoring="roc_auc", cv=PredefinedSplit(part.fold), n_jobs=context.cores, refit=False)
            found.append((tuner.fit(X, part.label).best_score_, tuner.best_params_, X))
        score, best, X = max(found, key=lambda result: result[0])
        learner.set_params(**best).fit(X, part.label)
        return score

    return {"warm": lambda: search(rows[:3000]), "run": lambda: search(rows), "quality": lambda score: {"auc": score}}
