// Against mljs, on data small enough for it. It has one thread, and is given plain arrays, which is not timed.
import { join } from 'node:path';
import * as ml from 'kindling-ml';
import { python, scaled } from '../harness/index.js';
import { importMljs } from '../harness/mljs.js';

const TEST_ROWS = 10_000;
const LOSS_WITHIN = 1e-6;
const MOST_STEPS = 256;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const dot = (left, right) => left.reduce((sum, value, i) => sum + value * right[i], 0);
const testRows = async (session, folder) => (await session.read.parquet(join(folder, 'test.parquet'))).limit(TEST_ROWS);

function kindlingWith(Learner, quality) {
  return async ({ folder, params, session }) => {
    const data = await (await (await session()).read.parquet(join(folder, 'data.parquet'))).cache();
    const run = () => new Learner(params).fit(data);
    const first = await quality(await run(), data.session, folder);
    return { run, notes: first.loss && first, quality: (model) => quality(model, data.session, folder) };
  };
}

async function accuracy(model, session, folder) {
  const evaluator = new ml.MulticlassClassificationEvaluator({ metricName: 'accuracy' });
  return { accuracy: await evaluator.evaluate(model.transform(await testRows(session, folder))) };
}

async function arraysOf(df) {
  const rows = await df.collect();
  return { X: rows.map(({ features }) => Array.from(features.toArray())), y: rows.map(({ label }) => label) };
}

/** `jobOf` is given the package's exports, the training rows, and the contender's context. */
function mljsWith(name, jobOf) {
  return async (context) => {
    const [library, session] = [await importMljs(name), await context.session()];
    const rows = await arraysOf(await session.read.parquet(join(context.folder, 'data.parquet')));
    const test = async () => arraysOf(await testRows(session, context.folder));
    return { versions: library.versions, ...(await jobOf(library, rows, { ...context, test })) };
  };
}

function classifierJob(create, { X, y }, test) {
  const fit = (rows) => {
    const model = create();
    model.train(X.slice(0, rows), y.slice(0, rows));
    return model;
  };
  const quality = async (model) => {
    const held = await test();
    return { accuracy: mean(model.predict(held.X).map((label, i) => Number(label === held.y[i]))) };
  };
  return { warm: () => fit(50), run: () => fit(X.length), quality };
}

// Its default threshold of gain would stop the trees far short of their depth.
const treeOptions = ({ maxDepth }) => ({ maxDepth, gainThreshold: 0 });

const tree = mljsWith('ml-cart', ({ DecisionTreeClassifier }, rows, { params, test }) =>
  classifierJob(() => new DecisionTreeClassifier(treeOptions(params)), rows, test),
);

/** It draws features for each tree and not for each node, so a tree needs more of them than their square root. */
const forest = mljsWith('ml-random-forest', ({ RandomForestClassifier }, rows, { params, test }) => {
  const options = { nEstimators: params.numTrees, maxFeatures: 0.5, replacement: false, noOOB: true };
  return classifierJob(() => new RandomForestClassifier({ ...options, treeOptions: treeOptions(params) }), rows, test);
});

/** Gradient descent, with a column of ones for an intercept, and the fewest steps that reach Kindling's loss. */
const logistic = mljsWith('ml-logistic-regression', async ({ default: Logistic }, { X, y }, { notes }) => {
  const { Matrix } = await importMljs('ml-matrix');
  const rows = X.map((row) => [...row, 1]);
  const [features, labels] = [new Matrix(rows), Matrix.columnVector(y)];
  const fit = (numSteps) => {
    // The curvature is about rows / 6 here, and its inverse is the best step.
    const model = new Logistic({ numSteps, learningRate: 6 / rows.length });
    model.train(features, labels);
    return model;
  };
  const lossOf = ({ classifiers }) => {
    const weights = classifiers[0].weights.to1DArray();
    return mean(rows.map((row, i) => Math.log1p(Math.exp((1 - 2 * y[i]) * dot(weights, row)))));
  };
  let steps = 1;
  while (steps < MOST_STEPS && lossOf(fit(steps)) > notes.kindling.loss * (1 + LOSS_WITHIN))
    steps = Math.ceil(1.1 * steps);
  return { run: () => fit(steps), notes: { steps }, quality: (model) => ({ loss: lossOf(model) }) };
});

