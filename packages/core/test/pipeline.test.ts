import { inspectInstances, instancesOf } from '@kindling/core';
import { batchFromRows, fieldsOfRows } from '@kindling/engine';
import {
  DataError,
  DecisionTreeClassifier,
  HashingTF,
  IDF,
  Imputer,
  ParamMap,
  Pipeline,
  PipelineModel,
  StandardScaler,
  StringIndexer,
  Tokenizer,
  VectorAssembler,
  Vectors,
} from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { frameOf, sharedSessions } from './support/contract.js';

const rows = ['a b', 'b c', 'c c d'].map((text, i) => ({ text, x: i }));
const textStages = () => [
  new Tokenizer({ inputCol: 'text', outputCol: 'words' }),
  new HashingTF({ inputCol: 'words', outputCol: 'counts', numFeatures: 8 }),
  new IDF({ inputCol: 'counts', outputCol: 'weighted' }),
  new StandardScaler({ inputCol: 'weighted', outputCol: 'features' }),
];

async function countedSource() {
  const fields = fieldsOfRows(rows);
  const reads: string[][] = [];
  const scan = ({ columns }) => (
    reads.push(columns),
    [
      batchFromRows(
        fields.filter(({ name }) => columns.includes(name)),
        rows,
      ),
    ]
  );
  return { reads, df: (await sharedSessions())[0].fromSource({ description: 'counted', fields, scan }) };
}

describe('Pipeline.fit', () => {
  it('finds a mistake in its last stage before it reads anything', async () => {
    const { reads, df } = await countedSource();
    const stages = [...textStages(), new VectorAssembler({ inputCols: ['featurs'] })];
    await expect(new Pipeline({ stages }).fit(df)).rejects.toThrow(
      `There is no column "featurs" (VectorAssembler's inputCols). Did you mean "features"?`,
    );
    await expect(new Pipeline({ stages: [new IDF({ inputCol: 'text' })] }).fit(df)).rejects.toThrow(
      `Column "text" (IDF's inputCol) must hold vectors, but its type is string.`,
    );
    expect(reads).toEqual([]);
  });

  it('reads the columns it needs once for all its estimators, and reports each', async () => {
    const { reads, df } = await countedSource();
    const started: string[] = [];
    await new Pipeline({ stages: textStages() }).fit(df, { onProgress: ({ stage }) => started.push(stage) });
    expect(reads).toEqual([['text']]);
    expect(started).toEqual(['Pipeline', 'IDF', 'StandardScaler']);
  });

  it("takes params for one fit, and refuses another stage's", async () => {
    const stages = textStages();
    const [df, pipeline] = [await frameOf(rows), new Pipeline({ stages })];
    const model = await pipeline.fit(df, { params: new ParamMap([[stages[1].getParam('numFeatures'), 4]]) });
    expect([model.stages[2].idf.size, stages[1].get('numFeatures')]).toEqual([4, 8]);
    const params = new ParamMap([[new HashingTF().getParam('numFeatures'), 4]]);
    await expect(pipeline.fit(df, { params })).rejects.toThrow(/numFeatures of HashingTF_\w+, which is not/);
    await expect(pipeline.fit(df, { parms: {} })).rejects.toThrow('Did you mean "params"?');
    await expect(pipeline.fit(frameOf(rows))).rejects.toThrow('Await it first');
  });

  it('tells a learner the categories that are assembled beside vectors of unknown size', async () => {
    const df = await frameOf([...'aaabbc'].map((kind) => ({ kind, list: [1, 2], label: Number(kind === 'b') })));
    const stages = [
      new StringIndexer({ inputCol: 'kind', outputCol: 'index' }),
      new VectorAssembler({ inputCols: ['list', 'index'], outputCol: 'features' }),
      new DecisionTreeClassifier({ maxDepth: 1 }),
    ];
    // No single threshold sets the middle index apart.
    const scored = await (await new Pipeline({ stages }).fit(df)).transform(df).collect();
    expect(scored.map((row) => row.prediction)).toEqual([0, 0, 0, 1, 1, 0]);
  });

  it('gives a model that later changes to its stages do not reach', async () => {
    const stages = textStages();
    const model = await new Pipeline({ stages }).fit(await frameOf(rows));
    stages[1].set('numFeatures', 2);
    expect(model.transformRow({ text: 'a' }).counts.size).toBe(8);
  });
});

