"""Ratings with skewed popularity, and the ALS of Spark and of `implicit`."""
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

COLUMNS = ("user", "item", "rating")
# Ranking quality is measured on the users below this id.
JUDGED_USERS = 5000


def make_ratings(folder, params):
    """Distinct pairs in random order. Popularity follows a power law, and users choose and rate by taste."""
    random = np.random.default_rng(0)
    count, users, items, genres = params["ratings"], params["users"], params["items"], 40
    held_out = count // 10
    activity = random.lognormal(0, 1, users)
    popularity = random.permutation(1 / (np.arange(items // genres) + 1.0) ** 0.9)
    liked = random.integers(genres, size=(users, 3))
    draws = 2 * count
    user = random.choice(users, draws, p=activity / activity.sum())
    genre = np.where(random.random(draws) < 0.7, liked[user, random.integers(3, size=draws)], random.integers(genres, size=draws))
    item = random.choice(len(popularity), draws, p=popularity / popularity.sum()) * genres + genre
    pairs = np.sort(user * items + item)
    pairs = random.permutation(pairs[np.diff(pairs, prepend=-1) > 0])[: count + held_out]
    user, item = (pairs // items).astype(np.int32), (pairs % items).astype(np.int32)
    tastes, traits = (random.normal(0, 0.55, (size, 8)).astype(np.float32) for size in (users, items))
    score = 3.5 + np.einsum("ij,ij->i", tastes[user], traits[item]) + random.normal(0, 0.5, len(pairs))
    table = pa.table([user, item, np.clip(np.round(2 * score) / 2, 0.5, 5).astype(np.float32)], names=COLUMNS)
    pq.write_table(table.slice(0, held_out), folder / "test.parquet")
    pq.write_table(table.slice(held_out), folder / "train.parquet", row_group_size=1 << 19)


def spark(context):
    from pyspark.ml.evaluation import RegressionEvaluator
    from pyspark.ml.recommendation import ALS

    # A deep stack holds the lineage of ten iterations, which spares Spark its checkpoints.
    session = context.spark(settings={"spark.driver.defaultJavaOptions": "-Xss32m"})
    train, test = (session.read.parquet(str(context.folder / f"{name}.parquet")) for name in ("train", "test"))
    train.cache().count()
    # One block a core shuffles the fewest factors, and is Spark's fastest setting on one machine.
    learner = ALS(numUserBlocks=context.cores, numItemBlocks=context.cores, coldStartStrategy="drop", **context.params)
    return {
        "warm": lambda: learner.fit(train.sample(0.02, seed=1), {learner.maxIter: 2}),
        "run": lambda: learner.fit(train),
        "quality": lambda model: {"rmse": RegressionEvaluator(labelCol="rating").evaluate(model.transform(test))},
    }


def read_matrix(path, shape=None):
    from scipy.sparse import csr_matrix

    table = pq.read_table(path)
    user, item, rating = (table[name].to_numpy() for name in COLUMNS)
    return csr_matrix((rating, (user, item)), shape=shape)


def precision_at_10(folder, train, top):
    test = read_matrix(folder / "test.parquet")
    judged = [user for user in range(min(JUDGED_USERS, test.shape[0], train.shape[0])) if test[user].nnz > 0 and train[user].nnz > 0]
    return {"precisionAt10": float(np.mean([np.isin(top[user], test[user].indices).mean() for user in judged]))}


def implicit_parts(context):
    """The ratings as a ready sparse matrix, which is not timed, and a way to fit them."""
    from implicit.cpu.als import AlternatingLeastSquares
    from threadpoolctl import threadpool_limits

    # As its manual asks: its own threads, and none in BLAS.
    threadpool_limits(1, "blas")
    params = context.params
    train = read_matrix(context.folder / "train.parquet")
    # It takes confidences where Spark takes ratings, and does not scale the penalty by a row's count.
    train.data = 1 + np.float32(params["alpha"]) * train.data
    penalty = params["regParam"] * train.nnz / train.shape[0]

    def fit(matrix):
        model = AlternatingLeastSquares(
            factors=params["rank"], regularization=penalty, iterations=params["maxIter"], num_threads=context.cores, random_state=1
        )
        model.fit(matrix, show_progress=False)
        return model

    return train, fit


def top_10(model, train, users):
    return model.recommend(np.arange(users), train[:users] if users < train.shape[0] else train, N=10)[0]


def implicit_fit(context):
    train, fit = implicit_parts(context)
    return {
        "warm": lambda: fit(train[:500]),
        "run": lambda: fit(train),
        "quality": lambda model: precision_at_10(context.folder, train, top_10(model, train, min(JUDGED_USERS, train.shape[0]))),
    }


def implicit_top_10(context):
    train, fit = implicit_parts(context)
    model = fit(train)
    return {
        "warm": lambda: top_10(model, train, 100),
        "run": lambda: top_10(model, train, train.shape[0]),
        "quality": lambda top: precision_at_10(context.folder, train, top),
    }
