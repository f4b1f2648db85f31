"""Feature stages: each case fits a stage on one table, applies it to another, and records the new columns."""
import random

from pyspark.ml import Estimator, feature
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.sql.types import DataType, StructField, StructType

NAN, INF = float("nan"), float("inf")
TEXTS = [
    "The quick brown fox", "", " ", "  two  spaces  ", "tab\there\nline\r\nend\x0b\x0c", "ÉCOLE İstanbul ΟΔΥΣΣΕΥΣ straße",
    "no\u00a0break\u2003wide", "emoji 😀 a ab abc abcd abcde", "I am the fox, THE dog; isn't it?", "13 20", "a a a b b the",
    "x1y22z333 $5.00 [ok]", "\uff21", "😀",
]


def tables():
    draw = random.Random(7)
    number = lambda: round(draw.gauss(3, 4), 2)
    mixed = [
        (draw.choice("aaabbc"), draw.choice(["x", "y", "z z"]), draw.choice([1, 2, 2, 10]), number(), number(),
         draw.random() < 0.4, draw.choice([0.0, 1.0, 2.0]), Vectors.dense([number(), 5.0, 1e9 + number()]),
         Vectors.sparse(6, {draw.randrange(5): number(), draw.randrange(5): number()}), draw.choice(["yes", "no"]))
        for _ in range(14)
    ]
    schema = [("s", "string"), ("t", "string"), ("i", "integer"), ("x", "double"), ("y", "double"), ("b", "boolean"),
              ("k", "double"), ("dense", "vector"), ("sparse", "vector"), ("answer", "string")]
    unseen = ("new", None, 7, NAN, None, None, 3.0, Vectors.dense([NAN, 0.0, 1.0]), Vectors.sparse(6, {5: 1.0}), "maybe")
    gaps = [(1.0, 4), (NAN, None), (None, 7), (2.0, 7), (-1.0, -1), (2.0, 4), (8.5, 1), (INF, 2), (1.0, 9)]
    return {
        "text": ([("text", "string")], [(text,) for text in TEXTS]),
        "words": ([("words", "array<string>")], [(text.split(" "),) for text in TEXTS] + [([],)]),
        "mixed": (schema, mixed),
        "unseen": (schema, mixed[:3] + [unseen]),
        "gaps": ([("x", "double"), ("i", "integer")], [row for row in gaps if row[0] != INF]),
        "infinite": ([("x", "double"), ("i", "integer")], gaps),
        "many": ([("x", "double")], [(float(draw.randrange(40) ** 2),) for _ in range(101)]),
    }


