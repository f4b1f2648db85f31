import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as F from 'kindling-ml';
import { printed, testSession } from './support.js';

const { col, lit, Vectors } = F;
const session = await testSession();
const numbers = (length: number, within = session): F.DataFrame =>
  within.fromRows(
    Array.from({ length }, (_, id) => ({ id })),
    'id int',
  );
const valuesOf = async (df: F.DataFrame, name = df.columns[0]): Promise<F.Value[]> =>
  (await df.collect()).map((row) => row[name]);

test('fromRows keeps 64-bit values inside arrays and structs, and reads getters', async () => {
  const rows = [1, 2n ** 60n + 1n].map((id) => ({ list: [id], s: { id } }));
  expect(await session.fromRows(rows).collect()).toEqual(rows);
  const record = new (class {
    get age(): number {
      return 7;
    }
  })();
  expect(await session.fromRows([record], 'age int, toString string').collect()).toEqual([{ age: 7, toString: null }]);
});

test('fromRows refuses a Map as a row, whose keys it would not see', () => {
  expect(() => session.fromRows([new Map([['age', 7]])], 'age int')).toThrow(/Give each row as an object/);
});

test('arguments that would be silently dropped are refused', () => {
  const [df, positive] = [numbers(1), col('id').gt(0)];
  const calls: [object, string, ...unknown[]][] = [
    [F, 'trim', 'id', '0'],
    [F, 'floor', 'id', 2],
    [F, 'sum', 'id', 'id'],
    [F, 'max', 'id', 'id'],
    [positive, 'and', positive, positive],
    [positive, 'or', positive, positive],
    [df, 'where', positive, positive],
    [df, 'distinct', 'id'],
    [df, 'union', df, df],
    [df, 'unionByName', df, df],
    [df, 'withColumnRenamed', { id: 'key' }],
  ];
  for (const [owner, name, ...args] of calls)
    expect(() => Reflect.apply(Reflect.get(owner, name), owner, args), name).toThrow(' takes ');
  expect(df.select(['id'].map(F.floor)).columns).toEqual(['FLOOR(id)']);
});

describe('columns', () => {
  const df = session.fromRows([
    { a: 1, 'b.c': 'x', s: { p: 1, q: [1, 2] } },
    { a: 2, 'b.c': null, s: { p: 2, q: [] } },
  ]);

  test('are dropped, renamed and added', async () => {
    expect(df.drop('s', 'missing').withColumnRenamed('b.c', 'b').columns).toEqual(['a', 'b']);
    expect(
      await df
        .select('a')
        .withColumns({ a: lit(0), twice: col('a').multiply(2) })
        .first(),
    ).toEqual({ a: 0, twice: 2 });
    expect(await df.selectExpr('a + 1 AS next', 'upper(`b.c`) AS big').take(5)).toEqual([
      { next: 2, big: 'X' },
      { next: 3, big: null },
    ]);
    expect(await df.where('a > 5').first()).toBeUndefined();
    expect(() => df.withColumnRenamed('a', 's')).toThrow('Two columns are named "s"');
  });

  test('unfold from structs and arrays', async () => {
    expect(await df.select('s.*').select('p', F.explode('q')).collect()).toEqual([
      { p: 1, col: 1 },
      { p: 1, col: 2 },
    ]);
    expect(await df.withColumn('item', F.explode('s.q')).count()).toBe(2);
  });

  test('that are all aggregates make one row', async () => {
    expect(await df.select(F.avg('a'), F.max('a').minus(1).alias('m')).collect()).toEqual([{ 'avg(a)': 1.5, m: 1 }]);
    expect(await df.agg({ a: 'mean', '*': 'count' }).collect()).toEqual([{ 'avg(a)': 1.5, 'count(1)': 2 }]);
  });

  test.each<[string, () => unknown]>([
    ['neither a key of groupBy nor inside an aggregate', () => df.select('a', F.max('a'))],
    ['belongs in agg()', () => df.filter(F.max('a').gt(1))],
    ['use .equalTo(), not ===', () => df.filter(false as never)],
    ['expected a name or a value at its end', () => df.where('a >')],
    ['expected the quote to be closed', () => df.where("a = 'x")],
    ['levels of nesting', () => df.where('('.repeat(9999))],
    ['Both sides of the join have "b.c", "s"', () => df.join(df, 'a')],
    ['no join of type "lefty"', () => df.join(df, 'a', 'lefty' as never)],
    ['If that is a promise, await it', () => df.union(Promise.resolve(df) as never)],
    ['use unionByName', () => df.union(df.select('s', 'a', 'b.c'))],
    ['Only one side of unionByName has "s"', () => df.unionByName(df.drop('s'))],
    ['must be from 0 to 1, not 10', () => df.sample(10)],
    ['only for the columns of orderBy', () => df.select(col('a').desc())],
    ['To name columns, pass a list', () => df.na.drop('a' as never)],
  ])('are refused: %s', (message, build) => {
    expect(build).toThrow(message);
  });
});

