// Each plan gives on the cluster what it gives locally.
import * as ml from 'kindling-ml';
import { col, Vectors, type DataFrame, type Session } from 'kindling-ml';
import { expect, it } from 'vitest';
import type { Fixture } from '../cluster.js';

const ROWS = Array.from({ length: 40 }, (_, i) => ({
  id: BigInt(i),
  x: i % 7 === 3 ? null : Math.sin(i) * 10,
  Kind: ['a', 'b', null, "it's \\ é"][i % 4],
  kind2: i % 3 === 0,
  'odd.`name': i % 5,
  at: new Date(Date.UTC(2024, 0, 1 + i, 20, i)),
  list: [i, i + 0.5],
  record: { n: i, text: `t${i}` },
  dense: i === 9 ? null : Vectors.dense([i, 1]),
  sparse: Vectors.sparse(5, [i % 5], [2]),
  nothing: null,
}));

const plain = (df: DataFrame): DataFrame => df.select('id', 'x', 'Kind');
const PLANS: Record<string, (df: DataFrame) => DataFrame> = {
  'every type': (df) => df,
  'no rows': (df) => df.filter('id < 0'),
  'no columns': (df) => df.select(),
  arithmetic: (df) =>
    df.selectExpr(
      'id + 1 as a',
      '-x as b',
      'id / 4 as c',
      'id % 3 as d',
      'floor(x) as e',
      'round(x, 1) as f',
      'bround(id, -1) as g',
      'log(2, x) as h',
      'ln(x) as i',
      'pow(x, 2) as j',
      'try_divide(1, id) as k',
      'ceil(id) as l',
      'signum(x) as m',
    ),
  conditions: (df) =>
    df.selectExpr(
      "Kind in ('a', null) as a",
      'x <=> null as b',
      'not kind2 or x > 0 as c',
      "case when x > 0 then 'up' when x < 0 then Kind end as d",
      'coalesce(x, id) as e',
      'isnan(x) as f',
      'id != 3 as g',
      'greatest(x, 1) as h',
      'id between 2 and 5 as i',
    ),
  text: (df) =>
    df.selectExpr(
      'upper(Kind) as a',
      "Kind like 'it%' as b",
      "regexp_replace(Kind, '(a)', '$1$1') as c",
      "split(Kind, ' ') as d",
      "concat_ws('-', Kind, record.text) as e",
      'cast(x as string) as f',
      'try_cast(Kind as int) as g',
      "lpad(Kind, 3, '*') as h",
      'substring(Kind, 2) as i',
      "startswith(Kind, 'i') as j",
    ),
  "times in the session's zone": (df) =>
    df.selectExpr(
      'hour(at) as a',
      'to_date(at) as b',
      "date_format(at, 'yyyy-MM-dd HH:mm') as c",
      "to_timestamp('2024-03-01 10:00:00') as d",
      'dayofweek(at) as e',
      'unix_timestamp(at) as f',
      'date_add(to_date(at), 3) as g',
      'cast(at as string) as h',
    ),
  'nested values': (df) =>
    df.select(
      col('list').getItem(1).alias('a'),
      col('dense').getItem(0).alias('b'),
      ml.size('sparse').alias('c'),
      'record.n',
      col('list').cast('vector').alias('e'),
      col('sparse').cast('array<double>').alias('f'),
      ml.array_contains('list', 2).alias('g'),
      col('odd.`name'),
    ),
  explode: (df) => df.select('id', ml.explode('list')),
  'a sort with ties': (df) => plain(df).orderBy(ml.desc('Kind')).limit(25),
  duplicates: (df) => plain(df).dropDuplicates('Kind'),
  groups: (df) =>
    df
      .groupBy('Kind', col('id').mod(2))
      .agg(
        ml.count(),
        ml.sum('id'),
        ml.avg('x'),
        ml.median('x'),
        ml.stddev('x'),
        ml.countDistinct('kind2'),
        ml.first('x'),
        ml.last('x', true),
        ml.collect_list('x'),
        ml.collect_set('kind2'),
      ),
  'one group': (df) => df.agg(ml.max('at'), ml.min('Kind')),
  'a union': (df) => plain(df).unionByName(df.select('Kind', 'id').limit(2), true),
  'a full join': (df) => plain(df).join(df.selectExpr('id + 30 as id', 'x as y'), 'id', 'full').orderBy('id'),
  'an anti join': (df) => plain(df).join(df.selectExpr('id * 2 as id'), 'id', 'anti').orderBy('id'),
  'a split': (df) =>
    plain(df)
      .filter('id > 3')
      .randomSplit([0.6, 0.4], -(2n ** 62n))[1],
  'random columns': (df) => df.select(ml.rand(7).alias('a'), ml.randn(8).alias('b')),
  'a stratified sample': (df) => plain(df).sampleBy('Kind', { a: 0.5, b: 1 }, 3),
  'filled nulls': (df) => plain(df).na.fill(0).na.drop(),
};

