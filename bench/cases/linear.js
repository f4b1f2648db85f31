import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { python, scaled } from '../harness/index.js';

/** Every contender runs the fewest iterations that bring its loss this near to the least. */
const WITHIN = 1e-6;
const peer = (name) => python('linear.py', name);

async function cachedData({ folder, session }, options) {
  return (await (await session(options)).read.parquet(join(folder, 'data.parquet'))).cache();
}

function logistic({ solver = 'l-bfgs', workers } = {}) {
  return async (context) => {
    const { LogisticRegression } = await import('kindling-ml');
    const data = await cachedData(context, workers && { workers });
    const cachedMB = Math.round(data.session.memory.used / 1e6);
    const goal = JSON.parse(readFileSync(join(context.folder, 'optimum.json'), 'utf8')).loss * (1 + WITHIN);
    const learner = new LogisticRegression({ regParam: context.params.regParam, solver, tol: 0, maxIter: 1024 });
    const reached = new AbortController();
    const onProgress = ({ iteration, loss }) => {
      if (!(loss <= goal)) return;
      learner.set('maxIter', iteration);
      reached.abort();
    };
    await learner.fit(data, { onProgress, signal: reached.signal }).catch((error) => {
      if (!reached.signal.aborted) throw error;
    });
    return {
      run: () => learner.fit(data),
      notes: { iterations: learner.get('maxIter'), cachedMB },
      quality: (model) => ({ loss: model.summary.objectiveHistory.at(-1) }),
    };
  };
}

async function regression(context) {
  const { LinearRegression } = await import('kindling-ml');
  const data = await cachedData(context);
  // Spark's fit also computes the training metrics, so they are timed here too.
  const run = async () => (await new LinearRegression().fit(data)).summary.rootMeanSquaredError;
  return { warm: run, run, quality: (rmse) => ({ rmse }) };
}

async function largeLogistic({ params, session: createSession }) {
  const { LogisticRegression } = await import('kindling-ml');
  const { randomRows } = await import('../tasks/random-rows.js');
  const session = await createSession();
  const seeds = Array.from({ length: params.partitions }, (_, seed) => seed);
  const batches = session.parallelize(seeds).mapPartitions(randomRows, { rows: 32_768, size: 128 });
  const fields = [
    { name: 'label', type: 'double' },
    { name: 'features', type: 'vector' },
  ];
  const data = await session.fromPartitions(batches, fields).cache();
  const errorOf = ({ coefficients }) =>
    Math.max(...coefficients.toArray().map((value, j) => Math.abs(value - ([2, -2][j] ?? 0))));
  return {
    run: () => new LogisticRegression().fit(data),
    notes: { cachedMB: Math.round(session.memory.used / 1e6) },
    quality: (model) => ({ iterations: model.summary.totalIterations, coefficientError: errorOf(model) }),
  };
}

const peakMemory = {
  name: 'peak memory over (1.3 x cached data + 300 MB)',
  value: ({ kindling }) => kindling.peakBytes / 1e6 / (1.3 * kindling.notes.cachedMB + 300),
  atMost: 1,
};

function logisticCase(name, title, { make = 'make_classes', ...shape }, contenders, targets) {
  const solvers = Object.keys(contenders).filter((contender) => contender.startsWith('sklearn'));
  const best = 'kindling-newton' in contenders ? ['kindling', 'kindling-newton'] : 'kindling';
  return {
    name,
    title,
    data: { name, params: shape, make: peer(make) },
    params: { regParam: shape.regParam, within: WITHIN },
    contenders: { kindling: logistic(), ...contenders, spark: peer('spark_logistic') },
    quality: { metric: 'loss', better: 'lower', within: WITHIN },
    targets: [
      ...[...new Set(['kindling', best])].map((of) => ({ of, against: 'spark', atLeast: 10 })),
      { against: 'sklearn-lbfgs', atLeast: 1.3 },
      { of: best, against: solvers, atLeast: 2 },
      ...targets,
    ],
  };
}

const anyShape = { 'sklearn-lbfgs': peer('sklearn_lbfgs'), 'sklearn-newton-cg': peer('sklearn_newton_cg') };
const tall = {
  'kindling-newton': logistic({ solver: 'newton' }),
  ...anyShape,
  'sklearn-newton-cholesky': peer('sklearn_newton_cholesky'),
};

export default ({ scale, quick }) => [
  logisticCase(
    'logistic-dense',
    'Logistic regression, 1M x 100 correlated columns',
    { rows: scaled(1e6, scale, 5000), size: 100, regParam: 1e-3 },
    { 'kindling-1-worker': logistic({ workers: 1 }), ...tall },
    [{ against: 'kindling-1-worker', atLeast: 1.8 }, peakMemory],
  ),
  logisticCase(
    'logistic-sparse',
    'Logistic regression, 500k hashed documents x 2^18',
    { rows: scaled(5e5, scale, 5000), size: 2 ** 18, sparse: true, regParam: 1e-2 },
    anyShape,
    [peakMemory],
  ),
  logisticCase(
    'logistic-multinomial',
    'Multinomial logistic regression, 200k x 100 correlated columns, 10 classes',
    { rows: scaled(2e5, scale, 5000), size: 100, classes: 10, regParam: 1e-3 },
    tall,
    [],
  ),
  {
    ...logisticCase(
      'logistic-fashion',
      'Multinomial logistic regression, Fashion-MNIST (60k x 784, 10 classes)',
      { make: 'make_fashion', rows: scaled(6e4, scale, 2000), regParam: 1e-2 },
      { 'kindling-newton': tall['kindling-newton'], ...anyShape },
      [],
    ),
    // Few rows need more iterations, so it takes a minute at any scale.
    onRequest: quick,
  },
  {
    name: 'logistic-6gib',
    title: 'Logistic regression on 6 GiB of dense rows, more than one arena holds',
    params: { partitions: scaled(192, scale, 4) },
    contenders: { kindling: largeLogistic },
    runs: 1,
    targets: [
      peakMemory,
      {
        name: 'largest error of a coefficient',
        value: ({ kindling }) => kindling.quality.coefficientError,
        atMost: 0.01 / Math.sqrt(scale),
      },
    ],
  },
  {
    name: 'linear-regression',
    title: 'Linear regression, 1M x 100',
    data: { name: 'amounts', params: { rows: scaled(1e6, scale, 5000), size: 100 }, make: peer('make_amounts') },
    contenders: { kindling: regression, sklearn: peer('sklearn_regression'), spark: peer('spark_regression') },
    quality: { metric: 'rmse', better: 'lower', within: 1e-9 },
    targets: [
      { against: 'spark', atLeast: 10 },
      { against: 'sklearn', atLeast: 1 },
    ],
  },
];
