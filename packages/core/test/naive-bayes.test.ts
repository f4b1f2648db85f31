import { NaiveBayes, Vectors } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { frameOf, stageContract } from './support/contract.js';
import { LAYOUTS, stored } from './support/layouts.js';

const { rows, cases } = sparkFixture('naive-bayes');
const TYPES = ['multinomial', 'complement', 'bernoulli', 'gaussian'] as const;
const labelled = (...pairs: [number, number[]][]) =>
  frameOf(pairs.map(([label, x]) => ({ label, features: Vectors.dense(x) })));

for (const { params } of cases.filter((each) => each.params.weightCol)) {
  stageContract(`NaiveBayes (${params.modelType})`, {
    make: () => new NaiveBayes(params),
    rows: stored(rows, 'mixed'),
  });
}

describe.each(LAYOUTS)('on %s rows', (layout) => {
  it.each(cases)('agrees with Spark: $params', async ({ params, pi, theta, sigma, scored }) => {
    const df = await frameOf(stored(rows, layout));
    const model = await new NaiveBayes(params).fit(df);
    expectClose([model.pi, model.theta.toRows(), model.sigma.toRows()], [pi, theta, sigma], 1e-12);
    const found = await model.transform(df).limit(scored.length).collect();
    scored.forEach(({ rawPrediction, probability, prediction }, i) => {
      // A Gaussian score of -1e8 has only eight digits after the point.
      expectClose(
        found[i].rawPrediction.toArray().map((raw, j) => raw / rawPrediction[j]),
        [1, 1, 1],
        1e-7,
      );
      expectClose([found[i].probability, found[i].prediction], [probability, prediction], 1e-7);
    });
  });
});

it.each(TYPES)('predicts the labels themselves when a class has no rows (%s)', async (modelType) => {
  const model = await new NaiveBayes({ modelType }).fit(await labelled([1, [1, 0]], [1, [1, 0]], [3, [0, 1]]));
  expect([model.numClasses, model.predict([1, 0]), model.predict([0, 1])]).toEqual([4, 1, 3]);
  expect(
    model
      .predictProbability([0, 0])
      .toArray()
      .filter((_, label) => label % 2 === 0),
  ).toEqual([0, 0]);
});

it.each(TYPES.slice(0, 3))('takes probabilities of 0 when there is no smoothing (%s)', async (modelType) => {
  const model = await new NaiveBayes({ modelType, smoothing: 0 }).fit(await labelled([0, [1, 0]], [1, [0, 1]]));
  expect(model.predictProbability([0, 1]).toArray()).toEqual([0, 1]);
  if (modelType !== 'complement') expect(() => model.predict([1, 1])).toThrow(/impossible in every class/);
});

it('keeps Gaussian variances exact beside large means', async () => {
  const df = await labelled([0, [1e9]], [0, [1e9 + 2]], [1, [1e9 + 10]], [1, [1e9 + 14]]);
  expectClose((await new NaiveBayes({ modelType: 'gaussian' }).fit(df)).sigma, [1, 4], 1e-7);
});

it.each([
  ['multinomial', -1, /has -1 in slot 1.*cannot be negative/],
  ['complement', -1, /cannot be negative/],
  ['bernoulli', 2, /needs zeros and ones/],
  ['gaussian', NaN, /needs finite values/],
] as const)('refuses, for %s, the value %f', async (modelType, value, message) => {
  const learner = new NaiveBayes({ modelType });
  await expect(learner.fit(await labelled([0, [1, 0]], [1, [0, value]]))).rejects.toThrow(message);
  const model = await learner.fit(await labelled([0, [1, 0]], [1, [0, 1]]));
  expect(() => model.predict([0, value])).toThrow(message);
});
