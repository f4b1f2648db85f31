export { ClassificationSummary } from './classification/classification-summary.js';
export { LinearSVC, LinearSVCModel } from './classification/linear-svc.js';
export { LogisticRegression } from './classification/logistic-regression.js';
export { LogisticRegressionModel } from './classification/logistic-regression-model.js';
export { LinearRegression } from './regression/linear-regression.js';
export { LinearRegressionModel } from './regression/linear-regression-model.js';
export { LinearRegressionSummary } from './regression/regression-summary.js';
export type { TrainingHistory } from './summary.js';
