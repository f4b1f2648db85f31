"""What every Python script of the project shares: a quiet local Spark, and JSON that loses nothing."""
import atexit
import datetime
import decimal
import importlib.util
import json
import math
import shutil
import tempfile

import numpy as np


def start_spark(cores=2, memory="2g", settings=None):
    """A Spark session that listens on loopback only and leaves no files behind."""
    from pyspark.sql import SparkSession

    scratch = tempfile.mkdtemp(prefix="kindling-spark-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    builder = SparkSession.builder.master(f"local[{cores}]")
    for key, value in {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": memory,
        "spark.local.dir": scratch,
        "spark.log.level": "ERROR",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": cores,
        "spark.sql.warehouse.dir": f"{scratch}/warehouse",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        **(settings or {}),
    }.items():
        builder = builder.config(key, value)
    return builder.getOrCreate()


def start_oracle_spark():
    """Spark for small inputs, where the JVM's optimising compiler costs more than it saves."""
    return start_spark(settings={"spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"})


def load_script(path):
    """Imports a file without putting its folder on the path, so its name may be any module's."""
    spec = importlib.util.spec_from_file_location("script", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def plain(value):
    """JSON data. Rows become objects, dense vectors arrays, sparse ones {size, indices, values}, matrices rows."""
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, int):
        return value if abs(value) < 2**53 else {"$long": str(value)}
    if isinstance(value, (float, decimal.Decimal)):
        return float(value) if math.isfinite(value) else {"$double": json.dumps(float(value))}
    if isinstance(value, datetime.date):
        return value.isoformat()
    if hasattr(value, "asDict"):
        return plain(value.asDict())
    if hasattr(value, "indices") and hasattr(value, "toArray"):
        return plain({"size": value.size, "indices": value.indices, "values": value.values})
    if hasattr(value, "toArray"):
        return plain(value.toArray())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value]


def write_json(path, value):
    """Writes a line for each entry of the top two levels, which keeps files small and their diffs readable."""

    def text(item, depth):
        if depth < 2 and isinstance(item, dict) and item:
            lines = (f"{json.dumps(key)}:{text(entry, depth + 1)}" for key, entry in item.items())
            return "{\n" + ",\n".join(lines) + "\n}"
        if depth < 2 and isinstance(item, list) and item and isinstance(item[0], dict):
            return "[\n" + ",\n".join(text(entry, 2) for entry in item) + "\n]"
        return json.dumps(item, separators=(",", ":"), ensure_ascii=False)

    with open(path, "w", encoding="utf-8", newline="\n") as file:
        file.write(text(plain(value), 0) + "\n")
