import fc from 'fast-check';
import { Session, SQLTransformer } from 'kindling-ml';
import { afterAll, expect, it } from 'vitest';
import { DUCKDB, fillSql, SPARK } from '../src/jobs/sql-vars.js';

const session = await Session.create({ workers: 1 });
afterAll(() => session.close());

const PIECES = [
  "'",
  '"',
  '`',
  '\\',
  '--',
  '/*',
  '*/',
  '\n',
  '$',
  '{x}',
  '$$',
  '?',
  ';',
  ', ',
  '%',
  'é',
  'n',
  '__THIS__',
];
const texts = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 8 });

it("any text comes through Spark's dialect as it was", () => {
  const template = "SELECT ${v} AS a, 'it\\'s ${v}${v}' AS b /* ' */, \"${v}\" AS c, 1 AS `_${v}` FROM __THIS__";
  const property = fc.property(texts, (v) => {
    const statement = fillSql(template, SPARK, () => v);
    const row = new SQLTransformer({ statement }).transformRow({ x: 1 });
    expect(row).toEqual({ a: v, b: `it's ${v}${v}`, c: v, [`_${v}`]: 1 });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it("any text comes through DuckDB's dialect as it was", async () => {
  const template = "SELECT e'\\'' || $q$'$q$ || ${v} AS a, -- '\n'it''s\\${v}' AS b, 1 AS `_${v}`, 2 AS \"z${v}\"";
  const property = fc.asyncProperty(texts, async (v) => {
    const row = await session.sql(fillSql(template, DUCKDB, () => v)).first();
    expect(row).toEqual({ a: `''${v}`, b: `it's\\${v}`, [`_${v}`]: 1, [`z${v}`]: 2 });
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

it('numbers and booleans keep their type, and $${ is a plain ${', async () => {
  const vars = { n: -2, ok: true };
  const query = fillSql("SELECT 1-${n} AS a, ${ok} AS b, '$${n}' AS c", DUCKDB, (name) => vars[name]);
  expect(await session.sql(query).first()).toEqual({ a: 3, b: true, c: '${n}' });
});

it.each([
  ['fare_${v} > 1', SPARK, /backticks/],
  ["r'${v}'", SPARK, /raw text/],
  ["'\\${v}'", SPARK, /backslash/],
  ["e'${v}'", DUCKDB, /raw text/],
  ['$q$ ${v} $q$', DUCKDB, /raw text/],
  ['/* /* */ ${v} */', DUCKDB, /inside a comment/],
])('refuses %s', (sql, dialect, message) => {
  expect(() => fillSql(sql, dialect, () => 'text')).toThrow(message);
});
