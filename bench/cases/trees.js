import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  BinaryClassificationEvaluator,
  DecisionTreeClassifier,
  GBTClassifier,
  MulticlassClassificationEvaluator,
  RandomForestClassifier,
} from 'kindling-ml';
import { python, scaled } from '../harness/index.js';

const LEARNERS = { DecisionTreeClassifier, GBTClassifier, RandomForestClassifier };

async function qualityOf({ numClasses }, scored) {
  if (numClasses > 2)
    return { accuracy: await new MulticlassClassificationEvaluator({ metricName: 'accuracy' }).evaluate(scored) };
  return {
    auc: await new BinaryClassificationEvaluator({ rawPredictionCol: 'probability', numBins: 0 }).evaluate(scored),
  };
}

/** A contender that fits the case's learner with `options` on top of its params, on one in `oneIn` of the rows. */
function kindlingWith(options, oneIn = 1) {
  return async ({ folder, params: { learner, ...params }, session }) => {
    const { read } = await session();
    const all = await read.parquet(join(folder, 'data.parquet'));
    const data = await (oneIn === 1 ? all : all.sample(false, 1 / oneIn, 1).repartition(4)).cache();
    const test = await read.parquet(join(folder, 'test.parquet'));
    const categoricalFeatures = JSON.parse(readFileSync(join(folder, 'categories.json'), 'utf8'));
    const estimator = new LEARNERS[learner]({ ...params, ...options, categoricalFeatures });
    return {
      warm: () => estimator.fit(data.limit(20_000)),
      run: () => estimator.fit(data),
      quality: (model) => qualityOf(model, model.transform(test)),
    };
  };
}

const peer = (name) => python('trees.py', name);
/** What `kindling train` sets. Spark's own order of categories and its pruning cost no less time. */
const BEST = { categoryOrder: 'rate', pruneTree: false };
const BOOSTING = { learner: 'GBTClassifier', maxIter: 100, maxDepth: 6, maxBins: 255, stepSize: 0.1 };

const BAGGED = {
  contenders: { kindling: kindlingWith(BEST), sklearn: peer('sklearn'), spark: peer('spark') },
  targets: [
    { against: 'spark', atLeast: 10 },
    { against: 'sklearn', atLeast: 3 },
  ],
};

function casesOn(name, title, data, maxBins) {
  const bagged = { ...BAGGED, data, quality: { metric: 'auc', better: 'higher', within: 0.01 } };
  const boosted = { data, params: BOOSTING, quality: { metric: 'auc', better: 'higher', within: 0.002 } };
  const secondOrder = kindlingWith({ secondOrder: true });
  return [
    {
      ...bagged,
      name: `tree-${name}`,
      title: `One tree of depth 10, ${title}`,
      params: { learner: 'DecisionTreeClassifier', maxDepth: 10, maxBins },
    },
    {
      ...bagged,
      name: `forest-${name}`,
      title: `A forest of 50 trees of depth 10, ${title}`,
      params: { learner: 'RandomForestClassifier', numTrees: 50, maxDepth: 10, maxBins },
    },
    {
      ...boosted,
      name: `boosting-${name}`,
      title: `100 boosted trees of depth 6, ${title}`,
      contenders: { kindling: secondOrder, lightgbm: peer('lightgbm'), xgboost: peer('xgboost') },
      targets: [{ against: ['lightgbm', 'xgboost'], atLeast: 1.2 }],
    },
    {
      ...boosted,
      name: `spark-boosting-${name}`,
      title: `100 trees of Spark's first-order boosting, ${title}`,
      contenders: { kindling: kindlingWith({}), spark: peer('spark') },
      targets: [{ against: 'spark', atLeast: 10 }],
    },
  ];
}

export default ({ scale }) => {
  const dense = { name: 'trees-dense', params: { rows: scaled(1e6, scale) }, make: peer('make_dense') };
  const flights = { name: 'trees-flights', params: { rows: scaled(2.9e6, scale) }, make: peer('make_flights') };
  return [
    ...casesOn('dense', '1M x 28', dense, 32),
    // Spark needs a bin for each of the 229 airports.
    ...casesOn('flights', '3M flights', flights, 255),
    {
      ...BAGGED,
      name: 'forest-fashion',
      title: 'A forest of 50 trees of depth 10, Fashion-MNIST (60k x 784, 10 classes)',
      data: {
        name: 'trees-fashion',
        params: { rows: scaled(6e4, scale, 1000), testRows: scaled(1e4, scale, 2000) },
        make: peer('make_fashion'),
      },
      params: { learner: 'RandomForestClassifier', numTrees: 50, maxDepth: 10, maxBins: 32 },
      quality: { metric: 'accuracy', better: 'higher', within: 0.01 },
    },
    {
      name: 'boosting-growth',
      title: '100 boosted trees on 1M rows, and on a tenth of them',
      data: dense,
      params: BOOSTING,
      contenders: {
        kindling: kindlingWith({ secondOrder: true }),
        'kindling-tenth': kindlingWith({ secondOrder: true }, 10),
      },
      targets: [
        {
          name: 'time for ten times the rows',
          value: (results) => results.kindling.median / results['kindling-tenth'].median,
          atMost: 12,
        },
      ],
    },
  ];
};
