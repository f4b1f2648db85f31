"""Summarizer, correlations, hypothesis tests, PCA and distributed matrices, on small seeded data."""
import numpy as np
from pyspark.ml.feature import PCA
from pyspark.ml.linalg import Vectors
from pyspark.ml.stat import ChiSquareTest, Correlation, KolmogorovSmirnovTest, Summarizer
from pyspark.mllib.linalg.distributed import RowMatrix
from pyspark.sql import functions as F

METRICS = ["mean", "sum", "variance", "std", "count", "numNonZeros", "max", "min", "normL2", "normL1"]


def kolmogorov_smirnov(spark, count, shift):
    """The sample is a formula, so that the fixture need not hold it."""
    sample = [((i * 0.6180339887498949) % 1 + (i * 0.4142135623730951) % 1 - 1) * 2.4 for i in range(1, count + 1)]
    data = spark.createDataFrame([(x,) for x in sample], ["x"])
    return {"count": count, "shift": shift, **KolmogorovSmirnovTest.test(data, "x", "norm", shift, 1.0).first().asDict()}


def build(spark):
    random = np.random.default_rng(7)
    X = np.round(random.normal(size=(40, 6)) @ random.normal(size=(6, 6)), 1) * (random.random((40, 6)) > 0.3)
    weights = random.choice([0, 0.5, 1, 2.5], 40)
    labels = random.integers(0, 3, 40)
    categories = np.c_[random.integers(0, 4, (40, 2)), (labels + (random.random(40) < 0.2)) * 0.5, np.ones(40)]
    rows = [(Vectors.dense(x), float(w), float(y), Vectors.dense(c)) for x, w, y, c in zip(X, weights, labels, categories)]
    data = spark.createDataFrame(rows, ["features", "weight", "label", "categories"]).cache()
    summarizer = Summarizer.metrics(*METRICS)
    pca = PCA(k=3, inputCol="features", outputCol="projected").fit(data)
    matrix = RowMatrix(spark.sparkContext.parallelize(X.tolist(), 2))
    svd = matrix.computeSVD(4, computeU=True)
    return {
        "rows": data.collect(),
        "summary": data.select(summarizer.summary(F.col("features"))).first()[0],
        "weightedSummary": data.select(summarizer.summary(F.col("features"), F.col("weight"))).first()[0],
        "pearson": Correlation.corr(data, "features").first()[0],
        "spearman": Correlation.corr(data, "features", "spearman").first()[0],
        "chiSquare": ChiSquareTest.test(data, "categories", "label").first(),
        "kolmogorovSmirnov": [
            kolmogorov_smirnov(spark, count, shift)
            for count in [1, 5, 40, 140, 141, 3000]
            for shift in [0.0, 0.05, 0.3, 1.5]
        ],
        "pca": {
            "pc": pca.pc,
            "explainedVariance": pca.explainedVariance,
            "projected": [row.projected for row in pca.transform(data).collect()],
        },
        "gramian": matrix.computeGramianMatrix(),
        "covariance": matrix.computeCovariance(),
        "svd": {"U": svd.U.rows.collect(), "s": svd.s, "V": svd.V},
    }
