import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { col, DataError, ParamError, TaskError, udf, Vectors, when, type Column, type Value } from 'kindling-ml';
import { testSession } from './support.js';

const session = await testSession({ partitions: 2 });
const df = session.fromRows([
  { n: 1, text: 'a/é b' },
  { n: 2, text: 'c' },
  { n: 3, text: null },
]);
const module = new URL('./functions.tasks.js', import.meta.url);
const valuesOf = async (column: Column): Promise<Value[]> =>
  (await df.select(column.alias('v')).collect()).map((row) => row.v);

test('a function runs on the executors, and sees nulls', async () => {
  const repeat = udf((text: string | null, n: number) => text?.slice(-1).repeat(n), 'string');
  expect(await valuesOf(repeat('text', col('n')))).toEqual(['b', 'cc', null]);
  const pair = udf((n: number) => ({ v: [n, 0], list: [String(n)] }), 'struct<v: vector, list: array<string>>');
  expect((await valuesOf(pair('n')))[1]).toEqual({ v: Vectors.dense([2, 0]), list: ['2'] });
  Object.assign(globalThis, { driverMark: true });
  expect(await valuesOf(udf(() => 'driverMark' in globalThis, 'boolean')())).toEqual([false, false, false]);
});

test('methods, recursion and Vectors need nothing passed', async () => {
  const { twice } = {
    twice(n: number) {
      return 2 * n;
    },
  };
  const factorial = udf(function inner(n: number): number {
    return n <= 1 ? 1 : n * inner(n - 1);
  }, 'int');
  expect(await valuesOf(factorial(udf(twice, 'double')('n')))).toEqual([2, 24, 720]);
  // The test runner renames imports, so this one is made from its text.
  const sparse = udf(runInThisContext('(n) => Vectors.sparse(4, [n], [1])'), 'vector');
  expect((await valuesOf(sparse('n')))[0]).toEqual(Vectors.sparse(4, [1], [1]));
});

test('an outside variable is refused, with the way to pass it', async () => {
  const [limit, names] = [2, new Map([[1, 'one']])];
  const isSmall = (n: number): boolean => n < limit;
  const name = (n: number): string | undefined => (isSmall(n) ? names.get(n) : 'many');
  expect(() => udf(name, 'string')).toThrow(ParamError);
  expect(() => udf(name, 'string')).toThrow(
    /uses isSmall, names from outside itself.*\{ variables: \{ isSmall, names \} \}/,
  );
  expect(() => udf(name, 'string', { variables: { isSmall, names } })).toThrow('The function isSmall uses limit');
  const named = udf(name, 'string', { variables: { isSmall, names, limit } });
  names.clear();
  expect(await valuesOf(named('n'))).toEqual(['one', 'many', 'many']);
});

test('what cannot cross threads is refused', () => {
  let calls = 0;
  const weights = Vectors.dense([1]);
  class Scaler {
    factor = 2;
    scale = (n: number): number => n * this.factor;
  }
  expect(() => udf(() => calls++, 'int')).toThrow('changes the outside variable calls');
  expect(() => udf(() => weights.size, 'int', { variables: { weights } })).toThrow('cannot be copied');
  expect(() => udf(new Scaler().scale, 'double')).toThrow('uses this from outside');
  expect(() => udf(Math.sqrt, 'double')).toThrow('native');
  expect(() => udf(async () => 1, 'int')).toThrow('async');
  expect(() => udf(() => 1, undefined as never)).toThrow('Expected a type');
});

test('functions come from modules too', async () => {
  const shout = udf({ module, name: 'shout' }, 'string');
  expect(await valuesOf(when(col('text').isNotNull(), shout('text')))).toEqual(['é b!', 'c!', null]);
  expect(await df.filter({ module }).count()).toBe(2);
  await expect(valuesOf(udf({ module, name: 'absent' }, 'int')())).rejects.toThrow(
    'does not define or export "absent"',
  );
  await expect(valuesOf(udf({ module, name: 'notAFunction' }, 'int')())).rejects.toThrow('not a function');
});

test('rows are mapped, flattened and filtered', async () => {
  const least = 2;
  const kept = df.filter((row) => (row.n as number) >= least, { variables: { least } });
  expect(await kept.map(({ n }) => ({ half: (n as number) / 2 }), 'half double').collect()).toEqual([
    { half: 1 },
    { half: 1.5 },
  ]);
  const words = df.flatMap(function* ({ n, text }) {
    for (const word of (text as string | null)?.split(' ') ?? []) yield { n, word };
  }, 'n int, word string');
  expect(await words.collect()).toEqual([
    { n: 1, word: 'a/é' },
    { n: 1, word: 'b' },
    { n: 2, word: 'c' },
  ]);
});

test('a filter that gives a promise is refused', async () => {
  await expect(df.filter(() => Promise.resolve(false)).count()).rejects.toThrow('it returned a promise');
});

test('a failure names the function and its row', async () => {
  const size = (text: string): number => text.length;
  await expect(valuesOf(udf(size, 'int')('text'))).rejects.toThrow(TaskError);
  await expect(valuesOf(udf(size, 'int')('text'))).rejects.toThrow(/size\(null\) failed.*arrives as null/);
  await expect(valuesOf(udf(() => 1.5, 'int')())).rejects.toThrow(DataError);
  await expect(df.map(() => ({ lable: 1 }), 'label int').collect()).rejects.toThrow(
    '"lable", but the schema has only "label"',
  );
  await expect(df.map(() => undefined as never, 'label int').collect()).rejects.toThrow('Make each row an object');
  await expect(df.flatMap((row) => row as never, df.schema).collect()).rejects.toThrow('needs a list of rows');
});
