"""Joins, aggregates and the other operations of DataFrames, on generated data with nulls, NaN and text beyond ASCII."""
import contextlib
import io
import random

from pyspark.ml.linalg import Vectors
from pyspark.sql import functions as F

NAN, INF = float("nan"), float("inf")
KEYS = {
    "k int": [None, 1, 2, 3, 4],
    "s string": [None, "", "a", "A", "é", "e\u0301", "😀", "\uff5e"],
    "x double": [None, NAN, 0.0, -0.0, 1.5, -2.0, INF],
}
LEFT = {**KEYS, "v double": [None, 0.1, 2.5, -7.25, 1e6, 3.0], "n bigint": [None, 1, -5, 2**40], "p boolean": [None, True, False]}
RIGHT = {**KEYS, "k int": [None, 2, 3, 5], "w double": [None, 0.5, 4.0]}
JOINS = ["inner", "left", "right", "full", "semi", "anti"]
CONDITIONS = ["k = rk", "k <=> rk AND s = rs", "k = rk AND v > w", "x < rx AND id < 4", "upper(s) = rs OR id = rid"]
AGGREGATES = [
    "count(*)", "count(x)", "count(DISTINCT x)", "count(DISTINCT k, s)", "sum(k)", "sum(n)", "sum(v)", "sum(x)", "avg(n)", "avg(v)", "avg(x)",
    "min(x)", "max(x)", "min(s)", "max(s)", "max(p)", "stddev(v)", "stddev(x)", "stddev_pop(v)", "variance(k)", "var_pop(x)", "median(v)", "median(x)",
    "first(v)", "first(v, true)", "last(s)", "last(s, true)", "collect_list(n)", "size(collect_set(s))", "max(v) - min(v)", "sum(if(p, 1, 0)) / count(*)",
]
QUERIES = [
    "SELECT s, count(*) AS n, max(x) AS top FROM l WHERE k > 1 OR k IS NULL GROUP BY s HAVING count(*) > 1 ORDER BY s",
    "SELECT id, rid FROM l LEFT JOIN r ON l.x = r.x AND l.k < r.k ORDER BY rid, id",
    "SELECT id, rank() OVER (PARTITION BY p ORDER BY x DESC) AS place FROM l ORDER BY id",
    "SELECT `id` FROM l WHERE k NOT IN (SELECT k FROM r WHERE k IS NOT NULL) AND s LIKE '_' ORDER BY s DESC, id",
    "SELECT x FROM l EXCEPT SELECT w FROM r UNION SELECT 7 ORDER BY 1",
]
DIALECT = [
    "log(100.0)", "log(2, 8)", "dayofweek(DATE '2024-01-07')", "weekday(DATE '2024-01-07')", "7 / 2", "round(2.5)", "greatest(1, NULL)",
    '"a"', "length('a\\n')", "CAST(1.7 AS INT)", "CAST('1.7' AS INT)", "1 / 0", "1 % 0", "ln(0)", "sqrt(-1)", "2 ^ 3", "concat('a', NULL)",
    "regexp_replace('aaa', 'a', 'b')", "regexp_extract('ab', '(a)b')", "split('a.b', '[.]')", "split('a,b', ',')[1]", "1 + '2'", "'10' > 9",
    "upper('ß')", "CAST(1e7 AS DOUBLE)", "date_format(DATE '2024-01-07', 'EEEE')", "datediff(DATE '2024-01-07', DATE '2024-01-01')",
]


def table(spark, pools, id_name, count, seed):
    rng = random.Random(seed)
    rows = [[i] + [rng.choice(pool) for pool in pools.values()] for i in range(count)]
    schema = ", ".join([f"{id_name} int", *pools])
    return {"schema": schema, "rows": rows}, spark.createDataFrame(rows, schema).coalesce(1).localCheckpoint()


def contents(df, arrange=list):
    return {"schema": df.schema.simpleString(), "rows": arrange(list(row) for row in df.collect())}


