import { expect, test } from 'vitest';
import { DataError, ParamError, SchemaError, SQLTransformer, udf, type Row, type SqlParams } from 'kindling-ml';
import { testSession } from './support.js';

const session = await testSession({ timeZone: 'Asia/Tokyo' });
const metadata = { attribute: { numCategories: 2 } };
const people = session.fromRows(
  [
    { name: 'Zoë', age: 30, kind: 0, seen: new Date('2024-01-01T20:00:00Z') },
    { name: "O'Neil; --", age: null, kind: 1, seen: null },
    { name: '李', age: 41, kind: 1, seen: null },
  ],
  [
    { name: 'name', type: 'string' },
    { name: 'age', type: 'int' },
    { name: 'kind', type: 'double', metadata },
    { name: 'seen', type: 'timestamp' },
  ],
);
people.createOrReplaceTempView('people');
const run = (query: string, params?: SqlParams): Promise<Row[]> => session.sql(query, params).collect();

test('a query knows its columns at once, and goes on as a DataFrame', async () => {
  const df = session.sql(
    'SELECT kind, count(*) AS n, sum(age) AS total, avg(age) * 1.5 AS x FROM People GROUP BY kind; -- done',
  );
  expect(df.toString()).toBe('DataFrame[kind: double, n: long, total: long, x: double]');
  expect(await df.where('n > 1').select('x', 'total').collect()).toEqual([{ x: 61.5, total: 41 }]);
  expect(await df.count()).toBe(2);
});

test('values are bound, never pasted', async () => {
  expect(await run('SELECT kind FROM people WHERE name = ?', ["O'Neil; --"])).toEqual([{ kind: 1 }]);
  expect(await run('SELECT kind FROM people WHERE name = ?', ["' OR 1=1 --"])).toEqual([]);
  const values = { a: 1.5, b: 2n ** 60n, c: new Date(0), d: true, e: null };
  expect(await run('SELECT $a AS a, $b AS b, $c AS c, $d AS d, $e AS e', values)).toEqual([values]);
});

test('names of views and columns stay names', async () => {
  const odd = 'x"; DROP TABLE y; --';
  session.fromRows([{ [odd]: 1, rowid: 7, 'a `b`': 2 }]).createOrReplaceTempView(odd);
  expect(await run('SELECT * FROM `x"; DROP TABLE y; --`')).toEqual([{ [odd]: 1, rowid: 7, 'a `b`': 2 }]);
  expect(await run("SELECT `a ``b``` AS v, '`kept`;' AS t FROM `x\"; DROP TABLE y; --`")).toEqual([
    { v: 2, t: '`kept`;' },
  ]);
  expect(await session.table(odd).groupBy(odd).max('rowid').collect()).toEqual([{ [odd]: 1, 'max(rowid)': 7 }]);
  expect([session.catalog.dropTempView(odd), session.catalog.listTables()]).toEqual([true, ['people']]);
});

test("dates are in the session's zone, and nulls sort as in Spark", async () => {
  expect(await run('SELECT hour(seen) AS h FROM people ORDER BY age LIMIT 2')).toEqual([{ h: null }, { h: 5 }]);
});

test('a query keeps the views that it was made from', async () => {
  people.limit(1).createOrReplaceTempView('few');
  session.sql('SELECT age + 1 AS age FROM few').createOrReplaceTempView('few');
  const df = session.sql('SELECT * FROM few a JOIN few b ON a.age = b.age');
  session.catalog.dropTempView('few');
  expect(await df.collect()).toEqual([{ age: 31, age_1: 31 }]);
});

