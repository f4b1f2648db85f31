import { join } from 'node:path';
import { permutation } from '@kindling/core';
import fc from 'fast-check';
import {
  BinaryClassificationEvaluator,
  CrossValidator,
  CrossValidatorModel,
  HashingTF,
  LinearRegression,
  LogisticRegression,
  MulticlassClassificationEvaluator,
  ParamGridBuilder,
  Pipeline,
  RegressionEvaluator,
  StandardScaler,
  Tokenizer,
  TrainValidationSplit,
  Vectors,
} from 'kindling-ml';
import { describe, expect, test } from 'vitest';
import { expectClose, runExample, temporaryFolder } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { frameOf, stageContract } from './support/contract.js';

const { texts, numbers } = sparkFixture('tuning');
const numberRows = numbers.rows.map((row) => ({ ...row, features: Vectors.dense(row.features) }));

function textSearch(options = {}) {
  const hashing = new HashingTF({ inputCol: 'words', outputCol: 'features' });
  const learner = new LogisticRegression({ maxIter: 10 });
  return new CrossValidator({
    estimator: new Pipeline({ stages: [new Tokenizer({ inputCol: 'text', outputCol: 'words' }), hashing, learner] }),
    estimatorParamMaps: new ParamGridBuilder()
      .addGrid(hashing.getParam('numFeatures'), [10, 100, 1000])
      .addGrid(learner.getParam('regParam'), [0.1, 0.01])
      .build(),
    evaluator: new BinaryClassificationEvaluator(),
    numFolds: 2,
    ...options,
  });
}

function regressionSearch(options = {}) {
  const estimator = new LinearRegression();
  const grid = new ParamGridBuilder().addGrid(estimator.getParam('regParam'), [1, 0.01]);
  const estimatorParamMaps = grid.addGrid(estimator.getParam('fitIntercept'), [false, true]).build();
  return { estimator, estimatorParamMaps, evaluator: new RegressionEvaluator(), ...options };
}

/** With no iterations the model is the class balance of its training rows, which shows how the rows were dealt. */
function balanceSearch(options) {
  const estimatorParamMaps = new ParamGridBuilder().build();
  const evaluator = new MulticlassClassificationEvaluator({ metricName: 'accuracy' });
  return {
    estimator: new LogisticRegression({ maxIter: 0 }),
    estimatorParamMaps,
    evaluator,
    collectSubModels: true,
    ...options,
  };
}
const skewed = Array.from({ length: 40 }, (_, i) => ({ label: Number(i < 8), features: Vectors.dense([i % 7]) }));

describe('on the same folds as Spark', () => {
  test.each([1, 4])('a text pipeline, %i at a time', async (parallelism) => {
    const df = await frameOf(texts.rows);
    const model = await textSearch({ foldCol: 'fold', parallelism }).fit(df);
    expectClose([model.avgMetrics, model.stdMetrics], [texts.avgMetrics, texts.stdMetrics], 1e-9);
    expect((await model.transform(df).collect()).map((row) => row.prediction)).toEqual(texts.predictions);
    const best = model.results.find((result) => result.rank === 1);
    expect(best.metric).toBe(Math.max(...model.avgMetrics));
    expect(best.params).toEqual({
      numFeatures: model.bestModel.stages[1].get('numFeatures'),
      regParam: model.bestModel.stages[2].get('regParam'),
    });
    expect(df.isCached).toBe(false);
  });

  test('linear regression, where a smaller metric is better', async () => {
    const df = await frameOf(numberRows);
    const model = await new CrossValidator(regressionSearch({ foldCol: 'fold' })).fit(df);
    expectClose(model.avgMetrics, numbers.avgMetrics, 1e-6);
    expectClose(
      (await model.transform(df).collect()).map((row) => row.prediction),
      numbers.predictions,
      1e-6,
    );
  });
});

