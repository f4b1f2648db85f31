"""Row-wise expressions on generated data with nulls, NaN, extremes and text beyond ASCII."""
import random

from pyspark.sql import functions as F

NAN, INF = float("nan"), float("inf")
ROWS = 36
TEXT = ["", " ", "a", "A", "ab", " pad ", "abc def", "é", "Éclair", "straße", "ΟΔΟΣ", "日本語", "😀", "a😀b", "\uff5e", "50%", "a_b",
        "a,b,,c,", "x\ty", "line\n", "O'Neil", "b\u00a0c"]
DOUBLES = [NAN, INF, -INF, 0.0, -0.0, 1.0, -1.0, 0.5, 2.5, -2.5, 1.005, 3.75, 1e-5, 12345.678, 1e7, 1e300, 2147483647.5, 9.3e18]
POOLS = {
    "i int": [0, 1, -1, 2, 3, 7, -7, 15, 25, 100, -250, 46340],
    "j int": [0, 1, -1, 2, 3, 7, -4],
    "l bigint": [0, 1, -1, 7, 2**31, -(2**31) - 1, 2**53 + 1, 2**53, -(2**60), 1234567890123],
    "f float": [NAN, 0.0, 0.5, -1.25, 0.10000000149011612, 3.0, 16777216.0],
    "x double": DOUBLES,
    "y double": DOUBLES,
    "p boolean": [True, False],
    "q boolean": [True, False],
    "s string": TEXT,
    "t string": ["", "a", "b", "é", "😀", "\uff5e", " ", "ab"],
    "n string": ["1", " 42 ", "-7", "+3", "1.5", "1e3", ".5", "5.", "1d", "NaN", "-inf", "Infinity", "", "x", "2147483648",
                 "9223372036854775807", "9223372036854775808", "true", "N", "yes", "0", "1,000", "١٢", "007"],
    "w string": ["2024-02-29", "2023-02-29", "2024-1-5", "2024", "2024-03", " 2024-03-10 02:30:00 ", "2024-11-03 01:30:00",
                 "2024-06-01T12:34:56.789", "2024-06-01 12:34:56Z", "2024-06-01 12:34:56+05:30", "2024-06-01 12:34",
                 "2024-06-01 12", "2024-06-01 12:34:56 Asia/Tokyo", "2024-06-01 25:00:00", "06/01/2024", "1500-01-01",
                 "2024-06-01 12:34:56.1234567", "2024-06-01 junk", "24-06-01", ""],
    "u string": ["01/31/2024 09:05 PM", "12/01/1999 12:00 AM", "1/31/2024 09:05 PM", "02/30/2024 01:00 AM", "03/10/2024 02:30 am"],
    "ts timestamp": [0, -1, 1710054000000000, 1710053999999999, 1730611800000000, 1730615400000000, 1709251199500000,
                     1609459199123456, -2208988800000000, 253402214399999999, 1451606400000000, 1720000000120000],
    "d date": [0, -1, 19782, 18627, 18628, 16801, 20087, -25567, 11016],
    "a array<int>": [[], [1], [1, 2, 3], [None, 2], [7, None]],
    "z struct<k:int,v:string>": [{"k": 1, "v": "é"}, {"k": None, "v": "b"}, {"k": 2, "v": None}],
}