describe('vectors and their metadata', () => {
  const metadata = { size: 3, slots: [{ name: 'p' }, { name: 'q' }, { name: 'r' }] };
  const frame = (rows: object[]): F.DataFrame =>
    session.fromRows(rows, [
      { name: 'id', type: 'int' },
      { name: 'v', type: 'vector', metadata },
    ]);
  const dense = frame([
    { id: 2, v: Vectors.dense([0, 2, 0]) },
    { id: 0, v: null },
  ]);
  const df = dense.union(
    frame([
      { id: 1, v: Vectors.sparse(3, [0], [1]) },
      { id: 2, v: Vectors.sparse(3, [1, 2], [2, 0]) },
    ]),
  );
  const [none, one, two] = [null, [1, 0, 0], [0, 2, 0]];
  const keys = session.fromRows([{ id: 1 }, { id: 7 }], 'id int');
  df.createOrReplaceTempView('vectors');

  test.each<[string, F.DataFrame, unknown[]]>([
    ['orderBy', df.orderBy('id'), [none, one, two, two]],
    ['distinct', df.distinct(), [two, none, one]],
    ['a left join', keys.join(df, 'id', 'left'), [one, none]],
    ['an anti join', df.join(keys, 'id', 'anti'), [two, none, two]],
    ['groupBy', df.groupBy('v').count(), [none, one, two]],
    ['sample', df.sample(1, 0), [two, none, one, two]],
    ['na.drop', df.na.drop().na.fill(0), [two, one, two]],
    ['SQL', session.sql('SELECT *, id + 1 AS next FROM vectors ORDER BY id'), [none, one, two, two]],
  ])('pass through %s', async (_, result, expected) => {
    expect(result.schema.field('v')).toEqual({ name: 'v', type: 'vector', metadata });
    expect((await valuesOf(result, 'v')).map((v) => v && (v as F.Vector).toArray())).toEqual(expected);
  });

  test('can be aggregated', async () => {
    const row = await df
      .agg(F.first('v').alias('head'), F.size(F.collect_list('v')).alias('all'), F.countDistinct('v').alias('kinds'))
      .first();
    expect([(row!.head as F.Vector).toArray(), row!.all, row!.kinds]).toEqual([two, 3, 2]);
  });
});

