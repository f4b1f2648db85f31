import { LocalLDAModel as InternalModel } from '@kindling/core';
import { LDA, Vectors } from 'kindling-ml';
import { expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { expectSame, frameOf, stageContract } from './support/contract.js';
import { featureRows, LAYOUTS } from './support/layouts.js';

const { documents, lda, ldaModel } = sparkFixture('clustering');
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

stageContract('LDA', {
  make: () => new LDA({ k: 3, maxIter: 5, subsamplingRate: 0.4 }),
  rows: featureRows(documents, 'mixed'),
  iterative: true,
});

it.each(LAYOUTS)("infers from Spark's topics what Spark does, on %s rows", async (layout) => {
  const [lambda, alpha] = [
    Float64Array.from(ldaModel.topicsMatrix.flat()),
    Float64Array.from(ldaModel.docConcentration),
  ];
  const model = await InternalModel.of({ lambda, alpha, eta: 1 / 3, gammaShape: 100 });
  const df = await frameOf(featureRows(documents, layout));
  const shares = (await model.transform(df).collect()).map((row) => row.topicDistribution);
  expectClose(shares.slice(-ldaModel.distributions.length), ldaModel.distributions, 1e-12);
  // For the bound, Spark starts each document from a seed that depends on its partition, so only 8 digits are defined.
  expectClose((await model.logLikelihood(df)) / ldaModel.logLikelihood, 1, 1e-8);
  expectClose(await model.logPerplexity(df), ldaModel.logPerplexity, 1e-8);
  expectSame(model.describeTopics(4), ldaModel.topics, 1e-14);
});

it.each(lda)("has a perplexity within the spread of Spark's seeds: $params", async ({ params, logPerplexities }) => {
  const df = await frameOf(featureRows(documents));
  const found = await Promise.all(
    [0, 1, 2, 3, 4, 5].map(async (seed) => (await new LDA({ ...params, seed }).fit(df)).logPerplexity(df)),
  );
  expect(mean(found)).toBeLessThanOrEqual(Math.max(...logPerplexities));
  expect(mean(found)).toBeGreaterThan(0.98 * Math.min(...logPerplexities));
});

it('tells apart topics with no word in common, in a wide vocabulary, and learns their prior', async () => {
  const words = [
    [1, 500, 9000],
    [7, 20_000, 29_999],
  ];
  const rows = Array.from({ length: 80 }, (_, i) => ({
    features: Vectors.sparse(30_000, words[Number(i % 4 === 0)], [9, 6, 3]),
  }));
  const df = await frameOf(rows);
  // From some starts one topic takes every document, so the fit with the best bound is kept.
  const models = await Promise.all(
    [0, 1, 2, 3].map((seed) =>
      new LDA({ seed, k: 2, subsamplingRate: 0.5, learningOffset: 1, topicConcentration: 0.001 }).fit(df),
    ),
  );
  const bounds = await Promise.all(models.map((each) => each.logLikelihood(df)));
  const model = models[bounds.indexOf(Math.max(...bounds))];
  const common = model.transformRow(rows[1]).topicDistribution.argmax();
  const topics = model.describeTopics(3);
  expect([topics[common].termIndices, topics[1 - common].termIndices]).toEqual(words);
  expect(model.estimatedDocConcentration.argmax()).toBe(common);
});

it.each([
  [{}, [[1, -1]], /has -1 in slot 1 at row 1/],
  [{}, [[0, 0]], /No document with words/],
  [{ optimizer: 'em' }, [[1, 1]], /Set optimizer to "online"/],
  [{ docConcentration: [1, 1] }, [[1, 1]], /one for each of 10 topics/],
] as const)('refuses %o on %j', async (params, rows, message) => {
  await expect(new LDA(params).fit(await frameOf(featureRows(rows)))).rejects.toThrow(message);
});