EXPRESSIONS = """
i + j; i - l; i * i; i * x; f + f; f * i; x + y; x - y; -x; -l; abs(x); abs(l); abs(i); l + 1; l * 3; l % 10; 1 + 2 * i - -3; i + NULL
try_divide(i, j); try_divide(x, y); if(j != 0, i / j, NULL); if(j <> 0, i % j, -1); if(y != 0, x % y, NULL); j != 0 AND i / j > 1; j = 0 OR i % j = 0
x = y; x < y; x <= y; x > y; x >= y; x != y; x <=> y; x = 0; i = j; i < l; l = 9007199254740993; l > 9007199254740992; f = x; f < i; p = q; p < q
s = t; s < t; s >= t; s <=> t; d < ts; d = '2024-02-29'; ts > '2024-03-10 03:00:00'; i = '7'; x < '1.5'; a = array(1, 2, 3); a < array(1, 3); z = z
p AND q; p OR q; NOT p; NOT p AND q OR i > 2; p AND NULL; p IS TRUE; p IS NOT FALSE; x IS NULL; s IS NOT NULL; isnan(x); isnan(f); i IS DISTINCT FROM j
i IN (1, 2, 7); i IN (1, NULL); i NOT IN (1, 2); i IN (j, 3); l IN (7, 9007199254740993); x IN (1, 0.5D, cast('NaN' AS double)); s IN ('a', 'é', '😀'); i IN ('1', '7')
i BETWEEN 1 AND 7; x NOT BETWEEN -1 AND y; s BETWEEN 'a' AND 'b'
CASE WHEN x > 0 THEN 1 ELSE 0 END; CASE WHEN p THEN s WHEN q THEN t END; CASE j WHEN 1 THEN l WHEN 2 THEN x ELSE i END; CASE WHEN p THEN a END
coalesce(i, j, 0); coalesce(x, i); coalesce(s, t, 'none'); coalesce(NULL, d, ts); nullif(i, j); nanvl(x, y); nanvl(f, 0); greatest(x, y); least(x, y, i); greatest(s, t)
try_cast(x AS int); try_cast(x AS bigint); cast(x AS float); cast(x AS boolean); cast(x AS string); cast(f AS string); cast(f AS double); try_cast(l AS int)
cast(l AS double); cast(l AS string); cast(i AS bigint); cast(p AS int); cast(p AS string); cast(a AS string); cast(z AS string); cast(a AS array<string>); i::string
try_cast(n AS int); try_cast(n AS bigint); try_cast(n AS double); try_cast(n AS float); try_cast(n AS boolean); cast(cast(s AS binary) AS string); cast(i AS timestamp)
sqrt(x); cbrt(x); exp(x); expm1(x); ln(x); log(i); log10(x); log2(x); log1p(x); log(2, x); pow(x, y); pow(i, 2); signum(x); degrees(x); radians(x); atan2(x, y)
sin(x); cos(x); tan(i); asin(x); acos(x); atan(x); sinh(x); cosh(x); tanh(x); floor(x); ceil(x); floor(l); ceil(i); floor(f)
round(x); round(x, 2); round(x, -1); bround(x); bround(x, 1); round(f, 1); round(i, -1); bround(i, -1); round(l, -2); round(i, 1)
lower(s); upper(s); length(s); length(i); length(cast(s AS binary)); trim(s); ltrim(s); rtrim(s); concat(s, ' ', t); concat(i, '-', x); s || t; concat_ws('-', s, t, i); concat_ws(t, split(s, ','))
substring(s, 2, 2); substring(s, -2, 1); substring(s, 0, 1); substr(s, j); substring(s, j, i); instr(s, t); lpad(s, 4, 'é😀'); rpad(s, 3, '.'); lpad(s, j, t); replace(s, t, '$&')
contains(s, t); startswith(s, t); endswith(s, t); s LIKE 'a%'; s LIKE '_'; s LIKE '%a%b'; s LIKE 'a_b'; s LIKE 'a\\_b'; s LIKE '%\\%'; s NOT LIKE '%e'; s ILIKE 'é%'; s = 'O\\'Neil'; s = "ab"
s RLIKE '^.$'; s RLIKE 'e$'; s RLIKE '(?i)^a'; s RLIKE r'\\s'; s RLIKE r'\\p{Punct}'; s RLIKE r'^\\p{L}+$'; s RLIKE r'[\\,\\_]'; regexp_extract(s, r'(\\w)(\\w)?', 2); regexp_extract(s, '[a-z]+', 0)
regexp_replace(s, r'(\\w+)', '<$1|$0>'); regexp_replace(s, r'\\W', r'\\$'); split(s, ','); split(s, ',', 2); split(s, ''); split(s, r'\\s+')
size(a); if(size(a) > 1, a[1], NULL); array_contains(a, 2); array_contains(a, j); array(i, j); array(i, x); z.k; z.v; `s`
year(d); quarter(d); month(d); dayofmonth(d); dayofyear(d); dayofweek(d); weekofyear(d); date_add(d, i); date_sub(d, 1); datediff(d, DATE '2024-01-01'); cast(d AS string)
"""

