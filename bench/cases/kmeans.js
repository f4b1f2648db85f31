import { join } from 'node:path';
import { KMeans } from 'kindling-ml';
import { python, scaled } from '../harness/index.js';

const kindlingWith =
  (options) =>
  async ({ folder, params, session }) => {
    const data = await (await (await session()).read.parquet(join(folder, 'data.parquet'))).cache();
    const run = () => new KMeans({ ...params, ...options }).fit(data);
    return { warm: run, run, quality: ({ summary }) => ({ cost: summary.trainingCost, iterations: summary.numIter }) };
  };

const peer = (name) => python('kmeans.py', name);

export default ({ scale }) => [
  {
    name: 'kmeans',
    title: 'KMeans, 50 features, k 20, 20 iterations',
    data: {
      name: 'blobs',
      params: { rows: scaled(1e6, scale), columns: 50, blobs: 200, spread: 1 },
      make: peer('make_blobs'),
    },
    params: { k: 20, maxIter: 20, tol: 0, seed: 1 },
    contenders: {
      kindling: kindlingWith({}),
      'kindling-random': kindlingWith({ initMode: 'random' }),
      spark: peer('spark'),
      sklearn: peer('sklearn'),
      'sklearn-random': peer('sklearn_random'),
      'sklearn-floats': peer('sklearn_floats'),
      'sklearn-elkan': peer('sklearn_elkan'),
    },
    quality: { metric: 'cost', better: 'lower', within: 0.01 },
    targets: [
      { against: 'spark', atLeast: 10 },
      { against: ['sklearn', 'sklearn-random', 'sklearn-floats', 'sklearn-elkan'], atLeast: 1 },
      { of: 'kindling-random', against: ['sklearn-random', 'sklearn-floats'], atLeast: 1 },
    ],
  },
];