describe('folds', () => {
  test('the shuffle is a permutation of any size', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 300 }), fc.integer(), (size, seed) => {
        const ranks = Array.from({ length: size }, (_, i) => i);
        expect(ranks.map(permutation(size, seed, 0)).toSorted((a, b) => a - b)).toEqual(ranks);
      }),
      { seed: 3 },
    );
  });

  test('do not depend on the partitioning, and do on the seed', async () => {
    const df = await frameOf(numberRows);
    const metricsOf = async (rows, seed) => (await new CrossValidator(regressionSearch({ seed })).fit(rows)).avgMetrics;
    expectClose(await metricsOf(df.repartition(7), 1), await metricsOf(df, 1), 1e-9);
    expect(await metricsOf(df, 2)).not.toEqual(await metricsOf(df, 1));
  });

  test('keep the shares of the classes when stratified', async () => {
    const df = await frameOf(skewed);
    const crossed = await new CrossValidator(balanceSearch({ numFolds: 4, stratifyCol: 'label' })).fit(df);
    expect(crossed.results[0].foldMetrics).toEqual([0.8, 0.8, 0.8, 0.8]);
    const split = await new TrainValidationSplit(balanceSearch({ stratifyCol: 'label' })).fit(df);
    expect([split.validationMetrics, split.subModels.length]).toEqual([[0.8], 1]);
  });

  test('hold out each row once when leaving one out', async () => {
    const model = await new CrossValidator(balanceSearch({ leaveOneOut: true })).fit(
      await frameOf(skewed.slice(5, 17)),
    );
    expect(model.results[0].foldMetrics.toSorted()).toEqual([0, 0, 0, ...Array(9).fill(1)]);
  });
});

test('a leading stage that no candidate changes is fitted once a fold', async () => {
  const options = regressionSearch();
  const stages = [
    new StandardScaler({ inputCol: 'features', outputCol: 'scaled' }),
    options.estimator.set('featuresCol', 'scaled'),
  ];
  const started = [];
  const onProgress = ({ stage, iteration }) => iteration === 0 && started.push(stage);
  await new CrossValidator({ ...options, estimator: new Pipeline({ stages }) }).fit(await frameOf(numberRows), {
    onProgress,
  });
  expect(started.filter((stage) => stage === 'StandardScaler')).toHaveLength(3 + 1);
});

test('baseOn gives every candidate its values', () => {
  const learner = new LogisticRegression();
  const [regParam, maxIter] = [learner.getParam('regParam'), learner.getParam('maxIter')];
  const grid = new ParamGridBuilder()
    .baseOn([[maxIter, 7]])
    .addGrid(regParam, [1, 2])
    .build();
  expect(grid.map((candidate) => `${candidate.get(maxIter)} ${candidate.get(regParam)}`)).toEqual(['7 1', '7 2']);
});

test('results and sub-models are saved', async () => {
  const model = await textSearch({ collectSubModels: true }).fit(await frameOf(texts.rows));
  const path = join(temporaryFolder(), 'tuned');
  await model.save(path);
  const loaded = await CrossValidatorModel.load(path);
  expect(loaded.results).toEqual(model.results);
  expect(loaded.hasSubModels).toBe(true);
  const row = { text: 'w1 w20' };
  expect(loaded.subModels[1][3].transformRow(row)).toEqual(model.subModels[1][3].transformRow(row));
});

test('what cannot be searched is refused clearly', async () => {
  const fit = async (options, rows = texts.rows) => textSearch(options).fit(await frameOf(rows));
  const regParam = new LogisticRegression().getParam('regParam');
  expect(() => textSearch({ estimatorParamMaps: [] })).toThrow(/at least one candidate/);
  expect(() => new ParamGridBuilder().addGrid(regParam, [])).toThrow(/grid of regParam/);
  expect(() => new ParamGridBuilder().addGrid(regParam, [-1])).toThrow(/regParam must be/);
  await expect(fit({ estimatorParamMaps: new ParamGridBuilder().addGrid(regParam, [1]).build() })).rejects.toThrow(
    /not Pipeline_\w+ or a stage in it/,
  );
  await expect(fit({ numFolds: 61 })).rejects.toThrow(/numFolds is 61, but there are only 60 rows/);
  await expect(fit({ foldCol: 'fold', numFolds: 3 })).rejects.toThrow(/Fold 2 leaves 60 rows to train on and 0/);
  await expect(fit({ foldCol: 'fold' }, [...texts.rows, { ...texts.rows[0], fold: 0.5 }])).rejects.toThrow(/holds 0.5/);
  await expect(fit({ foldCol: 'label' })).rejects.toThrow(/fold 0 all have one class.*stratifyCol/);
  await expect(fit({ foldCol: 'fold', leaveOneOut: true })).rejects.toThrow(/only one/);
  await expect(fit({ stratifyCol: 'lable' })).rejects.toThrow(/Did you mean "label"/);
});

stageContract('CrossValidator', { make: () => new CrossValidator(regressionSearch()), rows: numberRows });
stageContract('TrainValidationSplit', { make: () => new TrainValidationSplit(regressionSearch()), rows: numberRows });

test('the example of model selection runs on data that it makes', async () => {
  const printed = await runExample('model-selection.js');
  expect(printed).toContain('"fetch some kindling" is class 1');
  expect(printed).toMatch(/\|\s+chance\|prediction\|/);
  expect(Number(/Held out: area under ROC (\S+),/.exec(printed)[1])).toBeGreaterThan(0.8);
});
