"""The public classes of spark.ml, which docs/spark-classes.md must cover."""
import importlib

PACKAGES = "feature classification regression clustering recommendation fpm evaluation tuning stat linalg".split()


def classes_of(module):
    own = (name for name, value in vars(module).items() if isinstance(value, type) and value.__module__ == module.__name__)
    return sorted(getattr(module, "__all__", None) or (name for name in own if not name.startswith("_")))


def build(spark):
    return {"packages": {name: classes_of(importlib.import_module(f"pyspark.ml.{name}")) for name in PACKAGES}}
