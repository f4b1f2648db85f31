import { col, defineAggregator, doublesOf, type Batch, type DataFrame } from '@kindling/engine';
import { loadDistributions } from '@kindling/linalg';
import { measureRegression } from '../../evaluation/measure.js';
import type { RegressionMetrics } from '../../evaluation/regression-metrics.js';
import { ModelError } from '../../persistence/errors.js';
import { lazily } from '../summary.js';
import type { LinearWeights } from '../training/problem.js';

/** The params of the model that a summary describes. */
export interface RegressionSummaryParams {
  readonly labelCol: string;
  readonly weightCol?: string;
  readonly predictionCol: string;
  readonly fitIntercept: boolean;
}

/** The least and greatest of the residuals, each times the root of its weight, and the sum of their squares. */
const weighResiduals = defineAggregator(import.meta.url, 'linear.residuals', {
  add({ columns }: Batch) {
    const [residuals, weights] = columns.map((column) => doublesOf(column));
    let [least, greatest, squares] = [Infinity, -Infinity, 0];
    for (let row = 0; row < residuals.length; row++) {
      const residual = weights ? residuals[row] * Math.sqrt(weights[row]) : residuals[row];
      least = Math.min(least, residual);
      greatest = Math.max(greatest, residual);
      squares += residual * residual;
    }
    return { least, greatest, squares };
  },
  merge: (left, right) => ({
    least: Math.min(left.least, right.least),
    greatest: Math.max(left.greatest, right.greatest),
    squares: left.squares + right.squares,
  }),
});

/** How well a linear regression fits some rows. Nothing is computed until it is asked for, so metrics are promises. */
export class LinearRegressionSummary {
  /** The rows, with the model's column. */
  readonly predictions: DataFrame;
  /** The one column `residuals`: each label less its prediction. */
  readonly residuals: DataFrame;
  readonly #estimates: Float64Array;
  readonly #intercepts: number;
  readonly #metrics: () => Promise<RegressionMetrics>;
  readonly #weighted: () => Promise<Record<'least' | 'greatest' | 'squares', number>>;
  readonly #varianceFactors: (() => Promise<Float64Array>) | undefined;

  /** @internal */
  constructor(
    predictions: DataFrame,
    params: RegressionSummaryParams,
    { coefficients, intercepts }: LinearWeights,
    varianceFactors?: () => Promise<Float64Array>,
  ) {
    const { labelCol, predictionCol, weightCol, fitIntercept } = params;
    const residual = col(labelCol).cast('double').minus(col(predictionCol)).alias('residuals');
    const weighted = predictions.select(residual, weightCol ? [col(weightCol).alias('weight')] : []);
    this.predictions = predictions;
    this.residuals = predictions.select(residual);
    this.#intercepts = Number(fitIntercept);
    this.#estimates = new Float64Array(coefficients.length + this.#intercepts).fill(intercepts[0]);
    this.#estimates.set(coefficients);
    this.#metrics = lazily(() => measureRegression(predictions, params, !fitIntercept));
    this.#weighted = lazily(() => weighted.partitions().treeAggregate(weighResiduals, undefined));
    this.#varianceFactors = varianceFactors && lazily(varianceFactors);
  }

  get numInstances(): Promise<number> {
    return this.#metric('numInstances');
  }

  /** The rows, less the coefficients and any intercept. */
  get degreesOfFreedom(): Promise<number> {
    return this.numInstances.then((rows) => rows - this.#estimates.length);
  }

  get explainedVariance(): Promise<number> {
    return this.#metric('explainedVariance');
  }

  get meanAbsoluteError(): Promise<number> {
    return this.#metric('meanAbsoluteError');
  }

  get meanSquaredError(): Promise<number> {
    return this.#metric('meanSquaredError');
  }

  get rootMeanSquaredError(): Promise<number> {
    return this.#metric('rootMeanSquaredError');
  }

  /** Without an intercept, it compares with predicting 0 and not the mean. */
  get r2(): Promise<number> {
    return this.#metric('r2');
  }

  /** R² adjusted for the number of features. */
  get r2adj(): Promise<number> {
    return this.#metrics().then(
      ({ r2, numInstances }) =>
        1 - ((1 - r2) * (numInstances - this.#intercepts)) / (numInstances - this.#estimates.length),
    );
  }

  /** The least and the greatest residual, each times the root of its row's weight. */
  get devianceResiduals(): Promise<number[]> {
    return this.#weighted().then(({ least, greatest }) => [least, greatest]);
  }

  /** One for each coefficient, and then one for any intercept. Only an exact solution's training summary has them. */
  get coefficientStandardErrors(): Promise<number[]> {
    return this.#standardErrors();
  }

  /** Each estimate over its standard error. */
  get tValues(): Promise<number[]> {
    return this.#standardErrors().then((errors) => errors.map((error, j) => this.#estimates[j] / error));
  }

  /** The two-sided p-value of each t-value. */
  get pValues(): Promise<number[]> {
    return Promise.all([this.tValues, this.degreesOfFreedom, loadDistributions()]).then(([values, freedom, tails]) =>
      values.map((t) => (Number.isNaN(t) ? NaN : tails.studentTwoSided(t, freedom))),
    );
  }

  async #metric(name: keyof RegressionMetrics): Promise<number> {
    return (await this.#metrics())[name];
  }

  async #standardErrors(): Promise<number[]> {
    if (!this.#varianceFactors) {
      throw new ModelError(
        'Standard errors need the training summary of an exact solution: the "normal" solver, no L1 penalty, ' +
          'a label that varies, and no constant or collinear columns. Drop the redundant columns, or set a small regParam.',
      );
    }
    const [factors, { squares }, freedom] = await Promise.all([
      this.#varianceFactors(),
      this.#weighted(),
      this.degreesOfFreedom,
    ]);
    return Array.from(this.#estimates, (_, j) => (freedom > 0 ? Math.sqrt((factors[j] * squares) / freedom) : NaN));
  }
}
