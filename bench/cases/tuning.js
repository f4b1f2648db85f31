import { join } from 'node:path';
import { python, scaled } from '../harness/index.js';

async function kindling({ folder, params, session }) {
  const library = await import('kindling-ml');
  const rows = await (await (await session()).read.parquet(join(folder, 'texts.parquet'))).cache();
  const hashing = new library.HashingTF({ inputCol: 'words', outputCol: 'features' });
  const learner = new library.LogisticRegression({ maxIter: params.maxIter });
  const tuner = new library.CrossValidator({
    estimator: new library.Pipeline({
      stages: [new library.Tokenizer({ inputCol: 'text', outputCol: 'words' }), hashing, learner],
    }),
    estimatorParamMaps: new library.ParamGridBuilder()
      .addGrid(hashing.getParam('numFeatures'), params.numFeatures)
      .addGrid(learner.getParam('regParam'), params.regParam)
      .build(),
    evaluator: new library.BinaryClassificationEvaluator(),
    foldCol: 'fold',
    parallelism: 2,
  });
  return {
    warm: () => tuner.fit(rows.limit(3000)),
    run: () => tuner.fit(rows),
    quality: (model) => ({ auc: Math.max(...model.avgMetrics) }),
  };
}

export default ({ scale }) => [
  {
    name: 'text-search',
    title: 'Cross-validation of a text pipeline: 100k documents, 3 folds, 12 candidates',
    data: { name: 'texts', params: { rows: scaled(1e5, scale, 3000) }, make: python('tuning.py', 'make_texts') },
    params: { maxIter: 10, numFeatures: [2 ** 10, 2 ** 14, 2 ** 18], regParam: [1, 0.1, 0.01, 0.001] },
    contenders: { kindling, sklearn: python('tuning.py', 'sklearn'), spark: python('tuning.py', 'spark') },
    quality: { metric: 'auc', better: 'higher', within: 0.002 },
    targets: [
      { against: 'spark', atLeast: 10 },
      { against: 'sklearn', atLeast: 1 },
    ],
  },
];
