// The jobs of the partition and many-core studies, on the data of the other suites.
import { ALS, GBTClassifier, LogisticRegression } from 'kindling-ml';
import { dataOf } from './cases.js';

const STUDIES = {
  logistic: {
    dataCase: ['linear', 'logistic-dense'],
    learner: new LogisticRegression({ regParam: 1e-3, maxIter: 20, tol: 0 }),
  },
  als: { dataCase: ['recommendation', 'als-rank-10'], file: 'train.parquet', learner: new ALS({ maxIter: 3 }) },
  trees: {
    dataCase: ['trees', 'boosting-dense'],
    learner: new GBTClassifier({ maxIter: 10, maxDepth: 6, maxBins: 255, secondOrder: true }),
  },
};

/** A case for each job. `partsOf(name, learner, file)` gives its contenders and targets. */
export function studyCases(prefix, title, settings, partsOf) {
  return Promise.all(
    Object.entries(STUDIES).map(async ([subject, { dataCase, file = 'data.parquet', learner }]) => ({
      name: `${prefix}-${subject}`,
      title: `${title} for ${learner.constructor.name}, on the data of ${dataCase[1]}`,
      data: await dataOf(...dataCase, settings),
      runs: 1,
      ...partsOf(`${prefix}-${subject}`, learner, file),
    })),
  );
}
