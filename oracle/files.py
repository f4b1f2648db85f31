"""Small Feather files as pyarrow writes them, in each compression."""
import base64
import io

import pyarrow as pa
from pyarrow import feather


def build(spark):
    table = pa.table({
        "small": pa.array([1, None, -3], pa.int8()),
        "big": pa.array([2**60, 0, None], pa.uint64()),
        "text": pa.array(["é" * 40, None, ""], pa.large_string()),
        "category": pa.array(["a", "b", "a"]).dictionary_encode(),
        "flag": [True, None, False],
        "list": [[1.5, None], [], None],
        "point": [{"x": 1.0}, None, {"x": None}],
    })
    files = {}
    for compression in ("uncompressed", "lz4", "zstd"):
        sink = io.BytesIO()
        feather.write_feather(table, sink, compression=compression, chunksize=2)
        files[compression] = base64.b64encode(sink.getvalue()).decode()
    return {"feather": files, "rows": table.to_pylist()}
