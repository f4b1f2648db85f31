import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Stage } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { expectSame, frameOf } from '../../packages/core/test/support/contract.js';
import { temporaryFolder } from '../support/index.js';
import { CASES, CHECKPOINTED, fixtureOf, outputsOf, ROWS, unpackFolder } from './cases.js';

const root = temporaryFolder();

describe.each(Object.keys(CASES))('what format version 1 stored for %s', (name) => {
  const { outputs, files } = JSON.parse(readFileSync(fixtureOf(name), 'utf8'));
  const folder = join(root, name);
  unpackFolder(files, folder);

  it('loads, and predicts as it did', async () => {
    expectSame(outputsOf(await Stage.load(join(folder, 'model'))), outputs, name.startsWith('als') ? 1e-6 : 1e-9);
    const [estimator, fresh, { schema }] = [
      await Stage.load(join(folder, 'estimator')),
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
