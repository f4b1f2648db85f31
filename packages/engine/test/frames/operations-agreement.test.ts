import { describe, expect, test } from 'vitest';
import { parseFields, parseType, structOf } from '@kindling/engine';
import {
  col,
  count,
  countDistinct,
  desc,
  expr,
  first,
  mean,
  Vectors,
  type DataFrame,
  type JoinName,
} from 'kindling-ml';
import { sparkFixture } from '../../../../test/support/spark.js';
import { printed, testSession } from './support.js';

interface Contents {
  schema: string;
  rows: unknown[][];
}

const spark = sparkFixture('dataframes');
const session = await testSession({ partitions: 3 });

function frameOf({ schema, rows }: Contents): DataFrame {
  const names = parseFields(schema).map((field) => field.name);
  return session.fromRows(
    rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]]))),
    schema,
  );
}

const [left, right] = [frameOf(spark.left), frameOf(spark.right)];
const cellsOf = async (df: DataFrame): Promise<unknown[][]> =>
  (await df.collect()).map((row) => df.columns.map((name) => row[name]));
const idsOf = async (df: DataFrame): Promise<unknown[]> => (await df.collect()).map((row) => row.id);

/** Spark promises no order for most results. As text, 0 and -0 are the same, as they are to joins and groups. */
const unordered = (rows: unknown[][]): string[] => rows.map((row) => JSON.stringify(row.map(String))).sort();

async function expectRows(df: DataFrame, { schema, rows }: Contents, inOrder = false): Promise<void> {
  expect(structOf(df.schema.fields)).toEqual(parseType(schema));
  if (inOrder) expect(await cellsOf(df)).toEqual(rows);
  else expect(unordered(await cellsOf(df))).toEqual(unordered(rows));
}

/** Sums are added in another order than Spark's. */
const nearly = (value: unknown): unknown =>
  typeof value === 'number' && Number.isFinite(value)
    ? expect.toSatisfy(
        (found: unknown) => typeof found === 'number' && Math.abs(found - value) <= 1e-12 * Math.abs(value),
      )
    : value;

describe('joins agree with Spark', () => {
  test.each(Object.keys(spark.using))('%s', async (name) => {
    const [how, ...keys] = name.split(/[ ,]/);
    await expectRows(left.select('id', keys).join(right.select(keys, 'rid'), keys, how as JoinName), spark.using[name]);
  });

  test.each(Object.keys(spark.on))('%s', async (name) => {
    const [, how, condition] = /(\w+) (.*)/.exec(name)!;
    const joined = left.join(right.toDF('rid', 'rk', 'rs', 'rx', 'w'), expr(condition), how as JoinName);
    await expectRows(joined.select(joined.columns.filter((column) => column.endsWith('id'))), spark.on[name]);
  });
});

describe('aggregates agree with Spark', () => {
  const aggregates = spark.aggregates.map((text: string) => expr(text).alias(text));

  test.each(Object.keys(spark.grouped))('grouped by "%s"', async (name) => {
    const keys = name.split(' ').filter(Boolean);
    const grouped = left.groupBy(keys).agg(aggregates);
    const byKey = (rows: unknown[][], cell = (value: unknown) => value): object =>
      Object.fromEntries(
        rows.map((row) => [
          JSON.stringify(row.slice(0, keys.length).map(String)),
          Object.fromEntries(row.map((value, i) => [grouped.columns[i], cell(value)])),
        ]),
      );
    expect(byKey(await cellsOf(grouped))).toEqual(byKey(spark.grouped[name].rows, nearly));
    const types = spark.grouped[name].schema.match(/(?<=:)\w+(<\w+>)?/g).map(parseType);
    expect(grouped.schema.fields.map((field) => field.type)).toEqual(types);
  });

  test('of no rows', async () => {
    expect(await cellsOf(left.where('id < 0').agg(aggregates))).toEqual(spark.empty.rows);
    expect(await left.where('id < 0').groupBy('k').count().collect()).toEqual([]);
  });

  test('in their names', () => {
    const byParity = left.groupBy(col('k').mod(2)).agg(count('*'), countDistinct('s'), mean('v'), first('v'));
    const grouped = [left.groupBy('k').count(), left.groupBy('s').avg('v'), left.groupBy('s').max(), byParity];
    expect(grouped.map((df) => df.columns)).toEqual(spark.shorthand);
  });

  test('in describe', async () => {
    const parsed = (row: unknown[]): unknown[] =>
      ['mean', 'stddev'].includes(row[0] as string) ? row.map((cell, i) => (i > 0 && cell ? Number(cell) : cell)) : row;
    expect(structOf(left.describe().schema.fields)).toEqual(parseType(spark.describe.schema));
    expect((await cellsOf(left.describe())).map(parsed)).toEqual(
      spark.describe.rows.map((row: unknown[]) => parsed(row).map(nearly)),
    );
  });
});

