// The executors' Parquet reader against DuckDB's, on files that DuckDB wrote.
import { readFileSync } from 'node:fs';
import { DuckConnection, FileError } from '@kindling/engine';
import { expect, test, vi } from 'vitest';
import { expectSameRows, load, scratchFiles, withSession } from './support.js';

const context = withSession();
const zoned = withSession({ timeZone: 'Europe/Paris', partitions: 7 });
const { path, save } = scratchFiles();
const ROWS = 70_001;

const COLUMNS = {
  flag: 'hash(i) % 3 = 0',
  tiny: '(i % 200 - 100)::TINYINT',
  few: '(i // 1000)::INTEGER',
  many: '(i * 30000 - 1000000000)::INTEGER',
  long: '(hash(i) % 300)::BIGINT * 30000000000000000',
  float: '(i / 7)::FLOAT',
  double: "CASE i % 50 WHEN 0 THEN 'NaN'::DOUBLE WHEN 1 THEN -0.0::DOUBLE ELSE sqrt(i) END",
  day: "DATE '1969-06-01' + (i % 999)::INTEGER",
  local: "TIMESTAMP '2024-03-30' + to_minutes(i % 3000)",
  nanos: 'make_timestamp_ns(i * 999 - 50000)',
  instant: 'to_timestamp(i)',
  category: "repeat('é€x', (hash(i) % 25)::INTEGER)",
  text: "repeat('ü', i % 60) || i",
};

/** Every column as it is, with scattered nulls, and with long runs of them. */
const EVERY_KIND = Object.entries(COLUMNS)
  .map(
    ([name, sql], n) => `${sql} AS "${name}", if(${n % 2 ? 'hash(i) % 5' : 'i // 9000 % 2'} = 0, NULL, ${sql}) n${n}`,
  )
  .join(', ');

async function write(columns: string, options = 'COMPRESSION snappy', rows = ROWS) {
  const file = path('.parquet');
  await DuckConnection.use({}, (connection) =>
    connection.run(`COPY (SELECT ${columns} FROM range(${rows}) t(i)) TO '${file}' (FORMAT parquet, ${options})`),
  );
  return file;
}

/** Checks the rows against DuckDB's, and tells whether the executors read them. */
async function readsOnExecutors(paths, { session } = context) {
  const data = await session.read.parquet(paths);
  const scan = vi.spyOn(data.plan.source, 'scan');
  expectSameRows(await data.collect(), (await load(paths, {}, session.timeZone)).rows);
  return scan.mock.calls.length === 0;
}

test('both readers agree on every flat type, across row groups', async () => {
  expect(await readsOnExecutors(await write(EVERY_KIND, 'COMPRESSION zstd, ROW_GROUP_SIZE 20000'))).toBe(true);
});

test.each(['uncompressed', 'snappy', 'gzip'])('pages may be %s', async (codec) => {
  const file = await write(`${COLUMNS.category} a, ${COLUMNS.double} b, NULL::BIGINT c`, `COMPRESSION ${codec}`);
  expect(await readsOnExecutors(file)).toBe(true);
});

test('files may order their columns differently, and local times take the zone', async () => {
  const [local, nanos] = [`${COLUMNS.local} a`, `${COLUMNS.nanos} b`];
  const files = [await write(`${local}, ${nanos}`), await write(`${nanos}, ${local}`, undefined, 10)];
  expect(await readsOnExecutors(files, zoned)).toBe(true);
});

test('a flat column is found after nested ones', async () => {
  const data = await context.session.read.parquet(await write('{x: 1, y: [2]} a, i::INTEGER b'));
  const scan = vi.spyOn(data.plan.source, 'scan');
  expectSameRows(
    await data.select('b').collect(),
    Array.from({ length: ROWS }, (_, b) => ({ b })),
  );
  expect(scan).not.toHaveBeenCalled();
});

test('other types and encodings, and columns that files lack, are left to DuckDB', async () => {
  expect(await readsOnExecutors(await write('(i / 100)::DECIMAL(9, 2) a'))).toBe(false);
  expect(await readsOnExecutors(await write('i::UINTEGER a'))).toBe(false);
  expect(await readsOnExecutors(await write('i a', 'PARQUET_VERSION v2'))).toBe(false);
  expect(await readsOnExecutors([await write('i a'), await write('i a, i b', undefined, 10)])).toBe(false);
});

test('text that is not UTF-8 is refused', async () => {
  const bytes = readFileSync(await write("'row ' || i a", 'COMPRESSION uncompressed'));
  bytes[bytes.indexOf('row 50000')] = 0xff;
  const data = await context.session.read.parquet(save(bytes, '.parquet'));
  await expect(data.collect()).rejects.toThrow(FileError);
});

test.each(['uncompressed', 'snappy', 'zstd'])(
  'damage to %s pages is never read otherwise than DuckDB reads it',
  async (codec) => {
    const whole = readFileSync(await write("if(i % 9 = 0, NULL, 'v' || i % 5) a", `COMPRESSION ${codec}`));
    for (let at = 4; at < 130; at += 9) {
      const bytes = Buffer.from(whole);
      bytes[at] ^= 1 << (at % 8);
      const file = save(bytes, '.parquet');
      const found = await (await context.session.read.parquet(file)).collect().catch((error) => error);
      const expected = await load(file).catch((error) => error);
      if (expected instanceof Error) expect(found, `byte ${at}`).toBeInstanceOf(FileError);
      else expectSameRows(found, expected.rows);
    }
  },
);
