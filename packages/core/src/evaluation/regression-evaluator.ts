import type { DataFrame, Schema } from '@kindling/engine';
import { param } from '../params/param-spec.js';
import { shared } from '../params/shared-params.js';
import { ACCEPT } from '../pipeline/columns.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { defineStage } from '../pipeline/registry.js';
import { measureRegression } from './measure.js';
import { checkScoredColumns, PREDICTION_INPUT } from './scored-columns.js';

/** The member of RegressionMetrics behind each of Spark's metric names. */
const REGRESSION_METRICS = {
  rmse: 'rootMeanSquaredError',
  mse: 'meanSquaredError',
  r2: 'r2',
  mae: 'meanAbsoluteError',
  var: 'explainedVariance',
} as const;

const PARAMS = {
  metricName: param.oneOf(['rmse', 'mse', 'r2', 'mae', 'var'])('The metric. "var" is the explained variance.', {
    default: 'rmse',
  }),
  predictionCol: PREDICTION_INPUT,
  labelCol: shared.labelCol,
  weightCol: shared.weightCol,
  throughOrigin: param.boolean('Whether r2 compares with predicting 0, in place of the mean.', { default: false }),
};

/** Measures how near predicted numbers come to the true ones. */
export class RegressionEvaluator extends Evaluator<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'evaluation.RegressionEvaluator',
      doc: 'Measures how near predicted numbers come to the true ones.',
      params: PARAMS,
    });
  }

  override isLargerBetter(): boolean {
    return this.params.metricName === 'r2' || this.params.metricName === 'var';
  }

  /** @internal */
  checkSchema(schema: Schema): void {
    checkScoredColumns(this, schema, 'predictionCol', ACCEPT.numbers);
  }

  /** @internal */
  protected async measure(df: DataFrame): Promise<number> {
    const { metricName, throughOrigin } = this.params;
    return (await measureRegression(df, this.params, throughOrigin))[REGRESSION_METRICS[metricName]];
  }
}
