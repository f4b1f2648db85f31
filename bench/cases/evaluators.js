// The area under the ROC curve of millions of distinct scores, which is a distributed sort.
import { join } from 'node:path';
import { BinaryClassificationEvaluator } from 'kindling-ml';
import { python, scaled } from '../harness/index.js';

async function kindling({ folder, session }) {
  const data = await (await (await session()).read.parquet(join(folder, 'scores.parquet'))).cache();
  const run = () => new BinaryClassificationEvaluator({ numBins: 0 }).evaluate(data);
  return { warm: run, run, quality: (area) => ({ area }) };
}

export default ({ scale }) => [
  {
    name: 'area-under-roc',
    title: 'The exact area under the ROC curve',
    data: { name: 'scores', params: { rows: scaled(3e6, scale) }, make: python('evaluators.py', 'make_scores') },
    contenders: { kindling, sklearn: python('evaluators.py', 'sklearn') },
    quality: { metric: 'area', better: 'higher', within: 1e-9 },
    targets: [{ against: 'sklearn', atLeast: 1 }],
  },
];