test('joins and sorts give what nested loops give, in the same order, however the rows are cut', async () => {
  const keys = fc.array(fc.option(fc.integer({ min: 0, max: 4 })), { maxLength: 12 });
  const frame = (list: (number | null)[], id: string, partitions: number): F.DataFrame =>
    session
      .fromRows(
        list.map((k, i) => ({ k, [id]: i })),
        `k int, ${id} int`,
      )
      .repartition(partitions);
  const property = fc.asyncProperty(keys, keys, fc.constantFrom(1, 3, 140), async (a, b, partitions) => {
    const matches = (k: number | null, list: typeof a): number[] =>
      list.flatMap((other, i) => (k !== null && other === k ? [i] : []));
    const expected = [
      ...a.flatMap((k, l) => (matches(k, b).length > 0 ? matches(k, b) : [null]).map((r) => ({ k, l, r }))),
      ...b.flatMap((k, r) => (matches(k, a).length > 0 ? [] : [{ k, l: null, r }])),
    ];
    const joined = frame(a, 'l', partitions).join(frame(b, 'r', 2), 'k', 'outer');
    expect(await joined.collect()).toEqual(expected);
    expect(await joined.count()).toBe(expected.length);
    expect(await joined.orderBy('k').collect()).toEqual(expected.toSorted((x, y) => (x.k ?? -1) - (y.k ?? -1)));
  });
  await fc.assert(property, { seed: 3, numRuns: 15 });
  expect(await numbers(3).crossJoin(numbers(4).toDF('other')).count()).toBe(12);
});

test("a test of one side guards that side's key", async () => {
  const joined = numbers(4).join(numbers(7).toDF('other'), F.expr('id != 0 AND 6 / id = other AND other < 6'), 'left');
  expect(await valuesOf(joined, 'other')).toEqual([null, null, 3, 2]);
});

test('a date that a row gave means the same day in an expression, in any time zone', async () => {
  await using west = await F.Session.create({ workers: 1, timeZone: 'America/Los_Angeles' });
  const day = new Date('2024-01-02');
  const df = west.fromRows([{ day }, { day: null }], 'day date');
  expect(
    await df
      .filter(
        col('day')
          .equalTo(day)
          .and(col('day').isin([day])),
      )
      .count(),
  ).toBe(1);
  expect(await valuesOf(df.na.fill(day))).toEqual([day, day]);
  expect(await valuesOf(df.limit(1).select(F.hour(lit(day))))).toEqual([16]);
});

test('aggregates that leave their range say so', async () => {
  const df = session.fromRows([
    { n: 2n ** 62n, x: 1e308 },
    { n: 2n ** 62n, x: -1e308 },
  ]);
  await expect(df.agg(F.sum('n')).collect()).rejects.toThrow('overflows its type, long. Cast the column to double.');
  await expect(df.agg(F.stddev('x')).collect()).rejects.toThrow('too large for a double');
});

test('a file takes its schema as text', async () => {
  const df = await session.read.stream([Buffer.from('1,2\n')], {
    format: 'csv',
    header: false,
    schema: 'a string, b float',
  });
  expect([String(df), await df.first()]).toEqual(['DataFrame[a: string, b: float]', { a: '1', b: 2 }]);
});

test('results are the same to the bit for any workers and partitions', async () => {
  const results = [];
  for (const options of [
    { workers: 1, partitions: 1 },
    { workers: 2, partitions: 7 },
  ]) {
    await using other = await F.Session.create(options);
    const df = numbers(20_000, other)
      .sample(true, 8, 1)
      .withColumns({ x: F.exp(F.randn(2).multiply(9)), k: col('id').mod(5) });
    df.createOrReplaceTempView('t');
    const query = other.sql('SELECT id % 97 AS k, sum(x) AS total FROM t GROUP BY 1');
    results.push([await df.groupBy('k').agg(F.sum('x'), F.stddev('x'), F.last('x')).collect(), await query.collect()]);
  }
  expect(results[0].map((rows) => rows.length)).toEqual([5, 97]);
  expect(results[1]).toEqual(results[0]);
});

