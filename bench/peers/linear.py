"""Data and peers for the linear models. Everyone minimises Spark's objective: the penalty is on standardised features."""
import json
import warnings
from contextlib import contextmanager, suppress
from unittest.mock import patch

import numpy as np
import scipy.sparse
from labeled_data import read_fashion_mnist, read_labeled, spark_labeled, write_labeled
from scipy.special import logsumexp

MOST_ITERATIONS = 1024


def correlated(random, rows, size):
    """Columns whose neighbours correlate at 0.9, with means and scales of their own."""
    X = random.standard_normal((size, rows))
    for j in range(1, size):
        X[j] = 0.9 * X[j - 1] + np.sqrt(1 - 0.9**2) * X[j]
    signal = X.T @ random.standard_normal((size, 10)) / np.sqrt(size)
    X *= random.uniform(0.5, 20, (size, 1))
    X += random.uniform(-10, 10, (size, 1))
    return np.ascontiguousarray(X.T), signal


def hashed_text(random, rows, size):
    """Word counts of documents of 60 words on average, drawn by Zipf's law from a million words and then hashed."""
    words = 1_000_000
    lengths = 1 + random.poisson(59 * random.gamma(4, 0.25, rows))
    chances = np.cumsum(1 / (np.arange(words) + 2.7) ** 1.1)
    drawn = np.searchsorted(chances, random.random(lengths.sum()) * chances[-1])
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    X = scipy.sparse.csr_matrix((np.ones(len(drawn)), random.integers(0, size, words)[drawn], offsets), (rows, size))
    X.sum_duplicates()
    signal = X @ random.standard_normal(size)
    return X, ((signal - signal.mean()) / signal.std())[:, None]


def standardised(X):
    """What Spark trains on: unit variance, and centred unless sparse. Constant columns are left out. Never timed."""
    if not scipy.sparse.issparse(X):
        X = np.ascontiguousarray(X[:, X.min(axis=0) < X.max(axis=0)])
        X -= X.mean(axis=0)
        X /= X.std(axis=0, ddof=1)
        return X
    rows, mean = X.shape[0], np.asarray(X.mean(axis=0)).ravel()
    std = np.sqrt((np.asarray(X.power(2).mean(axis=0)).ravel() - mean**2) * rows / (rows - 1))
    return (X[:, std > 0] @ scipy.sparse.diags(1 / std[std > 0])).tocsr().sorted_indices()


def logistic(X, reg, **options):
    from sklearn.linear_model import LogisticRegression

    warnings.simplefilter("ignore")
    return LogisticRegression(C=1 / (reg * X.shape[0]), random_state=0, **options)


def logistic_loss(model, X, y, reg):
    margins = model.decision_function(X)
    margins = np.column_stack([np.zeros(len(y)), margins]) if margins.ndim == 1 else margins
    losses = logsumexp(margins, axis=1) - margins[np.arange(len(y)), y.astype(int)]
    return losses.mean() + reg / 2 * (model.coef_**2).sum()


def write_classes(folder, X, y, reg):
    """Writes the data, and the least loss that it allows."""
    write_labeled(folder, X, y)
    X = standardised(X)
    best = logistic(X, reg, solver="newton-cg", tol=1e-8, max_iter=MOST_ITERATIONS).fit(X, y)
    (folder / "optimum.json").write_text(json.dumps({"loss": logistic_loss(best, X, y, reg)}))


def make_classes(folder, params):
    random = np.random.default_rng(1)
    X, signal = (hashed_text if params.get("sparse") else correlated)(random, params["rows"], params["size"])
    if params.get("classes", 2) == 2:
        y = 2 * signal[:, 0] + random.logistic(size=len(signal)) > 0.5
    else:
        y = (2 * signal + random.gumbel(size=signal.shape))[:, : params["classes"]].argmax(axis=1)
    write_classes(folder, X, y, params["regParam"])


def make_fashion(folder, params):
    write_classes(folder, *read_fashion_mnist(params["rows"]), params["regParam"])


def make_amounts(folder, params):
    random = np.random.default_rng(2)
    X, signal = correlated(random, params["rows"], params["size"])
    write_labeled(folder, X, 20 + 5 * signal[:, 0] + random.standard_normal(len(X)))


class GoalReached(Exception):
    pass


