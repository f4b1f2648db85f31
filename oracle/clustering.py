"""KMeans, the silhouette and LDA. Random starts differ from ours, so fits are recorded over many seeds."""
import numpy as np
from pyspark.ml.clustering import LDA, KMeans
from pyspark.ml.evaluation import ClusteringEvaluator
from pyspark.ml.linalg import Vectors

MEASURES = [("euclidean", "squaredEuclidean"), ("cosine", "cosine")]


def kmeans(spark, random):
    groups = random.integers(0, 6, 150)
    X = np.round(random.normal(size=(6, 4))[groups] * 3 + random.normal(size=(150, 4)), 1)
    groups[0] = 9  # a cluster of one row
    rows = [(Vectors.dense(x), float(w), int(g)) for x, w, g in zip(X, random.choice([0.5, 1, 3], 150), groups)]
    data = spark.createDataFrame(rows, ["features", "weight", "group"]).cache()
    fits, silhouettes = [], []
    for more in [{}, {"weightCol": "weight"}]:
        for measure, silhouette_measure in MEASURES:
            params = {"k": 6, "distanceMeasure": measure, **more}
            models = [KMeans(seed=seed, **params).fit(data) for seed in range(6)]
            best = min(models, key=lambda model: model.summary.trainingCost)
            costs = [model.summary.trainingCost for model in models]
            fits.append({"params": params, "costs": costs, "centers": best.clusterCenters(), "sizes": best.summary.clusterSizes})
            params = {"predictionCol": "group", "distanceMeasure": silhouette_measure, **more}
            silhouettes.append({"params": params, "value": ClusteringEvaluator(**params).evaluate(data)})
    return {"points": data.collect(), "kmeans": fits, "silhouettes": silhouettes}


def lda(spark, random):
    topics = random.dirichlet(np.full(24, 0.15), 3)
    counts = [random.multinomial(40, mix @ topics) for mix in random.dirichlet(np.full(3, 0.3), 60)] + [np.zeros(24, int)]
    data = spark.createDataFrame([(Vectors.dense(x),) for x in counts], ["features"]).coalesce(1).cache()
    fits = []
    for params in [
        {"k": 3},
        {"k": 3, "maxIter": 30, "subsamplingRate": 0.5, "learningOffset": 2.0},
        {"k": 3, "subsamplingRate": 1.0, "learningOffset": 1.0, "optimizeDocConcentration": False, "topicConcentration": 0.1},
    ]:
        models = [LDA(seed=seed, **params).fit(data) for seed in range(6)]
        fits.append({"params": params, "logPerplexities": [model.logPerplexity(data) for model in models]})
    model = LDA(k=3, seed=-(2**40) - 5, subsamplingRate=0.5, learningOffset=2.0).fit(data)
    return {
        "documents": counts,
        "lda": fits,
        "ldaModel": {
            "seed": model.getSeed(),
            "topicsMatrix": model.topicsMatrix(),
            "docConcentration": model.estimatedDocConcentration(),
            "logLikelihood": model.logLikelihood(data),
            "logPerplexity": model.logPerplexity(data),
            "topics": model.describeTopics(4).collect(),
            "distributions": [row.topicDistribution for row in model.transform(data).tail(12)],
        },
    }


def build(spark):
    return {**kmeans(spark, np.random.default_rng(5)), **lda(spark, np.random.default_rng(6))}
