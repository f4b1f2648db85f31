// The fast paths of feature stages against plain versions, and the edges that Spark's fixtures cannot cover.
import fc from 'fast-check';
import * as ml from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { frameOf, sharedSessions } from '../support/contract.js';

const runs = { seed: 3, numRuns: 30 };
const io = { inputCol: 'in', outputCol: 'out' };

async function outputs(stage: ml.Transformer, type: ml.DataType, values: unknown[]) {
  const df = (await sharedSessions())[0].fromRows(
    values.map((value) => ({ in: value })),
    [{ name: 'in', type }],
  );
  return (await stage.transform(df).collect()).map((row) => row.out);
}

describe('against a plain version', () => {
  it('Tokenizer', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'aB@[Z \t\nİΣé😀\u00a0', 'FifteenLetters_'), size: 'medium' });
    const plain = (line: string | null) => {
      const words = line?.toLowerCase().split(/[ \t\n]/) ?? [];
      if (line !== '') while (words.at(-1) === '') words.pop();
      return words;
    };
    const property = fc.asyncProperty(fc.array(fc.option(text), { maxLength: 20 }), async (lines) => {
      expect(await outputs(new ml.Tokenizer(io), 'string', lines)).toEqual(lines.map(plain));
    });
    await fc.assert(property, runs);
  });

  it('HashingTF, on short, middling and long rows', () => {
    const lengths = fc.constantFrom(0, 1, 5, 14, 95, 96, 97, 600);
    const words = lengths.chain((length) =>
      fc.array(fc.string({ maxLength: 2 }), { minLength: length, maxLength: length }),
    );
    const property = fc.property(words, fc.constantFrom(1, 7, 256, 2 ** 18, 2 ** 31 - 1), (terms, numFeatures) => {
      const stage = new ml.HashingTF({ ...io, numFeatures });
      const counts = new Map<number, number>();
      for (const slot of terms.map((term) => stage.indexOf(term))) counts.set(slot, (counts.get(slot) ?? 0) + 1);
      expect(stage.transformRow({ in: terms }).out).toEqual(
        ml.Vectors.sparse(numFeatures, [...counts.keys()], [...counts.values()]),
      );
    });
    fc.assert(property, runs);
  });

  it('VectorAssembler, dense or sparse, with gaps', async () => {
    const number = fc.constantFrom(0, 0, 1.5, -2, NaN);
    const rowsOf = (size: number) =>
      fc
        .array(
          fc.record({
            x: fc.option(number),
            dense: fc.option(fc.tuple(number, number).map(ml.Vectors.dense)),
            sparse: fc.option(
              fc.tuple(fc.nat(size - 1), number).map(([at, value]) => ml.Vectors.sparse(size, [at], [value])),
            ),
          }),
          { maxLength: 12 },
        )
        .map((rows) => ({
          size,
          rows: [{ x: 1, dense: ml.Vectors.dense([1, 2]), sparse: ml.Vectors.sparse(size, [], []) }, ...rows],
        }));
    const stage = new ml.VectorAssembler({
      inputCols: ['sparse', 'x', 'dense'],
      outputCol: 'out',
      handleInvalid: 'keep',
    });
    const property = fc.asyncProperty(fc.constantFrom(1, 30).chain(rowsOf), async ({ size, rows }) => {
      const found = (await stage.transform(await frameOf(rows)).collect()).map(({ out }) => out.toArray());
      const plain = rows.map(({ x, dense, sparse }) => [
        ...(sparse?.toArray() ?? Array(size).fill(NaN)),
        x ?? NaN,
        ...(dense?.toArray() ?? [NaN, NaN]),
      ]);
      expect(found).toEqual(plain);
    });
    await fc.assert(property, runs);
  });

  it('quantiles, with repeats and extremes', async () => {
    const value = fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(1, 2, Infinity, -Infinity));
    const property = fc.asyncProperty(fc.array(value, { minLength: 1, maxLength: 40, size: 'max' }), async (values) => {
      const sorted = Float64Array.from(values).sort();
      const model = await new ml.Imputer({ ...io, strategy: 'median' }).fit(
        await frameOf(values.map((x) => ({ in: x }))),
      );
      expect(model.surrogates.in).toBe(sorted[Math.ceil(sorted.length / 2) - 1] + 0);
    });
    await fc.assert(property, runs);
  });
});