ZONED = """
cast(ts AS string); cast(ts AS date); cast(d AS timestamp); cast(ts AS bigint); cast(ts AS double); try_cast(w AS date); try_cast(w AS timestamp); d < ts
hour(ts); minute(ts); second(ts); dayofweek(ts); year(ts); hour(d); hour('2024-06-01 12:34:56Z'); unix_timestamp(ts); unix_timestamp(d); to_date(ts); datediff(ts, d)
date_format(ts, 'yyyy-MM-dd HH:mm:ss.SSS'); date_format(ts, 'EEEE'); date_format(d, 'E, d MMM yy'); date_format(ts, "MMMM D Q h:m a 'at' XXX Z X"); from_unixtime(i * 10000)
try_to_timestamp(u, 'MM/dd/yyyy hh:mm a'); try_to_timestamp(u, 'M/d/y h:mm a'); try_to_timestamp(w); unix_timestamp('2024-03-10 02:30:00'); to_date('5 mar 24', 'd MMM yy')
to_timestamp('2024-06-01T12:34:56.7+02:00', "yyyy-MM-dd'T'HH:mm:ss[.SSS]XXX"); unix_timestamp(date_format(ts, 'yyyyMMddHHmm'), 'yyyyMMddHHmm')
"""

FAILING = """
i / j; x % y; i * 2147483647; l * l; cast(n AS int); cast(n AS double); cast(x AS int); cast(l AS int); cast(w AS date); cast(n AS boolean); s = 1; a[2]; s + t
unix_timestamp(u); p + 1; i AND p; p = 1; cast(d AS int); cast(a AS int); abs(-2147483648); regexp_extract(s, 'a', 1); date_format(ts, 'YYYY'); s LIKE r'\\a'; z.missing; i +
"""


def listed(text):
    return [item.strip() for line in text.strip().split("\n") for item in line.split("; ")]


def generate(pools, count, seed):
    """Columns that hold every value of their pool and a null, in a random order."""
    rng = random.Random(seed)
    columns = {}
    for declaration, pool in pools.items():
        values = (pool + [None]) * count
        values = values[:count]
        rng.shuffle(values)
        columns[declaration.split()[0]] = values
    return columns


def evaluate(df, texts):
    """Each expression's type and values, with dates as days and timestamps as microseconds."""
    types = [field.dataType.simpleString() for field in df.selectExpr(*texts).schema]
    raw = {"date": F.unix_date, "timestamp": F.unix_micros}
    rows = df.select([raw.get(kind, lambda column: column)(F.expr(text)) for text, kind in zip(texts, types)]).collect()
    return {text: {"type": kind, "values": [row[i] for row in rows]} for i, (text, kind) in enumerate(zip(texts, types))}


def fails(df, text):
    try:
        df.selectExpr(text).collect()
        return False
    except Exception:
        return True


def default_names(df):
    i, x, s = F.col("i"), F.col("x"), F.col("s")
    columns = [i + 1, (x > 0.5) & ~(s == "a"), i.cast("double"), (i + 1).cast("long"), x.isNull(), i.isin(1, 2), F.when(x > 0, 1).otherwise(0),
               F.sqrt(x), F.log(x), F.pow(x, i), F.round(x, 2), F.hour("ts"), F.date_format("ts", "EEEE"), F.col("a")[0], F.col("z.k"), F.col("z").getField("v")]
    return df.select(columns).columns


def build(spark):
    columns = generate(POOLS, ROWS, 5)
    schema = ", ".join(POOLS)
    stored = schema.replace("ts timestamp", "ts bigint").replace("d date", "d int")
    df = spark.createDataFrame(list(zip(*columns.values())), stored).coalesce(1)
    df = df.withColumns({"ts": F.timestamp_micros("ts"), "d": F.date_from_unix_date("d")}).localCheckpoint()
    result = {"schema": schema, "columns": columns, "UTC": evaluate(df, listed(EXPRESSIONS) + listed(ZONED))}
    result["failing"] = {text: fails(df, text) for text in listed(FAILING)}
    result["names"] = default_names(df)
    for zone in ["America/New_York", "Asia/Kolkata"]:
        spark.conf.set("spark.sql.session.timeZone", zone)
        result[zone] = evaluate(df, listed(ZONED))
    return result
