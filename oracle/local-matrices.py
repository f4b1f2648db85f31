"""Local matrices: both layouts, dense and sparse."""
from pyspark.ml.linalg import DenseMatrix, SparseMatrix


def build(spark):
    dense = [(2, 3, [1.0, 0.0, -2.5, 4.0, float("nan"), 6.0], transposed) for transposed in (False, True)]
    sparse = [(3, 2, [0, 1, 3], [0, 1, 2], [9.0, 8.0, 6.0], False), (2, 3, [0, 1, 3], [0, 1, 2], [9.0, 8.0, 6.0], True)]
    matrices = [DenseMatrix(*args) for args in dense] + [SparseMatrix(*args) for args in sparse]
    # The JVM reads each matrix and writes it again.
    rows = spark.createDataFrame([(matrix,) for matrix in matrices], ["matrix"]).collect()
    return {"dense": dense, "sparse": sparse, "rows": [row.matrix for row in rows]}
