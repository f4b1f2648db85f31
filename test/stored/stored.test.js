import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as ml from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { stageDefinitions } from '../../dist/core.js';
import { commandIn } from '../../packages/cli/test/support.js';
import { expectSame, frameOf } from '../../packages/core/test/support/contract.js';
import { temporaryFolder } from '../support/index.js';
import { CASES, CHECKPOINTED, EVALUATORS, fixtureOf, outputsOf, ROWS, unpackFolder } from './cases.js';

const root = temporaryFolder();

function unpack(name) {
  const { outputs, files } = JSON.parse(readFileSync(fixtureOf(name), 'utf8'));
  unpackFolder(files, join(root, name));
  return { outputs, folder: join(root, name) };
}

it('every class that can be saved is in a fixture', () => {
  const stored = [...Object.keys(CASES), 'others'].map((name) => readFileSync(fixtureOf(name), 'utf8')).join('');
  const missing = stageDefinitions().filter(({ name }) => !stored.includes(`.${name}\\"`));
  // Other test files define stages of their own.
  expect(missing.filter(({ name, hidden }) => hidden || name in ml).map(({ name }) => name)).toEqual([]);
});

describe('what else format version 1 stored', () => {
  const { outputs, folder } = unpack('others');

  it.each(EVALUATORS)('evaluator %# keeps its params', async (Evaluator, params) => {
    const evaluator = await Evaluator.load(join(folder, Evaluator.name));
    for (const [key, value] of Object.entries(params)) expect(evaluator.get(key)).toBe(value);
  });

  it.each(['indexed.parquet', 'indexed.arrow'])('%s keeps its categories', async (name) => {
    const { session } = await frameOf(ROWS);
    expect((await session.read.file(join(folder, name))).schema.fields).toEqual(outputs.fields);
  });

  it("the command's model predicts and evaluates as it did", async () => {
    const { json } = commandIn(folder);
    const [rows, { metrics }] = await Promise.all([json('predict model rows.csv'), json('evaluate model rows.csv')]);
    expectSame(rows.slice(0, 3), outputs.predictions, 1e-9);
    expectSame(metrics, outputs.metrics, 1e-9);
  });
});

describe.each(Object.keys(CASES))('what format version 1 stored for %s', (name) => {
  const { outputs, folder } = unpack(name);

  it('loads, and predicts as it did', async () => {
    expectSame(outputsOf(await ml.Stage.load(join(folder, 'model'))), outputs, name.startsWith('als') ? 1e-6 : 1e-9);
    const [estimator, fresh, { schema }] = [
      await ml.Stage.load(join(folder, 'estimator')),
      CASES[name](),
      await frameOf(ROWS),
    ];
    expect(estimator.constructor).toBe(fresh.constructor);
    expect(estimator.transformSchema(schema).names).toEqual(fresh.transformSchema(schema).names);
  });

  if (!CHECKPOINTED.includes(name)) return;

  it('resumes to the same model', async () => {
    const seen = [];
    const options = { checkpoint: join(folder, 'checkpoints'), onProgress: ({ iteration }) => seen.push(iteration) };
    const model = await CASES[name]().fit(await frameOf(ROWS), options);
    expect(seen).not.toContain(1);
    expectSame(outputsOf(model), outputs, name.startsWith('als') ? 1e-4 : 1e-9);
  });
});