describe('random draws follow their laws', () => {
  const n = 20_000;
  const expectNear = (found: unknown, mean: number, deviation: number): void =>
    expect(Math.abs((found as number) - mean)).toBeLessThan(4 * deviation);

  test('sample', async () => {
    const ids = await valuesOf(numbers(n).sample(0.3, 5));
    expectNear(ids.length, 0.3 * n, Math.sqrt(0.21 * n));
    expect(new Set(ids).size).toBe(ids.length);
    expect(await valuesOf(numbers(n).repartition(5).sample({ fraction: 0.3, seed: 5 }))).toEqual(ids);
    expect(await valuesOf(numbers(n).sample(false, 0.3, 6))).not.toEqual(ids);
  });

  test('sample with replacement', async () => {
    const frequencies = await numbers(n)
      .sample(true, 1.5, 5)
      .groupBy('id')
      .count()
      .toDF('id', 'times')
      .groupBy('times')
      .count()
      .take(4);
    [1, 2, 6, 24].forEach((factorial, i) => {
      const expected = (n * Math.exp(-1.5) * 1.5 ** (i + 1)) / factorial;
      expectNear(frequencies[i].count, expected, Math.sqrt(expected));
    });
    expectNear(await numbers(10).sample(true, 2000, 5).count(), 20_000, Math.sqrt(20_000));
    expect(await numbers(10).sample(true, 0).count()).toBe(0);
  });

  test('sampleBy', async () => {
    const sampled = numbers(3 * 5000)
      .withColumn('k', col('id').mod(3))
      .sampleBy('k', { 0: 0.15, 1: 1 }, 5);
    const counts = await valuesOf(sampled.groupBy('k').count(), 'count');
    expect(counts.slice(1)).toEqual([5000]);
    expectNear(counts[0], 750, Math.sqrt(750 * 0.85));
  });

  test('rand and randn', async () => {
    const draws = numbers(n).select(F.rand(1).alias('u'), F.randn(1).alias('z'));
    const found = (await draws
      .selectExpr('avg(u) AS u', 'avg(z) AS z', 'variance(z) AS spread', 'avg(u * z) AS both')
      .first())!;
    expectNear(found.u, 0.5, Math.sqrt(1 / 12 / n));
    expectNear(found.z, 0, Math.sqrt(1 / n));
    expectNear(found.spread, 1, Math.sqrt(2 / n));
    expectNear(found.both, 0, Math.sqrt(1 / 3 / n));
  });
});

test('rows stream out one by one, and an abort stops a sort', async () => {
  const seen = [];
  for await (const { id } of numbers(5).repartition(2).toLocalIterator()) seen.push(id);
  expect(seen).toEqual([0, 1, 2, 3, 4]);
  await expect(numbers(5).orderBy('id').collect({ signal: AbortSignal.abort() })).rejects.toThrow(F.AbortError);
});

test('relational steps free their memory', async () => {
  await using own = await F.Session.create({ workers: 1 });
  const df = numbers(50_000, own);
  df.createOrReplaceTempView('t');
  const work = df
    .join(own.sql('SELECT id AS other FROM t'), F.expr('id = other AND id + other > 9'), 'left')
    .distinct()
    .orderBy('id');
  await work.groupBy('id').count().count();
  const { used } = own.memory;
  await work.groupBy('id').count().count();
  await expect(work.orderBy(lit(1).divide(col('id'))).count()).rejects.toThrow('divides by zero');
  expect(used).toBeTypeOf('number');
  expect(own.memory.used).toBe(used);
});

test('show spells out control characters, and explain prints the plan', async () => {
  expect(await printed(() => session.fromRows([{ 'a\nb': '\x1b[2J' }]).show())).toContain(
    '|   a\\nb|\n+-------+\n|\\x1b[2J|',
  );
  const plan = (await numbers(3).cache()).where('id > 0').union(numbers(1)).orderBy(F.desc('id'));
  expect((await printed(() => plan.explain())).split('\n')).toEqual([
    'Sort [id DESC NULLS LAST]',
    '+- Union',
    '   :- Filter (id > 0)',
    '   :  +- Scan rows [id] (cached)',
    '   +- Scan rows [id]',
  ]);
});
