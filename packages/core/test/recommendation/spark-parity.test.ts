import { ALS, ALSModel, RankingEvaluator } from '@kindling/core';
import type { DataFrame, Row } from '@kindling/engine';
import { describe, expect, it } from 'vitest';
import { expectClose, hasSharedData, sharedFile } from '../../../../test/support/index.js';
import { frameOf } from '../support/contract.js';
import { dot, trainingLoss, type Factors } from './reference.js';
import { factorsOf, fixture, RATINGS } from './support.js';

const fit = async (name: string): Promise<ALSModel> =>
  new ALS({ ...fixture.fits[name].params, trackLoss: true }).fit(await frameOf(RATINGS));
const sparkFactors = (name: string): [Factors, Factors] => [
  new Map(fixture.fits[name].users),
  new Map(fixture.fits[name].items),
];

describe('ALS beside Spark', () => {
  it('has the same defaults', () => {
    expect(new ALS().params).toMatchObject({ ...fixture.defaults, seed: fixture.defaultSeed });
  });

  it('starts from the same factors', async () => {
    const ours = await factorsOf(await fit('start'));
    for (const [side, theirs] of sparkFactors('start').entries()) {
      expect([...ours[side].keys()]).toEqual([...theirs.keys()]);
      expectClose([...ours[side].values()], [...theirs.values()], 2e-7);
    }
  });

  it.each(['explicit', 'lightPenalty', 'implicit'])('predicts every pair within 1e-3: %s', async (name) => {
    const model = await fit(name);
    const [users, items] = sparkFactors(name);
    const pairs = [...users.keys()].flatMap((user) => [...items.keys()].map((item) => ({ user, item })));
    const rows = await model.transform(await frameOf(pairs)).collect();
    expectClose(
      rows.map((row) => row.prediction),
      pairs.map(({ user, item }) => dot(users.get(user)!, items.get(item)!)),
      1e-3,
    );
  });

  it.each(['nonnegative', 'implicitNonnegative'])(
    'reaches a loss no worse, to the precision of floats: %s',
    async (name) => {
      const { params } = fixture.fits[name];
      const ours = await factorsOf(await fit(name));
      expect(Math.min(...ours.flatMap((side) => [...side.values()].flat()))).toBe(0);
      expect(
        trainingLoss(params, RATINGS, ...ours) / trainingLoss(params, RATINGS, ...sparkFactors(name)),
      ).toBeLessThan(1 + 1e-6);
    },
  );

  it.each(['explicit', 'implicit'])('reports the objective, which never rises: %s', async (name) => {
    const history = (await fit(name)).summary.objectiveHistory;
    expect(history).toHaveLength(10);
    expect(history).toEqual(history.toSorted((a, b) => b - a));
    expect(history.at(-1)).toBeCloseTo(trainingLoss(fixture.fits[name].params, RATINGS, ...sparkFactors(name)), 4);
  });

  it('recommends the same items and users', async () => {
    const model = await fit('explicit');
    const lists = async (df: DataFrame): Promise<unknown[]> =>
      (await df.collect()).map((row) => [Object.values(row)[0], (row.recommendations as Row[]).map(Object.values)]);
    expectClose(await lists(model.recommendForAllUsers(3)), fixture.forUsers, 1e-3);
    expectClose(await lists(model.recommendForAllItems(2)), fixture.forItems, 1e-3);
  });

  it.skipIf(!hasSharedData)('loads a model that Spark 3.0 saved', async () => {
    const model = await ALSModel.load(sharedFile('spark-models/als-3.0.2'));
    const [users, items] = await factorsOf(model);
    const [[user, x]] = users;
    const [best] = model.recommend(user as number, 1);
    expect(best.rating).toBeCloseTo(Math.max(...[...items.values()].map((y) => dot(x, y))), 4);
    expect(() => model.foldIn([best])).toThrow(/Give foldIn the regParam/);
    expect(model.foldIn([best], { regParam: 0.1 })).toHaveLength(model.rank);
  });
});

describe('RankingEvaluator', () => {
  const rows = fixture.ranking.rows.map(([prediction, label]) => ({ prediction, label }));

  it.each(fixture.ranking.metrics)("gives Spark's %s at %i", async (metricName, k, expected) => {
    expect(await new RankingEvaluator({ metricName, k }).evaluate(await frameOf(rows))).toBeCloseTo(expected, 12);
  });

  it('takes recommendations, and string ids', async () => {
    const df = await frameOf([
      {
        prediction: [
          { item: 'a', rating: 2 },
          { item: 'b', rating: 1 },
        ],
        label: ['b'],
      },
    ]);
    expect(await new RankingEvaluator().evaluate(df)).toBe(0.5);
  });

  it.each([
    [[{ prediction: [1], label: ['1'] }], /one lists strings and the other numbers/],
    [[{ prediction: 1, label: [1] }], /must hold lists/],
    [[rows[0], { prediction: [1], label: null }], /"label" holds a null/],
    [[{ prediction: [1, null], label: [1] }], /null id/],
  ])('refuses %j', async (bad, message) => {
    await expect(new RankingEvaluator().evaluate(await frameOf(bad))).rejects.toThrow(message);
  });

  it('refuses no rows', async () => {
    await expect(new RankingEvaluator().evaluate((await frameOf(rows)).limit(0))).rejects.toThrow(/no rows/);
  });
});
