import { LinearRegression, LinearSVC, LogisticRegression } from 'kindling-ml';
import { denseRows, textRows } from './tables.js';

const [dense, text] = [denseRows(90, 4), textRows(90, 600)];

/** Each form of each linear learner, with rows that suit it. */
export const LINEAR_STAGES = {
  'binomial LogisticRegression': {
    make: () => new LogisticRegression({ maxIter: 6, threshold: 0.4 }),
    rows: dense,
    iterative: true,
  },
  'sparse LogisticRegression': {
    make: () => new LogisticRegression({ maxIter: 6, regParam: 0.1 }),
    rows: text,
    iterative: true,
  },
  'multinomial LogisticRegression': {
    make: () =>
      new LogisticRegression({
        labelCol: 'classes',
        maxIter: 6,
        regParam: 0.05,
        elasticNetParam: 1,
        thresholds: [1, 2, 3],
      }),
    rows: text,
    iterative: true,
  },
  'dense multinomial LogisticRegression': {
    make: () => new LogisticRegression({ labelCol: 'classes', maxIter: 6 }),
    rows: dense,
  },
  LinearSVC: { make: () => new LinearSVC({ maxIter: 6, regParam: 0.1, threshold: 0.2 }), rows: dense, iterative: true },
  LinearRegression: { make: () => new LinearRegression({ labelCol: 'amount' }), rows: dense },
  'sparse LinearRegression': {
    make: () => new LinearRegression({ solver: 'l-bfgs', maxIter: 6 }),
    rows: text,
    iterative: true,
  },
};
