import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  applyFunction,
  batchFromRows,
  col,
  compileExpression,
  defineColumnFunction,
  doubleColumn,
  doublesOf,
  lit,
  parseFields,
  positionColumn,
  referencedColumns,
  resolveExpression,
  Schema,
  valuesOf,
  type Column,
  type Value,
} from '@kindling/engine';

function evaluate(column: Column, ddl: string, rows: object[], firstRow = 0): Value[] {
  const fields = parseFields(ddl);
  const { expression } = resolveExpression(column.expression, new Schema(fields));
  const workspace = (): never => expect.unreachable();
  return valuesOf(compileExpression(expression)(batchFromRows(fields, rows), { firstRow, workspace }));
}

const logarithm = defineColumnFunction(import.meta.url, 'logarithm', (base: number) => ([input]) => {
  if (doublesOf(input).some((x) => x <= 0)) throw new Error('not positive');
  return doubleColumn(doublesOf(input).map((x) => Math.log2(x) / Math.log2(base)));
});

describe('expressions', () => {
  test('logic has three values', () => {
    const rows = [true, false, null].flatMap((a) => [true, false, null].map((b) => ({ a, b })));
    const run = (column: Column): Value[] => evaluate(column, 'a boolean, b boolean', rows);
    expect(run(col('a').and(col('b')))).toEqual([true, false, null, false, false, false, null, false, null]);
    expect(run(col('a').or(col('b')))).toEqual([true, true, true, true, false, null, true, null, null]);
  });

  test('long arithmetic is exact or fails', () => {
    const long = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-(2n ** 33n), 2n ** 33n));
    const operations = [
      ['plus', (a: bigint, b: bigint) => a + b],
      ['minus', (a: bigint, b: bigint) => a - b],
      ['multiply', (a: bigint, b: bigint) => a * b],
    ] as const;
    const property = fc.property(long, long, fc.constantFrom(...operations), (a, b, [method, exact]) => {
      const run = (): Value => evaluate(col('a')[method](col('b')), 'a long, b long', [{ a, b }])[0];
      if (BigInt.asIntN(64, exact(a, b)) === exact(a, b)) expect(BigInt(run() as number)).toBe(exact(a, b));
      else expect(run).toThrow(/overflows/);
      expect(evaluate(col('a').lt(col('b')), 'a long, b long', [{ a, b }])).toEqual([a < b]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('a guarded row raises no error', () => {
    const rows = [{ x: 0 }, { x: 4 }, { x: null }];
    const positive = col('x').gt(0).and(col('x').isNotNull());
    expect(evaluate(positive.and(lit(8).divide(col('x')).gt(1)), 'x int', rows)).toEqual([false, true, false]);
    const log = applyFunction(logarithm, 2, ['x'], { type: 'double' });
    expect(evaluate(positive.and(log.equalTo(2)), 'x int', rows)).toEqual([false, true, false]);
    expect(() => evaluate(lit(8).divide(col('x')), 'x int', rows)).toThrow('(8 / x) divides by zero');
  });

  test('reaches into structs and arrays, and knows positions', () => {
    const [ddl, rows] = ['s struct<list: array<int>>', [{ s: { list: [1, 2] } }, { s: null }]];
    expect(evaluate(col('s.list').getItem(1), ddl, rows)).toEqual([2, null]);
    expect(evaluate(positionColumn(), ddl, rows, 10)).toEqual([10, 11]);
    expect(() => evaluate(col('s.list').getItem(2), ddl, rows)).toThrow('item 2 of a row that has 2');
  });

  test('is checked before any row is read', () => {
    const schema = new Schema([{ name: 'label', type: 'double', metadata: { attribute: { numCategories: 2 } } }]);
    const resolve = (column: Column) => resolveExpression(column.expression, schema);
    expect(resolve(col('label').alias('y')).field).toEqual({ ...schema.fields[0], name: 'y' });
    expect(resolve(col('label').plus(1)).field).toEqual({ name: '(label + 1)', type: 'double' });
    expect(referencedColumns(resolve(col('label').plus(col('label'))).expression)).toEqual(['label']);
    expect(() => resolve(col('labels'))).toThrow('Did you mean "label"?');
    expect(() => resolve(col('label').and(true))).toThrow('and takes (boolean, boolean)');
    expect(() => resolve(col('label').cast('date'))).toThrow('cannot be cast to date');
    expect(() => (col('label') as unknown as number) > 1).toThrow('JavaScript operators');
  });
});
