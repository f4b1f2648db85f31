import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { batchFromRows, DuckConnection, readParquetFiles, rowsOf, typeName, writeParquetFile } from '@kindling/engine';
import { Vectors } from '@kindling/linalg';
import { afterAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'kindling-bridge-'));
afterAll(() => rmSync(folder, { recursive: true }));

const select = (sql, params) => DuckConnection.use({}, (connection) => connection.queryAll(sql, params));

test('every type survives Parquet, across chunks and with nulls', async () => {
  const point = {
    kind: 'struct',
    fields: [
      { name: 'x', type: 'double' },
      { name: 'tags', type: { kind: 'array', element: 'string' } },
    ],
  };
  const makers = [
    ['integer', (i) => i - 7],
    ['long', (i) => 2n ** 60n + BigInt(i)],
    ['float', (i) => i / 4],
    ['double', (i) => (i % 9 ? i / 7 : NaN)],
    ['boolean', (i) => i % 3 === 0],
    ['string', (i) => 'é'.repeat(i % 40)],
    ['binary', (i) => new Uint8Array(i % 20).fill(200)],
    ['date', (i) => new Date((i - 99) * 86_400_000)],
    ['timestamp', (i) => new Date(i * 1e7 - 1e9 + 1)],
    ['vector', (i) => Vectors.dense([i, 0, 2])],
    ['vector', (i) => Vectors.sparse(9, [i % 9], [1.5])],
    [
      { kind: 'array', element: point },
      (i) => Array.from({ length: i % 4 }, (_, x) => (x === 2 ? null : { x, tags: ['a tag that is long', null] })),
    ],
  ];
  const fields = makers.map(([type], c) => ({ name: `it's "${c}"`, type, ...(c === 9 && { metadata: { size: 3 } }) }));
  const rows = Array.from({ length: 2500 }, (_, i) =>
    Object.fromEntries(makers.map(([, make], c) => [fields[c].name, (i + c) % 11 ? make(i) : null])),
  );
  const path = join(folder, 'a[1]*.parquet');
  await writeParquetFile(path, fields, [batchFromRows(fields, rows)]);
  const read = await readParquetFiles([path]);
  expect(read.fields).toEqual(fields);
  expect(rowsOf(read.batch)).toEqual(rows);
});

test("DuckDB's other types become the nearest of ours", async () => {
  const { fields, batch } =
    await select(`SELECT -1.25::DECIMAL(4,2) a, 0.1::DECIMAL(38,30) b, 200::UTINYINT c, sum(-3) d,
    MAP {'k': 1} e, [1, 2]::FLOAT[2] f, TIME '01:02:03.5' g, INTERVAL 3 DAY h, 'y'::ENUM('x', 'y') i,
    '123e4567-e89b-12d3-a456-426614174000'::UUID j, TIMESTAMP_NS '1969-12-31 23:59:59.5' k, ['a', 'b', 'c'][2:3] l`);
  expect(fields.map((field) => typeName(field.type)).join(' ')).toBe(
    'double double integer long array<struct<key:string,value:integer>> array<float> string string string string timestamp array<string>',
  );
  expect(Object.values(rowsOf(batch)[0])).toEqual([
    -1.25,
    0.1,
    200,
    -3,
    [{ key: 'k', value: 1 }],
    [1, 2],
    '01:02:03.5',
    '3 days',
    'y',
    '123e4567-e89b-12d3-a456-426614174000',
    new Date(-500),
    ['b', 'c'],
  ]);
});

test('parameters are bound by position or by name', async () => {
  expect(rowsOf((await select('SELECT ? a, ? b', ["'; --", 0.5])).batch)).toEqual([{ a: "'; --", b: 0.5 }]);
  expect(rowsOf((await select('SELECT $when a', { when: new Date(5) })).batch)).toEqual([{ a: new Date(5) }]);
});

test('an error late in a stream is thrown, not taken for the end', async () => {
  const sql = `SELECT CASE WHEN i < 6000000 THEN i ELSE error('too late') END FROM range(6100000) t(i)`;
  await expect(select(sql).then(() => 'ended')).rejects.toThrow(/too late/);
});

test('an integer beyond a long is refused', async () => {
  await expect(select('SELECT 18446744073709551615::UBIGINT id')).rejects.toThrow(/"id" holds an integer too large/);
});