def cases():
    def case(stage, table, given=None, before=(), **params):
        return {"stages": [*before, [stage, params]], "fitOn": table, "applyTo": given or table}

    def unary(stage, table, column, given=None, before=(), **params):
        return case(stage, table, given, before, inputCol=column, outputCol="out", **params)

    index = [["StringIndexer", {"inputCol": "s", "outputCol": "si"}]]
    encode = index + [["OneHotEncoder", {"inputCol": "si", "outputCol": "sv"}]]
    counts = [["HashingTF", {"inputCol": "words", "outputCol": "tf", "numFeatures": 16}]]
    assemble = encode + [["VectorAssembler", {"inputCols": ["x", "si", "sv"], "outputCol": "v"}]]
    invalid = ["error", "skip", "keep"]
    yield unary("Tokenizer", "text", "text")
    for params in [{}, {"pattern": "\\W"}, {"pattern": "\\w+", "gaps": False, "toLowercase": False}, {"minTokenLength": 3},
                   {"pattern": "\\s", "minTokenLength": 0}, {"pattern": "(\\d)+"},
                   {"pattern": "[\\p{Punct}\\s]+"}, {"pattern": "\\p{L}+", "gaps": False}, {"pattern": "\\S+", "gaps": False},
                   {"pattern": "(?i)THE|\\Q$5.\\E", "gaps": False, "toLowercase": False}, {"pattern": "[^a-z\\-\\']"},
                   {"pattern": "(?=o)"}, {"pattern": ".+", "gaps": False}]:
        yield unary("RegexTokenizer", "text", "text", **params)
    for params in [{}, {"caseSensitive": True}, {"stopWords": ["A", "école", "fox"]}]:
        yield unary("StopWordsRemover", "words", "words", **params)
    for n in [1, 2, 4]:
        yield unary("NGram", "words", "words", n=n)
    for params in [{}, {"numFeatures": 7}, {"numFeatures": 8, "binary": True}]:
        yield unary("HashingTF", "words", "words", **params)
    for params in [{"minDocFreq": 0}, {"minDocFreq": 3}]:
        yield unary("IDF", "words", "tf", before=counts, **params)
    yield unary("IDF", "mixed", "dense")
    for order in ["frequencyDesc", "frequencyAsc", "alphabetDesc", "alphabetAsc"]:
        yield case("StringIndexer", "mixed", inputCols=["s", "i", "x"], outputCols=["o1", "o2", "o3"], stringOrderType=order)
    yield unary("StringIndexer", "text", "text", stringOrderType="alphabetAsc")
    yield unary("StringIndexer", "gaps", "x", handleInvalid="keep")
    yield unary("IndexToString", "mixed", "si", before=index)
    yield unary("IndexToString", "mixed", "k", labels=["p", "q", "r"])
    yield unary("IndexToString", "mixed", "k", labels=["p", "q"])
    for handle in invalid:
        yield case("StringIndexer", "mixed", "unseen", inputCols=["s", "t"], outputCols=["o1", "o2"], handleInvalid=handle)
        yield case("VectorAssembler", "unseen", inputCols=["x", "y", "b", "i"], outputCol="out", handleInvalid=handle)
        yield unary("Bucketizer", "infinite", "x", splits=[-INF, 1.0, 2.0, INF], handleInvalid=handle)
        yield unary("QuantileDiscretizer", "gaps", "x", numBuckets=3, handleInvalid=handle)
        yield case("RFormula", "mixed", "unseen", formula="y ~ s + i", handleInvalid=handle)
    for drop in [True, False]:
        yield unary("OneHotEncoder", "mixed", "si", before=index, dropLast=drop)
        yield unary("OneHotEncoder", "mixed", "si", before=index, dropLast=drop, handleInvalid="keep")
        for handle in ["error", "keep"]:
            yield unary("OneHotEncoder", "mixed", "k", "unseen", dropLast=drop, handleInvalid=handle)
    yield case("OneHotEncoder", "mixed", inputCols=["k", "i"], outputCols=["o1", "o2"])
    yield unary("OneHotEncoder", "mixed", "x")
    yield case("VectorAssembler", "mixed", before=encode, inputCols=["x", "si", "sv", "b", "i"], outputCol="out")
    yield case("VectorAssembler", "mixed", inputCols=["sparse", "x", "dense"], outputCol="out")
    for column in ["dense", "sparse"]:
        for params in [{}, {"withMean": True}, {"withMean": True, "withStd": False}]:
            yield unary("StandardScaler", "mixed", column, **params)
        yield unary("MinMaxScaler", "mixed", column, "unseen")
        yield unary("MinMaxScaler", "unseen", column, min=-2.0, max=3.0)
        for p in [1.0, 2.0, 3.5, INF]:
            yield unary("Normalizer", "mixed", column, p=p)
        yield unary("VectorSlicer", "mixed", column, indices=[2, 0])
    yield unary("VectorSlicer", "mixed", "v", before=assemble, indices=[1], names=["sv_a", "x"])
    for strategy in ["mean", "median", "mode"]:
        for missing in [NAN, -1.0]:
            yield case("Imputer", "gaps", inputCols=["x", "i"], outputCols=["o1", "o2"], strategy=strategy, missingValue=missing)
    yield unary("Bucketizer", "mixed", "k", splits=[0.0, 1.0, 2.0])
    yield unary("Bucketizer", "mixed", "x", splits=[0.0, 1.0, 2.0], handleInvalid="keep")
    yield case("Bucketizer", "mixed", inputCols=["x", "i"], outputCols=["o1", "o2"], splitsArray=[[-INF, 0.0, INF], [1.0, 2.0, 5.0, 10.0]])
    for buckets in [2, 4, 7, 10, 60]:
        yield unary("QuantileDiscretizer", "many", "x", numBuckets=buckets, relativeError=0.0)
    yield unary("QuantileDiscretizer", "many", "x", numBuckets=5)
    yield case("QuantileDiscretizer", "mixed", inputCols=["x", "i"], outputCols=["o1", "o2"], numBucketsArray=[3, 4])
    for formula in ["y ~ x + s", "answer ~ . - dense - sparse - b", "y ~ s + t + 0", "y ~ x + s + t - 1", "b ~ s:x", "i ~ s:t", "y ~ s*t",
                    "y ~ s:t + s - 1", "y ~ (s + x + k)^2", "y ~ x*k*i - x:k", "~ x + b", "y ~ x + sparse",
                    "y ~ (s + t):x", "y ~ x + x + k:x + x:k", "y ~ 0 + 1 + s", "y ~ x:x + (k - k) + i"]:
        yield case("RFormula", "mixed", formula=formula)
    yield case("RFormula", "mixed", before=encode, formula="y ~ sv + si + x:sv + si:k")
    yield case("RFormula", "mixed", formula="i ~ s", forceIndexLabel=True, stringIndexerOrderType="alphabetDesc")
    yield case("RFormula", "gaps", formula="x ~ .")
    yield case("SQLTransformer", "mixed", statement="SELECT *, x + y AS total FROM __THIS__ WHERE i > 1")


