import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as ml from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import { frameOf } from './support/contract.js';
import { ROWS, textPipeline } from './support/text-job.js';

const root = temporaryFolder();
let count = 0;
const freshCheckpoint = () => ({ path: join(root, String(count++)), everySeconds: 0 });
const coefficientsOf = (model: ml.PipelineModel) => model.stages[2].coefficients.toArray();

/** Runs a fit until `stage` has done `iterations`, and gives the checkpoint that it leaves. */
async function interrupted(estimator: ml.Estimator, stage = 'LogisticRegression', iterations = 4) {
  const [checkpoint, controller] = [freshCheckpoint(), new AbortController()];
  const onProgress = (step: ml.FitProgress) =>
    step.stage === stage && step.iteration >= iterations && controller.abort();
  const fitting = estimator.fit(await frameOf(ROWS), { checkpoint, onProgress, signal: controller.signal });
  await expect(fitting).rejects.toThrow(ml.AbortError);
  return checkpoint;
}

describe('a checkpoint', () => {
  it('takes a pipeline that SIGKILL stopped to the bits of an unbroken fit, and is then removed', async () => {
    const [df, checkpoint] = [await frameOf(ROWS), freshCheckpoint()];
    const script = fileURLToPath(new URL('./support/fit-until-killed.js', import.meta.url));
    const { status, stderr } = spawnSync(process.execPath, [script, checkpoint.path], { encoding: 'utf8' });
    expect([status === 0, stderr]).toEqual([false, '']);
    const seen: number[] = [];
    const resumed = await textPipeline(ml).fit(df, { checkpoint, onProgress: ({ iteration }) => seen.push(iteration) });
    expect(seen.filter((iteration) => iteration > 0)[0]).toBeGreaterThan(3);
    expect(coefficientsOf(resumed)).toEqual(coefficientsOf(await textPipeline(ml).fit(df)));
    expect(existsSync(checkpoint.path)).toBe(false);
  });

  it('refuses other params, rows or partitions, unless the fit starts afresh', async () => {
    const [df, checkpoint] = [await frameOf(ROWS), await interrupted(textPipeline(ml))];
    await expect(textPipeline(ml, { regParam: 0.5 }).fit(df, { checkpoint })).rejects.toThrow(
      'with regParam 0.01, not 0.5',
    );
    const flipped = await frameOf(ROWS.map((row, i) => (i === 5 ? { ...row, label: 1 - row.label } : row)));
    for (const other of [flipped, df.repartition(2)]) {
      await expect(textPipeline(ml).fit(other, { checkpoint })).rejects.toThrow('on other rows');
    }
    const afresh = await textPipeline(ml).fit(flipped, { checkpoint: { ...checkpoint, resume: false } });
    expect(coefficientsOf(afresh)).toEqual(coefficientsOf(await textPipeline(ml).fit(flipped)));
  });

  it('of a search refuses another grid, estimator or metric', async () => {
    const search = ({ grid = [0.1, 1], maxIter = 3, metricName = 'areaUnderROC' } = {}) => {
      const estimator = textPipeline(ml, { maxIter });
      const estimatorParamMaps = new ml.ParamGridBuilder()
        .addGrid(estimator.stages[2].getParam('regParam'), grid)
        .build();
      return new ml.CrossValidator({
        estimator,
        estimatorParamMaps,
        evaluator: new ml.BinaryClassificationEvaluator({ metricName }),
      });
    };
    const [df, checkpoint] = [await frameOf(ROWS), await interrupted(search(), 'CrossValidator', 3)];
    await expect(search({ grid: [0.1, 2] }).fit(df, { checkpoint })).rejects.toThrow(
      'another value of estimatorParamMaps',
    );
    await expect(search({ maxIter: 4 }).fit(df, { checkpoint })).rejects.toThrow('another value of estimator.');
    await expect(search({ metricName: 'areaUnderPR' }).fit(df, { checkpoint })).rejects.toThrow(
      'another value of evaluator',
    );
    expect((await search().fit(df, { checkpoint })).avgMetrics).toEqual((await search().fit(df)).avgMetrics);
  });

  it('that is cut short or too new is named', async () => {
    const [df, checkpoint] = [await frameOf(ROWS), await interrupted(textPipeline(ml))];
    const file = join(checkpoint.path, readdirSync(checkpoint.path)[0]);
    const whole = readFileSync(file, 'latin1');
    for (const [text, message] of [
      [whole.slice(0, -1), 'damaged or incomplete'],
      [whole.slice(0, 30), 'damaged or incomplete'],
      [whole.replace('"formatVersion":1', '"formatVersion":2'), 'has format version 2'],
    ]) {
      writeFileSync(file, text, 'latin1');
      await expect(textPipeline(ml).fit(df, { checkpoint })).rejects.toThrow(message);
    }
  });
});
