// Past 10,000 rows the grower uses blocks, subtraction, and row-major or sparse storage. Plain loops check them all.
import type { Tree } from '@kindling/core';
import { Session } from '@kindling/engine';
import { Vectors } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { crowdFirstArena, expectClose, SMALL_ARENA_BYTES } from '../../../../test/support/index.js';
import { frameOf } from '../support/contract.js';
import { learner, plainLeaf, uniforms } from './rows.js';

const NUM_ROWS = 10_500;

/** Whole-numbered features, so that every possible threshold has a bin. Slot 0 has 300 categories. */
function makeData(seed: number, size: number, density: number) {
  const uniform = uniforms(seed);
  const draw = (slot: number): number => {
    if (uniform() > density) return 0;
    return slot % 3 === 1 && uniform() < 0.2
      ? NaN
      : slot === 0
        ? Math.floor(uniform() * 300)
        : Math.floor(uniform() * 9) - 3;
  };
  const xs = Array.from({ length: NUM_ROWS }, () => Array.from({ length: size }, (_, slot) => draw(slot)));
  const ys = xs.map(
    (x) => (x[0] % 7) / 3 + (Number.isNaN(x[1]) ? -4 : x[1]) + x[size - 1] ** 2 / 9 + 3 * uniform() || 0,
  );
  const vectorOf = (x: number[]) => (density < 1 ? Vectors.dense(x).toSparse() : Vectors.dense(x));
  return {
    xs,
    ys,
    rows: xs.map((x, i) => ({ features: vectorOf(x), label: ys[i], kind: Math.abs(Math.floor(ys[i])) % 5 })),
  };
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The most that any one split lowers the variance: every threshold, with the missing values on either side. */
function bestGain(xs: number[][], ys: number[]): number {
  const total = mean(ys) * ys.length;
  let best = 0;
  for (let slot = 0; slot < xs[0].length; slot++) {
    const groups = new Map<number, { count: number; sum: number }>();
    xs.forEach((x, i) => {
      const { count = 0, sum = 0 } = groups.get(x[slot]) ?? {};
      groups.set(x[slot], { count: count + 1, sum: sum + ys[i] });
    });
    const missing = [...groups].filter(([value]) => Number.isNaN(value));
    const present = [...groups].filter(([value]) => !Number.isNaN(value));
    present.sort(([a, left], [b, right]) => (slot === 0 ? left.sum / left.count - right.sum / right.count : a - b));
    for (const order of [
      [...present, ...missing],
      [...missing, ...present],
    ]) {
      let [count, sum] = [0, 0];
      for (const [, group] of order.slice(0, -1)) {
        [count, sum] = [count + group.count, sum + group.sum];
        const gap = sum / count - (total - sum) / (ys.length - count);
        best = Math.max(best, (count * (ys.length - count) * gap * gap) / ys.length ** 2);
      }
    }
  }
  return best;
}

/** The rows that pass through each node. In pre-order, a node's subtree ends where its right sibling starts. */
function rowsByNode(tree: Tree, xs: number[][]): number[][] {
  const members = Array.from(tree.feature, (): number[] => []);
  xs.forEach((x, row) => {
    const leaf = plainLeaf(tree, x);
    for (let node = 0; ; node = leaf < tree.right[node] ? node + 1 : tree.right[node]) {
      members[node].push(row);
      if (node === leaf) break;
    }
  });
  return members;
}

const common = { categoricalFeatures: { 0: 300 }, maxDepth: 4 };
const shapes = [
  { name: 'dense rows', size: 11, density: 1 },
  { name: 'sparse rows that are binned into columns', size: 4, density: 0.4 },
  { name: 'sparse rows that stay sparse', size: 30, density: 0.05 },
];

it.each(shapes)(
  'finds the best split of every node, and boosts on the true residuals, with $name',
  async ({ size, density }) => {
    const { xs, ys, rows } = makeData(size, size, density);
    const model = await learner('GBTRegressor', { ...common, maxIter: 2, maxMemoryInMB: size % 2 }).fit(
      await frameOf(rows),
    );
    let targets = ys;
    for (const tree of model.data.trees) {
      rowsByNode(tree, xs).forEach((members, node) => {
        const own = members.map((row) => targets[row]);
        expect(tree.rawCount[node]).toBe(members.length);
        expectClose(tree.prediction[node], mean(own), 1e-9);
        if (tree.feature[node] >= 0)
          expectClose(
            tree.gain[node],
            bestGain(
              members.map((row) => xs[row]),
              own,
            ),
            1e-9,
          );
      });
      targets = ys.map((y, row) => 2 * (y - tree.prediction[plainLeaf(tree, xs[row])]));
    }
  },
);

it.each(shapes)('counts the classes of every node of a forest, with $name', async ({ size, density }) => {
  const { xs, rows } = makeData(size + 1, size, density);
  const params = { ...common, labelCol: 'kind', numTrees: 2, bootstrap: false, featureSubsetStrategy: '0.5' };
  const { trees } = (await learner('RandomForestClassifier', params).fit(await frameOf(rows))).data;
  expect(trees[0].feature).not.toEqual(trees[1].feature);
  for (const tree of trees) {
    const countsOf = (members: number[]) =>
      [0, 1, 2, 3, 4].map((kind) => members.filter((row) => rows[row].kind === kind).length);
    expect([...tree.stats]).toEqual(rowsByNode(tree, xs).flatMap(countsOf));
  }
});

it('finds the best cut of each chosen feature, where nodes scan many features by column', async () => {
  const { xs, ys, rows } = makeData(4, 11, 1);
  const params = { ...common, numTrees: 1, bootstrap: false, featureSubsetStrategy: '10' };
  const [tree] = (await learner('RandomForestRegressor', params).fit(await frameOf(rows.slice(0, 900)))).data.trees;
  rowsByNode(tree, xs.slice(0, 900)).forEach((members, node) => {
    const [feature, own] = [tree.feature[node], members.map((row) => ys[row])];
    if (feature < 0) return;
    const onlyThatFeature = members.map((row) => xs[row].map((x, slot) => (slot === feature ? x : 0)));
    expectClose(tree.gain[node], bestGain(onlyThatFeature, own), 1e-9);
  });
});

it('draws features for each node of a forest that subtracts histograms', async () => {
  const { xs, ys, rows } = makeData(2, 6, 1);
  const params = { ...common, numTrees: 3, bootstrap: false, featureSubsetStrategy: '1', maxDepth: 6 };
  const { trees } = (await learner('RandomForestRegressor', params).fit(await frameOf(rows))).data;
  expect(new Set(trees.flatMap((tree) => [...tree.feature])).size).toBe(7);
  for (const tree of trees) {
    const means = rowsByNode(tree, xs).map((members) => mean(members.map((row) => ys[row])));
    expectClose(tree.prediction, means, 1e-9);
  }
});

it('bins values of any spread by the thresholds that it reports', async () => {
  const value = fc.oneof(fc.double(), fc.double({ min: -1, max: 1 }), fc.integer({ min: -9, max: 9 }));
  const usual = fc.integer({ min: -300, max: 300 }).map((step) => step / 7);
  const columns = fc.oneof(
    ...[value, usual].map((each) => fc.array(each, { minLength: 1, maxLength: 700, size: 'max' })),
  );
  const property = fc.asyncProperty(columns, fc.constantFrom(2, 32, 256, 600), async (values, maxBins) => {
    const df = await frameOf(values.map((x, i) => ({ features: Vectors.dense([x]), label: i % 3 })));
    const [tree] = (await learner('DecisionTreeRegressor', { maxBins, maxDepth: 12 }).fit(df)).data.trees;
    expect([...tree.rawCount]).toEqual(
      rowsByNode(
        tree,
        values.map((x) => [x]),
      ).map(({ length }) => length),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

it.each([1, 40])("takes Newton's step in every leaf, with minInstancesPerNode %d", async (minInstancesPerNode) => {
  const { xs, ys, rows } = makeData(3, 20, 1);
  const labels = ys.map((y) => Number(y > 3));
  const losses: number[] = [];
  const params = { ...common, secondOrder: true, maxIter: 3, stepSize: 0.5, regLambda: 7, minInstancesPerNode };
  const df = await frameOf(rows.map((row, i) => ({ ...row, label: labels[i] })));
  const model = await learner('GBTClassifier', params).fit(df, { onProgress: ({ loss }) => losses.push(loss!) });
  const base = Math.log(mean(labels) / (1 - mean(labels)));
  const logOdds = labels.map(() => base);
  model.data.trees.forEach((tree, round) => {
    rowsByNode(tree, xs).forEach((members, node) => {
      if (tree.feature[node] >= 0) return;
      const chances = members.map((row) => 1 / (1 + Math.exp(-logOdds[row])));
      const gradient = mean(members.map((row, i) => labels[row] - chances[i])) * members.length;
      const step = (0.5 * gradient) / (mean(chances.map((p) => p * (1 - p))) * members.length + 7);
      expect(members.length).toBeGreaterThanOrEqual(minInstancesPerNode);
      expectClose(2 * model.treeWeights[round] * tree.prediction[node], step + (round === 0 ? base : 0), 1e-4);
      for (const row of members) logOdds[row] += step;
    });
    const loss = mean(logOdds.map((z, row) => 2 * Math.log1p(Math.exp(labels[row] ? -z : z))));
    expectClose(losses[round + 1], loss, 1e-4);
  });
});

it('predicts any row as a plain walk does, in batches and one at a time', async () => {
  const model = await learner('RandomForestRegressor', { ...common, numTrees: 4 }).fit(
    await frameOf(makeData(5, 5, 1).rows.slice(0, 900)),
  );
  const value = fc.oneof(
    fc.integer({ min: -4, max: 8 }),
    fc.integer({ min: 0, max: 310 }),
    fc.constantFrom(0, NaN, Infinity, -Infinity, 0.5, 2 ** 40),
  );
  const batches = fc.array(fc.array(value, { minLength: 5, maxLength: 5 }), {
    minLength: 40,
    maxLength: 300,
    size: 'max',
  });
  const property = fc.asyncProperty(batches, fc.boolean(), async (xs, sparse) => {
    const rows = xs.map((x) => ({ features: sparse ? Vectors.dense(x).toSparse() : Vectors.dense(x) }));
    const expected = xs.map((x) => mean(model.data.trees.map((tree) => tree.prediction[plainLeaf(tree, x)])));
    expect((await model.transform(await frameOf(rows)).collect()).map(({ prediction }) => prediction)).toEqual(
      expected,
    );
    expect(rows.map(({ features }) => model.predict(features))).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

const REPEATABLE = [
  ['DecisionTreeRegressor', { maxDepth: 9 }],
  ['RandomForestClassifier', { labelCol: 'kind', numTrees: 4 }],
  ['GBTClassifier', { labelCol: 'kind', secondOrder: true, maxIter: 2, subsamplingRate: 0.8 }],
] as const;

it('gives the same bits for any workers, partitions and arenas, and when executors are killed', async () => {
  const { rows } = makeData(9, 12, 1);
  await using session = await Session.create({
    workers: 3,
    partitions: 7,
    logLevel: 'error',
    arenaBytes: SMALL_ARENA_BYTES,
  });
  const df = await session.fromRows(rows).cache();
  using _ballast = crowdFirstArena(session);
  for (const [name, params] of REPEATABLE) {
    const estimator = learner(name, { ...common, ...params });
    const expected = (await estimator.fit(await frameOf(rows))).data.trees;
    let [numStages, kills] = [0, 0];
    const kill = (): void => {
      // An executor that is still starting cannot be killed, so each stage tries until one is.
      if (++numStages >= 7 * (kills + 1) && kills < 2)
        setImmediate(() => (kills += Number(session.killExecutor(numStages % 3))));
    };
    session.on('stageStart', kill);
    expect((await estimator.fit(df)).data.trees).toEqual(expected);
    session.off('stageStart', kill);
    expect(kills).toBeGreaterThan(0);
  }
});