const regression = mljsWith('ml-regression-multivariate-linear', ({ default: Regression }, { X, y }) => {
  const targets = y.map((value) => [value]);
  const run = () => new Regression(X, targets, { statistics: false });
  const quality = (model) => ({ rmse: Math.sqrt(mean(model.predict(X).map(([value], i) => (value - y[i]) ** 2))) });
  return { warm: run, run, quality };
});

const kmeans = mljsWith('ml-kmeans', (library, { X }, { params: { k, maxIter, seed } }) => {
  const fit = (rows) =>
    library.kmeans(rows, k, { maxIterations: maxIter, tolerance: 0, initialization: 'random', seed });
  const squaredGap = (row, centre) => row.reduce((sum, value, j) => sum + (value - centre[j]) ** 2, 0);
  const quality = ({ clusters, centroids }) => ({
    cost: X.length * mean(X.map((row, i) => squaredGap(row, centroids[clusters[i]]))),
  });
  return { warm: () => fit(X.slice(0, 1000)), run: () => fit(X), quality };
});

export default ({ scale, quick }) => {
  const dataSet = (name, file, make, rows, shape) => ({
    name,
    params: { rows: scaled(rows, scale, 300), ...shape },
    make: python(file, make),
  });
  const classes = (rows) => dataSet('trees-dense', 'trees.py', 'make_dense', rows);
  const byAccuracy = { metric: 'accuracy', better: 'higher', within: 0.02 };
  const oneTree = {
    // mljs tries every threshold, so there is a bin for each row of the small case.
    params: { maxDepth: 5, maxBins: 2000 },
    contenders: { kindling: kindlingWith(ml.DecisionTreeClassifier, accuracy), mljs: tree },
    quality: byAccuracy,
  };
  const cases = [
    {
      name: 'mljs-logistic',
      title: 'Logistic regression, 50k x 28',
      data: classes(5e4),
      contenders: {
        kindling: kindlingWith(ml.LogisticRegression, ({ summary }) => ({ loss: summary.objectiveHistory.at(-1) })),
        mljs: logistic,
      },
      quality: { metric: 'loss', better: 'lower', within: LOSS_WITHIN },
    },
    {
      name: 'mljs-regression',
      title: 'Linear regression, 50k x 100',
      data: dataSet('amounts', 'linear.py', 'make_amounts', 5e4, { size: 100 }),
      contenders: {
        kindling: kindlingWith(ml.LinearRegression, async ({ summary }) => ({
          rmse: await summary.rootMeanSquaredError,
        })),
        mljs: regression,
      },
      quality: { metric: 'rmse', better: 'lower', within: 1e-9 },
    },
    {
      name: 'mljs-kmeans',
      title: 'KMeans, 100k x 50, k 20, 20 iterations',
      data: dataSet('blobs', 'kmeans.py', 'make_blobs', 1e5, { columns: 50, blobs: 200, spread: 1 }),
      params: { k: 20, maxIter: 20, tol: 0, seed: 1 },
      contenders: {
        kindling: kindlingWith(ml.KMeans, ({ summary }) => ({ cost: summary.trainingCost })),
        mljs: kmeans,
      },
      quality: { metric: 'cost', better: 'lower', within: 0.01 },
    },
    { ...oneTree, name: 'mljs-tree', title: 'One tree of depth 5, 2,000 x 28', data: classes(2000) },
    { ...oneTree, name: 'mljs-tree-large', title: 'One tree of depth 5, 50k x 28', data: classes(5e4) },
    {
      name: 'mljs-forest',
      title: 'A forest of 20 trees of depth 5, 1,000 x 28',
      data: classes(1000),
      params: { numTrees: 20, maxDepth: 5, maxBins: 255 },
      contenders: { kindling: kindlingWith(ml.RandomForestClassifier, accuracy), mljs: forest },
      quality: byAccuracy,
    },
  ];
  const common = { limitSeconds: { mljs: quick ? 2 : 30 }, targets: [{ against: 'mljs', atLeast: 1 }] };
  return cases.map((each) => ({ ...each, ...common }));
};
