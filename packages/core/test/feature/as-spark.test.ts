import { createStage, encodeParams, Pipeline, stageDefinitions, stringifyJson } from '@kindling/core';
import { parseType } from '@kindling/engine';
import { CountVectorizer, KindlingError, StopWordsRemover, Vector } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { sparkFixture, vectorOf } from '../../../../test/support/spark.js';
import { expectSame, sharedSessions } from '../support/contract.js';

const fixture = sparkFixture('features');
const create = (name: string, params = {}) =>
  createStage(
    stageDefinitions().find((definition) => definition.name === name)!,
    params,
  );
const cell = (type: unknown, value: never) => (type === 'vector' && value ? vectorOf(value) : value);
const scaleOf = (value: unknown) =>
  Math.max(1, ...(value instanceof Vector ? value.values : []).map(Math.abs).filter(Number.isFinite));

async function table(name: string) {
  const { fields, rows } = fixture.tables[name];
  const schema = fields.map(([column, type]) => ({ name: column, type: parseType(type) }));
  const records = rows.map((row) => Object.fromEntries(fields.map(([key, type], i) => [key, cell(type, row[i])])));
  return (await sharedSessions())[0].fromRows(records, schema);
}

describe('feature stages give what Spark gives', () => {
  for (const { stages, fitOn, applyTo, fails, columns, metadata } of fixture.cases) {
    it(`${JSON.stringify(stages.at(-1))} on ${applyTo}`, async () => {
      const pipeline = new Pipeline({ stages: stages.map(([name, params]) => create(name, params)) });
      const run = async () => (await pipeline.fit(await table(fitOn))).transform(await table(applyTo));
      if (fails) {
        const error = await run()
          .then((df) => df.collect())
          .catch((thrown) => thrown);
        expect(error).toBeInstanceOf(KindlingError);
        expect(error.code).toBe('INVALID_DATA');
        return;
      }
      const output = await run();
      const rows = await output.collect();
      expect(output.columns.slice(-Object.keys(columns).length)).toEqual(Object.keys(columns));
      for (const [name, values] of Object.entries<never[]>(columns)) {
        const field = output.schema.field(name);
        // Values near 1e9 with a spread of 4 leave Spark's own deviation only 8 digits.
        const tolerance = stages.at(-1)[0] === 'StandardScaler' ? 1e-7 : 1e-12;
        expect(rows).toHaveLength(values.length);
        rows.forEach((row, i) => expectSame(row[name], cell(field.type, values[i]), tolerance * scaleOf(row[name])));
        expect(field.metadata ?? {}).toMatchObject(metadata[name]);
      }
    });
  }

  it.each(fixture.countVectorizer)('CountVectorizer with $params', async ({ params, vocabulary, rows }) => {
    const words = await table('words');
    const model = await new CountVectorizer({ inputCol: 'words', outputCol: 'out', ...params }).fit(words);
    expect(model.vocabulary.toSorted()).toEqual(vocabulary.toSorted());
    const counted = (await model.transform(words).collect()).map(({ out }) =>
      Object.fromEntries([...out.indices].map((slot, i) => [model.vocabulary[slot], out.values[i]])),
    );
    expect(counted).toEqual(rows.map(Object.fromEntries));
  });

  it.each(Object.entries<Record<string, string | null>>(fixture.params))(
    '%s has its params and defaults',
    (name, params) => {
      const stage = create(name);
      stage.assignState({ uid: 'uid' });
      const { defaultParamMap } = encodeParams(stage, 'spark');
      const ours = Object.keys(stage.definition.params).filter((key) => key !== 'stopWords' && key !== 'locale');
      const texts = ours.map((key) => [key, key in defaultParamMap ? stringifyJson(defaultParamMap[key]) : null]);
      expect(Object.fromEntries(texts)).toEqual(params);
    },
  );

  it('has its stop words', () => {
    expect(StopWordsRemover.loadDefaultStopWords('english').join(' ')).toBe(fixture.stopWords);
  });
});
