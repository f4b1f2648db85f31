"""Tail probabilities from SciPy, which is more exact far out than Spark's own 1 - cdf."""
from scipy import stats


def build(spark):
    degrees = [1, 2, 5, 30, 490, 1e4, 1e6]
    return {
        "student": [[t, df, 2 * stats.t.sf(abs(t), df)] for df in degrees for t in [0, 1e-6, 0.5, -2, 5, 30]],
        "chiSquare": [
            [df * f, df, stats.chi2.sf(df * f, df)]
            for df in [1, 2, 3, 10, 41, 1000, 1e5]
            for f in [0, 1e-3, 0.5, 0.99, 1, 1.01, 3, 100]
        ],
        "normal": [[x, stats.norm.cdf(x)] for x in [-30, -5, -1, 0, 1e-8, 0.7, 3, 9]],
    }
