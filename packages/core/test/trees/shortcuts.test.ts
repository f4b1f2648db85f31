// The search skips features by a bound on their gain, and nodes draw features without visiting them all.
import { PositionalRandom, sumOf, Vectors } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { expectClose } from '../../../../test/support/index.js';
import { drawPlaces } from '../../src/trees/growing/feature-subsets.js';
import { frameOf } from '../support/contract.js';
import { learner, uniforms } from './rows.js';

const [SIZE, LEVELS, L2] = [12, 6, 3];

/** Features that all say little, so that their gains are close. */
function makeData(seed: number, numClasses: number) {
  const uniform = uniforms(seed);
  const draw = (count: number): number => Math.floor(uniform() * count);
  return Array.from({ length: 203 }, () => ({
    x: Array.from({ length: SIZE }, () => draw(LEVELS)),
    y: draw(numClasses),
  }));
}

/** The most that a threshold raises the sum of its sides' scores, over the score of all the rows. */
function bestRise(rows: ReturnType<typeof makeData>, score: (labels: number[]) => number): number {
  const rises = Array.from({ length: SIZE * (LEVELS - 1) }, (_, cut) => {
    const side = (left: boolean) => rows.filter(({ x }) => x[cut % SIZE] <= cut / SIZE === left).map(({ y }) => y);
    return score(side(true)) + score(side(false));
  });
  return Math.max(...rises) - score(rows.map(({ y }) => y));
}

async function rootGain(name: string, params: object, rows: ReturnType<typeof makeData>): Promise<number> {
  const df = await frameOf(rows.map(({ x, y }) => ({ features: Vectors.dense(x), label: y })));
  return (await learner(name, { maxDepth: 1, ...params }).fit(df)).data.trees[0].gain[0];
}

it('finds the best Gini split for any number of classes', async () => {
  const property = fc.asyncProperty(fc.nat(1e6), fc.integer({ min: 2, max: 11 }), async (seed, numClasses) => {
    const rows = makeData(seed, numClasses);
    const agreements = (labels: number[]): number =>
      sumOf(labels.map((label) => labels.filter((other) => other === label).length)) / labels.length;
    const gain = await rootGain('DecisionTreeClassifier', { pruneTree: false }, rows);
    expectClose(gain, bestRise(rows, agreements) / rows.length, 1e-9);
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

it('finds the best second-order split', async () => {
  const property = fc.asyncProperty(fc.nat(1e6), async (seed) => {
    const rows = makeData(seed, 9);
    const mean = sumOf(rows.map(({ y }) => y)) / rows.length;
    const score = (labels: number[]): number => (sumOf(labels) - mean * labels.length) ** 2 / (labels.length + L2);
    const gain = await rootGain('GBTRegressor', { secondOrder: true, maxIter: 1, regLambda: L2 }, rows);
    expectClose(gain, bestRise(rows, score) / rows.length, 1e-5);
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

it('takes the first of equal features, whether or not that one has a bound', async () => {
  const rows = makeData(1, 3).map(({ x, y }) => ({ features: Vectors.dense([x[0], y & 1, y & 1, y & 1]), label: y }));
  const df = await frameOf(rows);
  for (const categoricalFeatures of [{}, { 1: 2 }, { 2: 2 }]) {
    const { data } = await learner('DecisionTreeClassifier', { maxDepth: 1, categoricalFeatures }).fit(df);
    expect(data.trees[0].feature[0]).toBe(1);
  }
});

it('draws every subset of features equally often, and leaves out those that cannot be split', () => {
  const [random, nodes] = [new PositionalRandom(1), 10_000];
  const counts = new Map<string, number>();
  for (let node = 1; node <= nodes; node++) {
    const places = drawPlaces(random, node, 2, 5, 5);
    counts.set(places.join(''), (counts.get(places.join('')) ?? 0) + 1);
    if (node < 50) expect(drawPlaces(random, node, 2, 5, 3)).toEqual(places.filter((place) => place < 3));
  }
  expect([...counts.keys()].sort()).toEqual(['01', '02', '03', '04', '12', '13', '14', '23', '24', '34']);
  // Four standard deviations of a count of 1,000.
  for (const count of counts.values()) expect(Math.abs(count - nodes / 10)).toBeLessThan(120);
});