test.each(Object.keys(spark.queries))('SQL agrees with Spark: %s', async (query) => {
  left.createOrReplaceTempView('l');
  right.createOrReplaceTempView('r');
  const asText = (rows: unknown[][]): string[][] => rows.map((row) => row.map(String));
  expect(asText(await cellsOf(session.sql(query)))).toEqual(asText(spark.queries[query]));
});

describe('other operations agree with Spark', () => {
  test('orderBy', async () => {
    expect(await idsOf(left.orderBy('x'))).toEqual(spark.ordered.x);
    expect(await idsOf(left.orderBy('x').limit(7))).toEqual(spark.ordered.x.slice(0, 7));
    expect(await idsOf(left.sort(desc('s')))).toEqual(spark.ordered['s desc']);
    const mixed = left.orderBy(col('p').asc_nulls_last(), col('x').desc_nulls_first(), col('id').multiply(-1));
    expect(await idsOf(mixed)).toEqual(spark.ordered.mixed);
  });

  test('distinct', async () => {
    await expectRows(left.select('s', 'x').distinct(), spark.distinct);
    expect(await idsOf(left.dropDuplicates(['k', 'p']))).toEqual(spark.dropDuplicates);
  });

  test('union', async () => {
    await expectRows(left.select('k', 'n').limit(3).union(right.select('x', 'k').limit(3)), spark.union, true);
    await expectRows(left.limit(2).unionByName(right.limit(2), true), spark.unionByName, true);
  });

  test('na.drop and na.fill', async () => {
    expect(await idsOf(left.na.drop())).toEqual(spark.drop.any);
    expect(await idsOf(left.na.drop('all', ['k', 'x']))).toEqual(spark.drop.all);
    expect(await idsOf(left.na.drop({ thresh: 6 }))).toEqual(spark.drop.thresh);
    expect(await idsOf(left.na.drop(['x']))).toEqual(spark.drop.subset);
    await expectRows(left.limit(12).na.fill(2.7), spark.fill.number, true);
    await expectRows(left.limit(12).na.fill('?'), spark.fill.text, true);
    await expectRows(left.limit(12).na.fill({ x: -1, s: 'none', p: true }), spark.fill.map, true);
  });

  test('show and printSchema', async () => {
    const rows = [
      [1, 'a long piece of text, to be cut', 1e7, [1, null], Vectors.dense([0.5, 2])],
      [null, '日本語\t😀', NaN, null, null],
      [3, null, -0, [], Vectors.dense([1, 0])],
    ];
    const df = frameOf({ schema: 'id long, text string, x double, list array<long>, features vector', rows });
    expect(await printed(() => df.show())).toBe(spark.show);
    expect(await printed(() => df.show(2, false))).toBe(spark.showTwo);
    expect(await printed(() => df.show(1, 3))).toBe(spark.showNarrow);
    expect(await printed(() => df.printSchema())).toBe(spark.schema);
    const nested = session.fromRows([], 'a int, b array<struct<c:string,d:array<double>>>, e struct<f:timestamp>');
    expect(await printed(() => nested.printSchema())).toBe(spark.nestedSchema);
  });
});
