import { createHash } from 'node:crypto';
import { RandomForestClassificationModel, VectorIndexer } from '@kindling/core';
import { Vectors } from '@kindling/linalg';
import { describe, expect, it } from 'vitest';
import { expectClose, hasSharedData, sharedFile } from '../../../../test/support/index.js';
import { sparkFixture } from '../../../../test/support/spark.js';
import { frameOf } from '../support/contract.js';
import { ARITIES, learner, makeRows } from './rows.js';

interface Fit {
  name: string;
  numRows: number;
  categorical: boolean;
  params: object;
  heading: string;
  lines: string[] | null;
  splits: string;
  importances: number[];
  outputs: Record<string, number | number[]>[];
}

const { fits, forests, indexer } = sparkFixture('trees');
const rows = makeRows(10_000);
const rounded = (line: string): string => line.replace(/(?<=Predict: ).*/, (value) => Number(value).toFixed(9));

describe("has Spark's splits and predictions", () => {
  const titled = (fits as Fit[]).map(
    (fit) =>
      [
        `${fit.name} ${fit.numRows} ${fit.categorical ? 'categorical' : 'continuous'} ${JSON.stringify(fit.params)}`,
        fit,
      ] as const,
  );
  it.each(titled)('%s', async (_, fit) => {
    const df = await frameOf(rows.slice(0, fit.numRows));
    const params = { ...fit.params, leafCol: 'leaves', categoricalFeatures: fit.categorical ? ARITIES : undefined };
    const model = await learner(fit.name, params).fit(df);
    const [heading, ...lines] = model.toDebugString().trimEnd().split('\n');
    if (fit.lines) expect(lines.map(rounded)).toEqual(fit.lines.map(rounded));
    expect(heading.replace(model.uid, 'UID')).toBe(fit.heading.replace(' = ', '='));
    const splits = lines.filter((line) => !line.includes('Predict')).join('\n');
    expect(createHash('md5').update(splits).digest('hex')).toBe(fit.splits);
    expectClose(model.featureImportances, fit.importances, 1e-12);
    const outputs = await model.transform(df).limit(fit.outputs.length).collect();
    for (const name of Object.keys(fit.outputs[0])) {
      expect(typeof outputs[0][name], name).toBe(typeof fit.outputs[0][name]);
      expectClose(
        outputs.map((row) => row[name]),
        fit.outputs.map((row) => row[name]),
        1e-10,
      );
    }
  });
});

it.each(forests as { name: string; labelCol: 'multi' | 'value'; errors: number[] }[])(
  "$name errs within the spread of Spark's seeds",
  async ({ name, labelCol, errors }) => {
    const [train, test] = [await frameOf(rows.slice(0, 500)), makeRows(2000, 2)];
    let total = 0;
    for (const seed of errors.keys()) {
      const model = await learner(name, { labelCol, numTrees: 10, seed, categoricalFeatures: ARITIES }).fit(train);
      for (const row of test) {
        const gap = model.predict(row.features) - row[labelCol];
        total += labelCol === 'multi' ? Number(gap !== 0) : gap * gap;
      }
    }
    expect(total / test.length / errors.length).toBeGreaterThan(Math.min(...errors));
    expect(total / test.length / errors.length).toBeLessThan(Math.max(...errors));
  },
);

it.skipIf(!hasSharedData)('loads a forest that Spark 3.5 saved', async () => {
  const model = await RandomForestClassificationModel.load(sharedFile('spark-models/random-forest-classifier-3.5.1'));
  expect([model.numTrees, model.numFeatures, model.numClasses]).toEqual([20, 36, 2]);
  expect(model.get('seed')).toBe(3541255203062413365n);
  expectClose(
    model.predictRaw(new Array(36).fill(1)).values.reduce((sum, votes) => sum + votes),
    20,
    1e-12,
  );
});

describe('VectorIndexer', () => {
  const frame = (vectors: number[][]) => frameOf(vectors.map((values) => ({ x: Vectors.dense(values) })));
  const columns = { inputCol: 'x', outputCol: 'y', maxCategories: 3 };

  it.each(['skip', 'keep'] as const)('indexes as Spark does with %s', async (handleInvalid) => {
    const model = await new VectorIndexer({ ...columns, handleInvalid }).fit(await frame(indexer.seen));
    const output = model.transform(await frame(indexer.other));
    expectClose(
      (await output.collect()).map(({ y }) => y),
      indexer[handleInvalid].rows,
      0,
    );
    const slots = output.schema.field('y').metadata!.slots!;
    // Spark lists the same names by value, not by index, and leaves out the one for unseen values.
    const seen = slots.map(({ categories }) => categories?.filter((name) => name !== '__unknown').sort() ?? null);
    expect(seen).toEqual(indexer[handleInvalid].categories);
    expect(slots[0].categories).toEqual(['0.0', '-1.0', '2.5', ...(handleInvalid === 'keep' ? ['__unknown'] : [])]);
  });

  it('passes NaN through, and refuses an unseen value even where a sparse vector leaves it out', async () => {
    const model = await new VectorIndexer(columns).fit(
      await frame([
        [5, NaN],
        [NaN, NaN],
        [7, NaN],
      ]),
    );
    expect(model.categoryMaps).toEqual(
      new Map([
        [
          0,
          new Map([
            [5, 0],
            [7, 1],
          ]),
        ],
      ]),
    );
    expectClose(model.transformRow({ x: Vectors.dense([NaN, 3]) }).y, [NaN, 3], 0);
    expect(() => model.transformRow({ x: Vectors.sparse(2, [1], [3]) })).toThrow(/has 0 in slot 0.*handleInvalid/);
  });
});