def metadata_of(field):
    """Spark's ml_attr in Kindling's terms."""

    def attribute(kind, attr):
        count = len(attr["vals"]) if "vals" in attr else attr.get("num_vals", 2 if kind == "binary" else None)
        known = {"name": attr.get("name"), "numCategories": count, "categories": attr.get("vals")}
        return {key: value for key, value in known.items() if value is not None}

    attr = field.metadata.get("ml_attr", {})
    if "num_attrs" not in attr:
        return {"attribute": attribute(attr.get("type"), attr)} if attr else {}
    slots = {slot["idx"]: attribute(kind, slot) for kind, group in attr.get("attrs", {}).items() for slot in group}
    return {"size": attr["num_attrs"], **({"slots": [slots.get(i, {}) for i in range(attr["num_attrs"])]} if slots else {})}


def run(frames, case):
    train, given = frames[case["fitOn"]], frames[case["applyTo"]]
    try:
        for name, params in case["stages"]:
            stage = getattr(feature, name)(**params)
            model = stage.fit(train) if isinstance(stage, Estimator) else stage
            known = given.columns
            train, given = model.transform(train), model.transform(given)
        added = [field for field in given.schema.fields if field.name not in known]
        rows = given.select([field.name for field in added]).collect()
        columns = {field.name: [row[field.name] for row in rows] for field in added}
        return {**case, "columns": columns, "metadata": {field.name: metadata_of(field) for field in added}}
    except Exception:
        return {**case, "fails": True}


def count_vectors(frame):
    """Spark orders equally common words by chance, so each row is recorded by word."""
    for params in [{}, {"minDF": 2.0}, {"maxDF": 0.1}, {"minTF": 2.0}, {"minTF": 0.3, "binary": True}, {"vocabSize": 2}]:
        model = feature.CountVectorizer(inputCol="words", outputCol="out", **params).fit(frame)
        words = model.vocabulary
        rows = [sorted([words[i], value] for i, value in zip(row.out.indices, row.out.values)) for row in model.transform(frame).collect()]
        yield {"params": params, "vocabulary": sorted(words), "rows": rows}


def declared_params(spark, name):
    """The JVM's params and their defaults, as it would save them."""
    stage = getattr(spark._jvm.org.apache.spark.ml.feature, name)("uid")
    default = lambda param: param.jsonEncode(stage.getDefault(param).get()) if stage.hasDefault(param) else None
    return {param.name(): default(param) for param in stage.params() if param.name() not in ("stopWords", "locale")}


def build(spark):
    def frame(fields, rows):
        types = [StructField(name, VectorUDT() if kind == "vector" else DataType.fromDDL(kind)) for name, kind in fields]
        return spark.createDataFrame(spark.sparkContext.parallelize(rows, 1), StructType(types)).cache()

    spark.conf.set("spark.sql.codegen.wholeStage", "false")
    data = tables()
    frames = {name: frame(*table) for name, table in data.items()}
    results = [run(frames, case) for case in cases()]
    names = sorted({case["stages"][-1][0] for case in results} | {"CountVectorizer"})
    return {
        "tables": {name: {"fields": fields, "rows": rows} for name, (fields, rows) in data.items()},
        "cases": results,
        "countVectorizer": list(count_vectors(frames["words"])),
        "params": {name: declared_params(spark, name) for name in names},
        "stopWords": " ".join(feature.StopWordsRemover.loadDefaultStopWords("english")),
    }
