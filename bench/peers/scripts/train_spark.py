"""What `kindling train logistic` does, with PySpark. Arguments: the CSV file, the model's path, the cores."""
import sys

from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import BinaryClassificationEvaluator
from pyspark.ml.feature import Imputer, OneHotEncoder, StringIndexer, VectorAssembler
from spark_tools import start_spark

path, model_path, cores = sys.argv[1:]
spark = start_spark(int(cores), "8g", {"spark.driver.extraJavaOptions": "--add-modules=jdk.incubator.vector -XX:+UseParallelGC"})
with open(path) as file:
    names = file.readline().strip().split(",")
kinds, numbers = ([name for name in names if name.startswith(prefix)] for prefix in ("kind", "number"))
# A schema spares Spark a pass over the file.
schema = ", ".join(f"{name} {'string' if name in kinds else 'double'}" for name in names)
train, test = spark.read.csv(path, schema, header=True).cache().randomSplit([0.8, 0.2], 42)
indices, hot, filled = [f"{name}_index" for name in kinds], [f"{name}_hot" for name in kinds], [f"{name}_filled" for name in numbers]
stages = [
    StringIndexer(inputCols=kinds, outputCols=indices, handleInvalid="keep"),
    OneHotEncoder(inputCols=indices, outputCols=hot),
    Imputer(inputCols=numbers, outputCols=filled),
    VectorAssembler(inputCols=hot + filled, outputCol="features"),
    LogisticRegression(),
]
model = Pipeline(stages=stages).fit(train.cache())
print(BinaryClassificationEvaluator().evaluate(model.transform(test)))
model.write().overwrite().save(model_path)