const QUERIES = [
  `SELECT "KIND", count(*), avg(x) m, sum(DISTINCT id) FILTER (WHERE kind2) s FROM Rows_ WHERE id BETWEEN 2 AND $top GROUP BY ALL HAVING count(*) > 1 ORDER BY 1 DESC NULLS FIRST`,
  `WITH u AS (SELECT id AS k FROM rows_ WHERE kind LIKE '%\\ %') SELECT id / 8 a, id * 1.25 b, 1e3 c, true d, kind || '''' e, dense FROM rows_ t LEFT JOIN u ON k = t.id WHERE id IN (SELECT k FROM u) OR id > $top ORDER BY id LIMIT 9 OFFSET 1`,
  `SELECT id, row_number() OVER (PARTITION BY kind ORDER BY x, id) n, sum(x) OVER (ORDER BY id ROWS BETWEEN 2 PRECEDING AND CURRENT ROW) s, lag(x, 2) OVER (ORDER BY id) l, count(*) OVER () c, CASE WHEN x IS NULL THEN $top END z, hour("at") h, dayofweek("at") w, log(id + 1) g FROM rows_ ORDER BY id`,
  `SELECT * EXCLUDE (x) FROM (SELECT DISTINCT kind, x > 0 AS x FROM rows_) UNION ALL SELECT 'z' WHERE $top > 0 ORDER BY 1`,
];

export function planTests(fixture: Fixture): void {
  it.each(Object.entries(PLANS))('agree on %s', (_, make) => fixture.agree((session) => make(session.fromRows(ROWS))));

  it.each(QUERIES)('agree on %s', (query) =>
    fixture.agree((session: Session) => {
      session.fromRows(ROWS).createOrReplaceTempView('Rows_');
      return session.sql(query, { top: 30 });
    }),
  );

  it('sends a large table once, in parts, and splits it as a local session does', async () => {
    const rows = Array.from({ length: 150_000 }, (_, i) => ({ i, v: Vectors.dense([i, -i]) }));
    await fixture.agree(async (session) => (await session.fromRows(rows).cache()).sample(0.2, 5).unpersist());
  });

  it('gives each row to one part of a split, after a shuffle too', async () => {
    const parts = plain(fixture.remote.fromRows(ROWS)).repartition(3).randomSplit([1, 1], 1);
    const ids = await Promise.all(parts.map((part) => part.collect()));
    expect(
      ids
        .flat()
        .map(({ id }) => id)
        .sort((a, b) => Number(a) - Number(b)),
    ).toEqual(ROWS.map((_, i) => i));
  });

  it('samples with replacement', async () => {
    const count = await fixture.remote.fromRows(ROWS).sample(true, 50, 1).count();
    expect(Math.abs(count - 2000)).toBeLessThan(200);
  });

  it("fails with Spark's reason, as a local session fails", async () => {
    const failing = fixture.remote.fromRows(ROWS).selectExpr('1 / id').collect();
    await expect(failing).rejects.toMatchObject({
      code: 'SPARK_FAILED',
      message: expect.stringContaining('DIVIDE_BY_ZERO'),
    });
  });
}