describe('StringIndexer', () => {
  it('tells apart 64-bit ids that doubles would merge', async () => {
    const ids = [2n ** 60n, 2n ** 60n + 1n, 2n ** 60n + 1n];
    const model = await new ml.StringIndexer(io).fit(await frameOf(ids.map((id) => ({ in: id }))));
    expect(await outputs(model, 'long', ids)).toEqual([1, 0, 0]);
  });

  it('names an unseen label, and the cure', () => {
    const model = ml.StringIndexerModel.fromLabels(['yes', 'no'], io);
    expect(() => model.transformRow({ in: 'yes ' })).toThrow(
      /"in" has the label "yes ".*knows "yes", "no".*handleInvalid/,
    );
  });
});

describe('RFormula', () => {
  const fit = async (formula: string, row = {}) =>
    new ml.RFormula({ formula }).fit(await frameOf([{ y: 1, a: 2, 'b c': 3, ...row }]));

  it.each([
    ['', 'needs "~" in place of its end'],
    ['y a', 'needs "~" in place of "a" at position 3'],
    ['y ~', 'needs a column'],
    ['y ~ a +', 'needs a column'],
    ['y ~ (a', 'needs ")"'],
    ['y ~ log(a)', 'in place of "(" at position 8'],
    ['y ~ a^0', 'a whole power'],
    ['y ~ a ~ a', 'in place of "~"'],
    ['y ~ a - a', 'leaves no features'],
    ['y ~ aa', 'There is no column "aa"'],
    ['yy ~ a', 'There is no column "yy"'],
  ])('refuses %j', async (formula, message) => {
    await expect(fit(formula)).rejects.toThrow(message);
  });

  it('takes any name in backticks, and scores a row with no label', async () => {
    const model = await fit('y ~ -1 + a:`b c`');
    expect(model.resolvedFormula).toEqual({ label: 'y', terms: [['a', 'b c']], hasIntercept: false });
    const row = model.transformRow({ a: 4, 'b c': 5 });
    expect([Object.keys(row), row.features.toArray()]).toEqual([['a', 'b c', 'features'], [20]]);
  });

  it("does not take another column for the formula's label", async () => {
    await expect(fit('y ~ a', { label: 5 })).rejects.toThrow('Set another labelCol');
  });
});

describe('SQLTransformer', () => {
  const rows = [1, 2, 6].map((x) => ({ x, kind: x < 5 ? 'low' : 'high' }));
  const run = async (statement: string) =>
    new ml.SQLTransformer({ statement }).transform(await frameOf(rows)).collect();

  it('scores one row, whatever its strings and comments hold', () => {
    const statement = `select *, /* a, b */ greatest(x, 3) AS y, 'from __THIS__ where, (' AS z\nFROM __THIS__ WHERE x > 0; -- done`;
    expect(new ml.SQLTransformer({ statement }).transformRow({ x: 1 })).toEqual({
      x: 1,
      y: 3,
      z: 'from __THIS__ where, (',
    });
  });

  it('groups, sorts and uses windows', async () => {
    const statement = 'SELECT kind, sum(x) AS total FROM __THIS__ WHERE x > 0 GROUP BY kind ORDER BY total';
    expect(await run(statement)).toEqual([
      { kind: 'low', total: 3 },
      { kind: 'high', total: 6 },
    ]);
    expect(await run('SELECT x - avg(x) OVER () AS d FROM __THIS__')).toEqual([{ d: -2 }, { d: -1 }, { d: 3 }]);
    expect(await run('SELECT DISTINCT kind FROM __THIS__ WHERE x < 5')).toEqual([{ kind: 'low' }]);
  });

  it.each([
    ['SELECT sum(cast(x / 4 AS int)) FROM __THIS__ GROUP BY kind', 'cannot run "cast()"'],
    ['SELECT "x" FROM __THIS__ ORDER BY x', 'cannot run "\\"x\\""'],
    ['SELECT xx FROM __THIS__', 'Did you mean "x"?'],
    ['SELECT x FROM elsewhere', 'no view "elsewhere"'],
  ])('refuses %s', async (statement, message) => {
    await expect(run(statement)).rejects.toThrow(message);
  });
});

it('VectorSlicer tells how to name slots that have no names', async () => {
  const slicing = outputs(new ml.VectorSlicer({ ...io, names: ['x'] }), 'vector', [ml.Vectors.dense([1, 2])]);
  await expect(slicing).rejects.toThrow(/has no slot "x".*VectorSizeHint/);
});
