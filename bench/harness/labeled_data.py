"""One Parquet file of `label` and `features`, in Spark's own vector format, that every contender reads."""
import gzip
import json
import os
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse

FILE = "data.parquet"
GROUP_ROWS = 20_000


def _vectors(X):
    rows, size = X.shape
    if scipy.sparse.issparse(X):
        offsets = X.indptr.astype(np.int32)
        kind, sizes, values = 0, pa.array(np.full(rows, size, np.int32)), X.data
        indices = pa.ListArray.from_arrays(offsets, X.indices.astype(np.int32))
    else:
        offsets = np.arange(rows + 1, dtype=np.int32) * size
        kind, sizes, values = 1, pa.nulls(rows, pa.int32()), X.ravel()
        indices = pa.nulls(rows, pa.list_(pa.int32()))
    parts = [pa.array(np.full(rows, kind, np.int8)), sizes, indices, pa.ListArray.from_arrays(offsets, values.astype(float))]
    return pa.StructArray.from_arrays(parts, ["type", "size", "indices", "values"])


def write_labeled(folder, X, y, name=FILE):
    """Writes a dense array, or a CSR matrix with sorted indices, and its labels."""
    from pyspark.ml.linalg import VectorUDT
    from pyspark.sql.types import DoubleType, StructType

    spark_schema = StructType().add("label", DoubleType()).add("features", VectorUDT())
    footer = {"org.apache.spark.sql.parquet.row.metadata": json.dumps(spark_schema.jsonValue())}
    schema = pa.schema([("label", pa.float64()), ("features", _vectors(X[:1]).type)], footer)
    with pq.ParquetWriter(folder / name, schema, use_dictionary=False) as writer:
        for start in range(0, len(y), GROUP_ROWS):
            rows = slice(start, start + GROUP_ROWS)
            writer.write_table(pa.table([pa.array(y[rows].astype(float)), _vectors(X[rows])], schema=schema))


def read_labeled(folder, name=FILE):
    """The features, as a row-major array or a CSR matrix, and the labels."""
    file = pq.ParquetFile(folder / name)
    y = file.read(["label"])["label"].to_numpy()
    X, blocks, start = None, [], 0
    for group in range(file.num_row_groups):
        vectors = file.read_row_group(group, ["features"])["features"].chunk(0)
        values, rows = vectors.field("values"), len(vectors)
        if vectors.field("type")[0].as_py() == 0:
            parts = (values.values.to_numpy(), vectors.field("indices").values.to_numpy(), values.offsets.to_numpy())
            blocks.append(scipy.sparse.csr_matrix(parts, (rows, vectors.field("size")[0].as_py())))
        else:
            block = values.values.to_numpy().reshape(rows, -1)
            X = np.empty((len(y), block.shape[1])) if X is None else X
            X[start : start + rows] = block
        start += rows
    return (scipy.sparse.vstack(blocks, "csr") if blocks else X), y


def spark_labeled(spark, folder, name=FILE):
    """The file as a cached Spark DataFrame, and a small cached sample of it to warm the JVM on."""
    data = spark.read.parquet(str(folder / name))
    cores = spark.sparkContext.defaultParallelism
    sample = data.limit(20_000).repartition(cores).cache()
    sample.count()
    data = (data if data.rdd.getNumPartitions() % cores == 0 else data.repartition(cores)).cache()
    data.count()
    return data, sample


def read_fashion_mnist(rows, part="train"):
    """The first of the 60,000 training images, or of the 10,000 of the part "t10k", as doubles, and their classes."""
    folder = Path(os.environ.get("FASHION_MNIST", "/usr/share/datasets/fashion-mnist"))
    if not folder.exists():
        raise SystemExit("Install Debian's dataset-fashion-mnist, or name the folder of its files in FASHION_MNIST.")

    def read(name, header):
        return np.frombuffer(gzip.decompress((folder / name).read_bytes()), np.uint8, offset=header).astype(float)

    return read(f"{part}-images-idx3-ubyte.gz", 16).reshape(-1, 784)[:rows], read(f"{part}-labels-idx1-ubyte.gz", 8)[:rows]