test.each<[string, unknown[]]>([
  ['SELECT count(*) FROM wide', [3]],
  ['SELECT name FROM wide WHERE age > 35', ['李']],
  ['SELECT w.name FROM wide w WHERE EXISTS (SELECT 1 FROM wide o WHERE o.age > w.age)', ['Zoë']],
  ['WITH a AS (SELECT name, kind FROM wide) SELECT count(*) FROM a, a b WHERE a.kind = b.kind', [5]],
  ['SELECT rank() OVER (PARTITION BY kind ORDER BY age DESC) FROM wide ORDER BY name', [2, 1, 1]],
  ['SELECT count(*) FROM (SELECT DISTINCT kind, seen FROM wide)', [2]],
  ['SELECT count(*) FROM (SELECT age FROM wide UNION SELECT kind FROM wide)', [5]],
  ['SELECT column_name FROM (DESCRIBE wide) LIMIT 1', ['name']],
])('only the columns that a query reads are computed: %s', async (query, expected) => {
  const failing = udf(() => JSON.parse('unreadable'), 'int');
  people.withColumn('unread', failing()).createOrReplaceTempView('wide');
  expect((await run(query)).map((row) => Object.values(row)[0])).toEqual(expected);
});

test('a whole row reads every column', async () => {
  expect(await run('SELECT people AS whole FROM people LIMIT 1')).toEqual([{ whole: await people.first() }]);
});

test.each<[string, boolean]>([
  ['SELECT * FROM people', true],
  ['SELECT y FROM (SELECT p.kind AS y FROM people p)', true],
  ['SELECT kind + 1 AS kind FROM people', false],
  ['SELECT * REPLACE (kind + 1 AS kind) FROM people', false],
  ['SELECT kind FROM people UNION ALL SELECT 5', false],
  ['SELECT kind FROM (SELECT kind * 3 FROM people) t(kind)', false],
])('metadata stays only with unchanged values: %s', (query, kept) => {
  const field = session.sql(query).schema.fields.find(({ type }) => type === 'double');
  expect(field!.metadata).toEqual(kept ? metadata : undefined);
});

test.each<[string, SqlParams, unknown, RegExp]>([
  ['SELECT agee FROM people', [], SchemaError, /"agee" not found.*"age"/s],
  ['SELECT * FROM peple', [], SchemaError, /no view "peple". Did you mean "people"/],
  ['SELEC 1', [], ParamError, /syntax error/],
  ['DROP VIEW people', [], ParamError, /Only a query/],
  ['SELECT 1; SELECT 2', [], ParamError, /multiple statements/],
  ["SELECT * FROM read_text('package.json')", [], ParamError, /cannot read files/],
  ['SELECT ?', [], ParamError, /1 parameters, but 0 values/],
  ['SELECT $a', { a: undefined as never }, ParamError, /parameter "a" is undefined/],
])('%s is refused at once', (query, params, type, message) => {
  expect(() => session.sql(query, params)).toThrow(type as typeof Error);
  expect(() => session.sql(query, params)).toThrow(message);
});

test('bad data fails the action, and a signal stops a long query', async () => {
  await expect(run('SELECT name::INTEGER FROM people')).rejects.toThrow(DataError);
  const endless = session.sql('SELECT sum(hash(range) % 2) FROM range(1000000000000)');
  // The short delays land between DuckDB's steps, where a single interrupt would be forgotten.
  for (const delay of [0, 1, 1, 2, 2, 3, 3, 4, 5, 7, 10, 100]) {
    await expect(endless.collect({ signal: AbortSignal.timeout(delay) })).rejects.toMatchObject({ code: 'ABORTED' });
  }
});

test('SQLTransformer scores single rows, whatever they lack', () => {
  const stage = new SQLTransformer({
    statement: 'SELECT upper(name) AS big, coalesce(age, 0) + 1 AS next FROM __THIS__',
  });
  expect(stage.transformRow({ name: 'é', age: 2, unread: [1] })).toEqual({ big: 'É', next: 3 });
  expect(stage.transformRow({ name: null, age: null })).toEqual({ big: null, next: 1 });
  expect(new SQLTransformer({ statement: 'SELECT count(*) AS n FROM __THIS__' }).transformRow({ x: 1 })).toEqual({
    n: 1,
  });
});