@contextmanager
def watching_losses(note):
    """Calls `note` with the objective after each iteration of a solver. scikit-learn has no such hook for Newton's."""
    from scipy import optimize
    from sklearn.linear_model._glm._newton_solver import NewtonSolver
    from sklearn.utils import optimize as newton_cg

    minimize, wolfe_search, halving_search = optimize.minimize, newton_cg._line_search_wolfe12, NewtonSolver.line_search

    def lbfgs(*args, **options):
        return minimize(*args, **{**options, "callback": lambda intermediate_result: note(intermediate_result.fun)})

    def cg_step(*args, **options):
        found = wolfe_search(*args, **options)
        note(found[3])
        return found

    def cholesky_step(solver, **data):
        halving_search(solver, **data)
        note(solver.loss_value)

    with (
        patch.object(optimize, "minimize", lbfgs),
        patch.object(newton_cg, "_line_search_wolfe12", cg_step),
        patch.object(NewtonSolver, "line_search", cholesky_step),
    ):
        yield


def fewest_iterations(path, fit, goal):
    """The first iteration of one long fit whose loss is at most `goal`. It is kept with the data."""
    if not path.exists():
        losses = []

        def note(loss):
            losses.append(loss)
            if loss <= goal:
                raise GoalReached

        with watching_losses(note), suppress(GoalReached):
            fit(MOST_ITERATIONS)
        if not losses:
            raise SystemExit("No iteration was seen. Bring watching_losses into line with this scikit-learn.")
        path.write_text(str(len(losses)))
    return int(path.read_text())


def sklearn_logistic(solver):
    def contender(context):
        X, y = read_labeled(context.folder)
        X, reg = standardised(X), context.params["regParam"]
        goal = json.loads((context.folder / "optimum.json").read_text())["loss"] * (1 + context.params["within"])

        def fit(iterations):
            return logistic(X, reg, solver=solver, tol=1e-14, max_iter=iterations).fit(X, y)

        path = context.folder / f"{solver}-{context.params['within']}-iterations.txt"
        iterations = fewest_iterations(path, fit, goal)
        return {
            "warm": lambda: fit(1),
            "run": lambda: fit(iterations),
            "notes": {"iterations": iterations},
            "quality": lambda model: {"loss": logistic_loss(model, X, y, reg)},
        }

    return contender


sklearn_lbfgs = sklearn_logistic("lbfgs")
sklearn_newton_cg = sklearn_logistic("newton-cg")
sklearn_newton_cholesky = sklearn_logistic("newton-cholesky")


def spark_logistic(context):
    """Spark takes the same steps as Kindling's default solver, so it needs as many."""
    from pyspark.ml.classification import LogisticRegression

    data, sample = spark_labeled(context.spark(), context.folder)
    iterations = context.notes["kindling"]["iterations"]
    learner = LogisticRegression(regParam=context.params["regParam"], maxIter=iterations, tol=0.0)
    return {
        "warm": lambda: [learner.fit(sample, {learner.maxIter: 20}), learner.fit(data, {learner.maxIter: 2})],
        "run": lambda: learner.fit(data),
        "notes": {"iterations": iterations},
        "quality": lambda model: {"loss": model.summary.objectiveHistory[-1]},
    }


def read_memory(context):
    """The floor for a pass: native threads that do next to nothing with each value."""
    values = read_labeled(context.folder)[0].ravel()
    return {"warm": lambda: values @ values, "run": lambda: values @ values, "notes": {"MB": values.nbytes // 10**6}}


def spark_regression(context):
    from pyspark.ml.regression import LinearRegression

    data, sample = spark_labeled(context.spark(), context.folder)
    learner = LinearRegression()
    return {
        "warm": lambda: [learner.fit(sample) for _ in range(3)],
        "run": lambda: learner.fit(data),
        "quality": lambda model: {"rmse": model.summary.rootMeanSquaredError},
    }


def sklearn_regression(context):
    """Ridge's Cholesky solver, with no penalty, is scikit-learn's fastest way to least squares."""
    from sklearn.linear_model import Ridge

    X, y = read_labeled(context.folder)

    def fit():
        return Ridge(alpha=0, solver="cholesky").fit(X, y)

    return {"warm": fit, "run": fit, "quality": lambda model: {"rmse": np.sqrt(np.mean((model.predict(X) - y) ** 2))}}