describe('transformRow', () => {
  it("follows changes to a stage's params, and rows of other shapes", () => {
    const model = new PipelineModel(textStages().slice(0, 2));
    expect(model.transformRow({ text: 'A b' }).counts.size).toBe(8);
    model.stages[1].set('numFeatures', 4);
    expect(model.transformRow({ text: 'A b' }).counts.size).toBe(4);
    expect(model.transformRow({ id: 7n, text: null })).toMatchObject({ id: 7n, text: null, words: [] });
    expect(Object.keys(model.transformRow(JSON.parse('{"__proto__":1,"text":"a"}')))[0]).toBe('__proto__');
    expect(() => model.transformRow({ text: 3 })).toThrow('must hold strings');
    expect(() => model.transformRow({ txt: 'a' })).toThrow('Did you mean "txt"?');
    expect(() => model.transformRow('a')).toThrow('takes one row');
  });

  it('gives results that later rows do not change', () => {
    const model = new PipelineModel(textStages().slice(0, 2));
    const first = model.transformRow({ text: 'a a b' });
    const before = JSON.stringify(first);
    model.transformRow({ text: 'c d e' });
    expect(JSON.stringify(first)).toBe(before);
  });

  it('treats a number as the integer column of training was treated', async () => {
    const df = (await sharedSessions())[0].fromRows(
      [1, 1, 2, 7, null].map((n) => ({ n })),
      [{ name: 'n', type: 'integer' }],
    );
    const stages = [
      new Imputer({ inputCol: 'n', outputCol: 'filled' }),
      new StringIndexer({ inputCol: 'filled', outputCol: 'index' }),
    ];
    const model = await new Pipeline({ stages }).fit(df);
    expect(model.stages[1].labels).toEqual(['1', '2', '7']);
    expect(model.transformRow({ n: 7 })).toEqual({ n: 7, filled: 7, index: 2 });
    expect(model.transformRow({ n: null })).toEqual({ n: null, filled: 2, index: 1 });
  });

  it('says so when a stage drops the row', async () => {
    const model = await new StringIndexer({ inputCol: 'text', handleInvalid: 'skip' }).fit(await frameOf(rows));
    expect(() => model.transformRow({ text: 'new' })).toThrow(/dropped/);
    expect(model.transformRow({ x: 1 })).toEqual({ x: 1 });
  });
});

describe('the checks of training rows', () => {
  const columns = { featuresCol: 'v', labelCol: 'y', weightCol: 'w' };
  async function inspect(eighth: object, rules = {}) {
    const good = (i: number) => ({ v: Vectors.sparse(4, [i % 4], [1]), y: i % 3, w: 2 });
    const df = await frameOf(Array.from({ length: 9 }, (_, i) => ({ ...good(i), ...(i === 7 && eighth) })));
    return inspectInstances(instancesOf(df, columns), df.schema, columns, { labels: 'classes', ...rules });
  }

  it('count rows, features and the weight of each class', async () => {
    const summary = await inspect({ y: 4 });
    expect(summary).toMatchObject({ numRows: 9, numFeatures: 4, totalWeight: 18, partitionRows: [3, 3, 3] });
    expect([...summary.classWeights]).toEqual([6, 4, 6, 0, 2]);
  });

  it.each([
    [{ v: Vectors.sparse(4, [2], [NaN]) }, {}, '"v" (featuresCol) has NaN or a missing value in slot 2 at row 8'],
    [{ v: Vectors.dense([0, Infinity, 0, 0]) }, {}, 'has Infinity in slot 1 at row 8'],
    [{ v: Vectors.dense([0, -1, 0, 0]) }, { features: 'nonNegative' }, 'must not be negative'],
    [{ v: null }, { features: 'any' }, 'has null at row 8'],
    [{ y: 0.5 }, {}, '"y" (labelCol) has 0.5 at row 8'],
    [{ y: -1 }, {}, 'has -1 at row 8'],
    [{ y: 3e9 }, {}, 'has 3000000000 at row 8'],
    [{}, { labels: 'binary' }, 'has 2 at row 3. Labels must be 0 or 1'],
    [{ y: null }, { labels: 'numbers' }, 'missing value at row 8'],
    [{ w: -2 }, {}, '"w" (weightCol) has -2 at row 8'],
  ])('name the column and the row (%#)', async (eighth, rules, message) => {
    await expect(inspect(eighth, rules)).rejects.toThrow(message);
    await expect(inspect(eighth, rules)).rejects.toThrow(DataError);
  });
});
