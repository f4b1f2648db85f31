import { describe, expect, test } from 'vitest';
import * as F from '@kindling/engine';
import { sparkFixture } from '../../../../test/support/spark.js';

const { col, expr, lit } = F;
const spark = sparkFixture('expressions');
const fields = F.parseFields(spark.schema);
const schema = new F.Schema(fields);

// The fixture holds a date as days and a timestamp as microseconds, which is how columns store them.
const STORED = { date: 'integer', timestamp: 'long' } as Record<string, F.DataType>;
const columns = fields.map(({ name, type }) => {
  const column = F.columnFromValues(STORED[type as string] ?? type, spark.columns[name], name);
  return (STORED[type as string] ? { ...column, type } : column) as F.ColumnData;
});
const batch = F.batchOf(fields, columns, columns[0].length);

function evaluate(column: F.Column, timeZone: string, batches = [batch]): { type: F.DataType; values: F.Value[] } {
  const { expression, field } = F.resolveExpression(column.expression, schema, { timeZone });
  const compiled = F.compileExpression(expression);
  const values = batches.flatMap((part) => {
    const result = compiled(part, { firstRow: 0, workspace: () => expect.unreachable() });
    return F.valuesOf({ ...result, type: STORED[result.type] ?? result.type } as F.ColumnData);
  });
  return { type: field.type, values };
}

/** V8's and the JVM's transcendental functions may differ in the last place. */
const TRANSCENDENTAL = /^(cbrt|exp|ln|log|pow|a?sin|a?cos|a?tan)/;
const nearly = (value: F.Value): unknown =>
  typeof value === 'number' && Number.isFinite(value) && value !== 0
    ? expect.toSatisfy((found: number) => Math.abs(found / value - 1) <= 2 * Number.EPSILON)
    : value;

describe.each(['UTC', 'America/New_York', 'Asia/Kolkata'])('expressions agree with Spark in %s', (zone) => {
  const singleRows = Array.from({ length: batch.numRows }, (_, row) => F.sliceBatch(batch, row, row + 1));
  test.each(Object.keys(spark[zone]))('%s', (text) => {
    const { type, values } = spark[zone][text];
    const found = evaluate(expr(text), zone);
    expect(found).toEqual({ type: F.parseType(type), values: TRANSCENDENTAL.test(text) ? values.map(nearly) : values });
    expect(evaluate(expr(text), zone, [F.sliceBatch(batch, 0, 0), ...singleRows])).toEqual(found);
  });
});

test.each(Object.keys(spark.failing))('%s fails, as in Spark', (text) => {
  expect(spark.failing[text]).toBe(true);
  expect(() => evaluate(expr(text), 'UTC')).toThrow(
    expect.objectContaining({ code: expect.stringMatching(/^INVALID_/) }),
  );
});

test("columns get Spark's default names", () => {
  const [i, x, s] = ['i', 'x', 's'].map(col);
  const named = [
    [i.plus(1), x.gt(0.5).and(s.notEqual('a')), i.cast('double'), i.plus(1).cast('long'), x.isNull(), i.isin(1, 2)],
    [F.when(x.gt(0), 1).otherwise(0), F.sqrt(x), F.log(x), F.pow(x, i), F.round(x, 2), F.hour('ts')],
    [F.date_format('ts', 'EEEE'), col('a').getItem(0), col('z.k'), col('z').getField('v')],
  ].flat();
  expect(named.map((column) => F.resolveExpression(column.expression, schema).field.name)).toEqual(spark.names);
});

describe('methods and functions mean what their text means', () => {
  const [i, j, x, y, s, t, p, q] = [...'ijxystpq'].map(col);
  const cases: Record<string, F.Column> = {
    'i - l': i.minus(col('l')),
    '-x': x.negate(),
    'if(j <> 0, i % j, -1)': F.when(j.notEqual(0), i.mod(j)).otherwise(-1),
    'try_divide(i, j)': F.try_divide('i', 'j'),
    'x <= y': x.leq(y),
    'x <=> y': x.eqNullSafe(y),
    'NOT p': F.not('p'),
    'i IN (1, 2, 7)': i.isin([1, 2, 7]),
    'i BETWEEN 1 AND 7': i.between(1, 7),
    'CASE WHEN p THEN s WHEN q THEN t END': F.when(p, s).when(q, t),
    "coalesce(s, t, 'none')": F.coalesce('s', 't', lit('none')),
    'nanvl(f, 0)': F.nanvl('f', 0),
    'least(x, y, i)': F.least('x', 'y', 'i'),
    'try_cast(n AS int)': col('n').try_cast('int'),
    'log(2, x)': F.log(2, 'x'),
    'atan2(x, y)': F.atan2('x', 'y'),
    'bround(x, 1)': F.bround('x', 1),
    "concat(s, ' ', t)": F.concat('s', lit(' '), 't'),
    "concat_ws('-', s, t, i)": F.concat_ws('-', 's', 't', 'i'),
    'substring(s, j, i)': s.substr(j, i),
    'substring(s, 2, 2)': F.substring('s', 2, 2),
    'instr(s, t)': F.instr('s', t),
    "rpad(s, 3, '.')": F.rpad('s', 3, '.'),
    'contains(s, t)': s.contains(t),
    'startswith(s, t)': s.startsWith(t),
    'endswith(s, t)': s.endsWith(t),
    "s LIKE 'a%'": s.like('a%'),
    "s RLIKE 'e$'": s.rlike('e$'),
    "regexp_extract(s, '[a-z]+', 0)": F.regexp_extract('s', '[a-z]+', 0),
    "regexp_replace(s, r'(\\w+)', '<$1|$0>')": F.regexp_replace('s', '(\\w+)', '<$1|$0>'),
    "split(s, ',')": F.split('s', ','),
    'array_contains(a, 2)': F.array_contains('a', 2),
    'array(i, x)': F.array('i', 'x'),
    'date_add(d, i)': F.date_add('d', 'i'),
    'date_sub(d, 1)': F.date_sub('d', 1),
    'datediff(ts, d)': F.datediff('ts', 'd'),
    'unix_timestamp(ts)': F.unix_timestamp('ts'),
    'from_unixtime(i * 10000)': F.from_unixtime(i.multiply(10000)),
    "try_to_timestamp(u, 'M/d/y h:mm a')": F.try_to_timestamp('u', 'M/d/y h:mm a'),
  };
  const functions = F as unknown as Record<string, (name: string) => F.Column>;
  for (const text of Object.keys(spark.UTC)) {
    const [, name, input] = /^(\w+)\((\w+)\)$/.exec(text) ?? [];
    if (functions[name]) cases[text] = functions[name](input);
  }
  test.each(Object.keys(cases))('%s', (text) => {
    expect(spark.UTC).toHaveProperty([text]);
    expect(evaluate(cases[text], 'UTC')).toEqual(evaluate(expr(text), 'UTC'));
  });
});
