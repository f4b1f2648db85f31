// Files that pass between Kindling and pyarrow or Spark.
import { readdirSync } from 'node:fs';
import { Vectors } from '@kindling/linalg';
import { expect, test, vi } from 'vitest';
import { installPython, runPython } from '../../../../scripts/python.js';
import { hasSharedData, sharedFile } from '../../../../test/support/index.js';
import { onLiveSpark } from '../../../../test/support/spark.js';
import { expectSameRows, load, scratchFiles, withSession, writerOf } from './support.js';

const { path } = scratchFiles();

/** Bytes as lists, and times as milliseconds. */
function plain(value) {
  if (value instanceof Date) return value.getTime();
  if (value instanceof Uint8Array) return [...value];
  if (Array.isArray(value)) return value.map(plain);
  return typeof value === 'object' && value !== null ? Object.values(value).map(plain) : value;
}

test.skipIf(!hasSharedData)('every public Parquet file matches pyarrow', async () => {
  const inFolder = (folder) =>
    readdirSync(sharedFile(folder))
      .filter((name) => name.endsWith('.parquet'))
      .map((name) => sharedFile(`${folder}/${name}`));
  const files = [
    ...inFolder('parquet-testing'),
    ...inFolder('nyc-taxi'),
    ...inFolder('nyc-taxi/JoinedParquetSampledFile').slice(0, 3),
  ];
  const expected = await onLiveSpark(
    `
    import pyarrow as pa, pyarrow.parquet as pq

    def lists(value):
        items = value.values() if isinstance(value, dict) else value
        return [lists(item) for item in items] if isinstance(value, (dict, list, tuple, bytes)) else value

    def cells(column):
        if not pa.types.is_timestamp(column.type):
            return lists(column.to_pylist())
        in_milli = {"ms": 1, "us": 1000, "ns": 1000000}[column.type.unit]
        return [None if tick is None else tick // in_milli for tick in column.cast("int64").to_pylist()]

    tables = [pq.read_table(file, coerce_int96_timestamp_unit="us") for file in given]
    result = [{name: cells(table[name]) for name in table.column_names} for table in tables]
    `,
    files,
  );
  for (const [i, file] of files.entries()) {
    const { names, column } = await load(file);
    const found = Object.fromEntries(names.map((name) => [name, plain(column(name))]));
    // Its last row is in the year 290,000. pyarrow misreads that, and no Date can hold it.
    if (file.endsWith('int96_from_spark.parquet')) for (const { a } of [found, expected[i]]) a.pop();
    expect.soft(found, file).toEqual(expected[i]);
  }
});

test('Spark reads what Kindling writes, and Kindling reads Spark’s folders', async () => {
  const fields = [
    { name: 'label', type: 'double' },
    { name: 'text', type: 'string' },
    { name: 'features', type: 'vector' },
  ];
  const rows = [
    { label: 1.5, text: 'é, "x"', features: Vectors.sparse(3, [0, 2], [0.1, -2]) },
    { label: 0, text: null, features: Vectors.sparse(3, [1], [4]) },
  ];
  const flat = rows.map(({ label, text }) => ({ label, text }));
  const given = { parquet: path(), libsvm: path(), csv: path(), json: path(), arrow: path(), out: path() };
  await writerOf(fields, rows).parquet(given.parquet);
  await writerOf([fields[0], fields[2]], rows).libsvm(given.libsvm);
  for (const format of ['csv', 'json', 'arrow'])
    await writerOf(fields.slice(0, 2), flat).file(given[format], { format });
  const seen = await onLiveSpark(
    `
    from pyarrow import feather
    data = spark.read.parquet(given["parquet"]).coalesce(1)
    data.write.parquet(given["out"] + "/parquet")
    data.select("label", "features").write.format("libsvm").save(given["out"] + "/libsvm")
    data.drop("features").write.json(given["out"] + "/json")
    data.drop("features").write.csv(given["out"] + "/csv", header=True)
    result = {
        "parquet": data.collect(),
        "libsvm": spark.read.format("libsvm").load(given["libsvm"]).collect(),
        "csv": spark.read.csv(given["csv"], header=True, inferSchema=True, escape='"').collect(),
        "json": spark.read.json(given["json"]).collect(),
        "arrow": feather.read_table(given["arrow"]).to_pylist(),
    }
    `,
    given,
  );
  const features = [
    { size: 3, indices: [0, 2], values: [0.1, -2] },
    { size: 3, indices: [1], values: [4] },
  ];
  expect(seen).toEqual({
    parquet: flat.map((row, i) => ({ ...row, features: features[i] })),
    libsvm: flat.map(({ label }, i) => ({ label, features: features[i] })),
    csv: flat,
    json: flat,
    arrow: flat,
  });
  expect((await load(`${given.out}/parquet`)).rows).toEqual(rows);
  expect((await load(`${given.out}/libsvm`)).rows).toEqual(rows.map(({ label, features }) => ({ label, features })));
  for (const format of ['csv', 'json']) expect((await load(`${given.out}/${format}`)).rows).toEqual(flat);
});

const LARGE_FILES = `
import sys
import numpy as np, pyarrow as pa, pyarrow.parquet as pq
i = np.arange(70_001)
columns = {"few": i // 999, "many": i * 0.25, "flag": i % 3 == 0, "word": [f"é{n % 5000}" for n in i]}
fields = [pa.field(name, pa.array(values).type, nullable=False) for name, values in columns.items()]
table = pa.table(columns, schema=pa.schema(fields))
for name, values in columns.items():
    table = table.append_column(f"{name}_or_null", pa.array(values, mask=i % 7 == 2))
small_pages = {"data_page_size": 4096, "dictionary_pagesize_limit": 8192, "row_group_size": 30_000}
settings = [
    {"data_page_version": "2.0", "compression": "zstd"},
    {"data_page_version": "2.0", "compression": "snappy", **small_pages},
    {"data_page_version": "2.0", "compression": "none", "use_dictionary": False},
    {"data_page_version": "1.0", "compression": "gzip", **small_pages},
]
for path, options in zip(sys.argv[1:], settings, strict=True):
    pq.write_table(table, path, **options)
`;

const context = withSession();

test("the executors read pyarrow's required columns, second-version pages and overflowing dictionaries", async () => {
  const files = Array.from({ length: 4 }, () => path('.parquet'));
  installPython('oracle');
  await runPython(['-c', LARGE_FILES, ...files]);
  const expected = Array.from({ length: 70_001 }, (_, i) => {
    const row = { few: Math.floor(i / 999), many: i * 0.25, flag: i % 3 === 0, word: `é${i % 5000}` };
    const nullable = Object.entries(row).map(([name, value]) => [`${name}_or_null`, i % 7 === 2 ? null : value]);
    return { ...row, ...Object.fromEntries(nullable) };
  });
  for (const file of files) {
    const data = await context.session.read.parquet(file);
    const throughDuckDb = vi.spyOn(data.plan.source, 'scan');
    expectSameRows(await data.collect(), expected);
    expect(throughDuckDb).not.toHaveBeenCalled();
  }
});