def unordered(df):
    """Spark's order of these rows may differ from run to run."""
    return contents(df, lambda rows: sorted(rows, key=repr))


def outcome(spark, text):
    try:
        return spark.sql(f"SELECT CAST(({text}) AS STRING)").first()[0]
    except Exception:
        return "error"


def ids(df):
    return [row.id for row in df.collect()]


def printed(action):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        action()
    return output.getvalue().rstrip("\n")


def displays(spark):
    rows = [(1, "a long piece of text, to be cut", 1e7, [1, None], Vectors.dense(0.5, 2.0)), (None, "日本語\t😀", NAN, None, None), (3, None, -0.0, [], Vectors.dense(1, 0))]
    df = spark.createDataFrame(rows, ["id", "text", "x", "list", "features"])
    nested = spark.createDataFrame([], "a int, b array<struct<c:string,d:array<double>>>, e struct<f:timestamp>")
    return {
        "show": printed(df.show),
        "showTwo": printed(lambda: df.show(2, False)),
        "showNarrow": printed(lambda: df.show(1, 3)),
        "schema": printed(df.printSchema),
        "nestedSchema": printed(nested.printSchema),
    }


def build(spark):
    (left_data, left), (right_data, right) = table(spark, LEFT, "id", 40, 1), table(spark, RIGHT, "rid", 12, 2)
    renamed = right.toDF("rid", "rk", "rs", "rx", "w")
    named = [F.expr(text).alias(text) for text in AGGREGATES]
    left.createOrReplaceTempView("l")
    right.createOrReplaceTempView("r")
    return {
        "queries": {text: contents(spark.sql(text))["rows"] for text in QUERIES},
        "dialect": {text: outcome(spark, text) for text in DIALECT},
        "left": left_data,
        "right": right_data,
        "using": {
            f"{how} {','.join(keys)}": unordered(left.select("id", *keys).join(right.select(*keys, "rid"), keys, how))
            for how in JOINS
            for keys in [["k"], ["x"], ["s", "k"]]
        },
        "on": {
            f"{how} {text}": unordered(left.join(renamed, F.expr(text), how).select("id", *([] if how in JOINS[4:] else ["rid"])))
            for how in JOINS
            for text in CONDITIONS
        },
        "aggregates": AGGREGATES,
        "grouped": {keys: unordered(left.groupBy(*keys.split()).agg(*named)) for keys in ["", "k", "s", "x p"]},
        "empty": contents(left.where("id < 0").agg(*named)),
        "shorthand": [grouped.columns for grouped in [left.groupBy("k").count(), left.groupBy("s").avg("v"), left.groupBy("s").max(),
                      left.groupBy(F.col("k") % 2).agg(F.count("*"), F.countDistinct("s"), F.mean("v"), F.first("v"))]],
        "ordered": {
            "x": ids(left.orderBy("x", "id")),
            "s desc": ids(left.orderBy(F.desc("s"), "id")),
            "mixed": ids(left.orderBy(F.col("p").asc_nulls_last(), F.col("x").desc_nulls_first(), F.col("id") * -1)),
        },
        "distinct": unordered(left.select("s", "x").distinct()),
        "dropDuplicates": sorted(ids(left.dropDuplicates(["k", "p"]))),
        "union": contents(left.select("k", "n").limit(3).union(right.select("x", "k").limit(3))),
        "unionByName": contents(left.limit(2).unionByName(right.limit(2), True)),
        "drop": {
            "any": ids(left.na.drop()),
            "all": ids(left.na.drop("all", subset=["k", "x"])),
            "thresh": ids(left.na.drop(thresh=6)),
            "subset": ids(left.na.drop(subset=["x"])),
        },
        "fill": {
            "number": contents(left.limit(12).na.fill(2.7)),
            "text": contents(left.limit(12).na.fill("?")),
            "map": contents(left.limit(12).na.fill({"x": -1, "s": "none", "p": True})),
        },
        "describe": contents(left.describe()),
        **displays(spark),
    }
