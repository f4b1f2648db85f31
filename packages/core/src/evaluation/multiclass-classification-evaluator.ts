import type { DataFrame, Schema } from '@kindling/engine';
import { above, atLeast, inRange } from '../params/constraints.js';
import { param } from '../params/param-spec.js';
import { shared } from '../params/shared-params.js';
import { ACCEPT } from '../pipeline/columns.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { defineStage } from '../pipeline/registry.js';
import { measureLogLoss, measureMulticlass } from './measure.js';
import type { MulticlassMetrics } from './multiclass-metrics.js';
import { checkScoredColumns, PREDICTION_INPUT } from './scored-columns.js';

const FROM_CONFUSION = {
  f1: (metrics) => metrics.weightedFMeasure(),
  accuracy: (metrics) => metrics.accuracy,
  weightedPrecision: (metrics) => metrics.weightedPrecision,
  weightedRecall: (metrics) => metrics.weightedRecall,
  weightedTruePositiveRate: (metrics) => metrics.weightedRecall,
  weightedFalsePositiveRate: (metrics) => metrics.weightedFalsePositiveRate,
  weightedFMeasure: (metrics, _label, beta) => metrics.weightedFMeasure(beta),
  truePositiveRateByLabel: (metrics, label) => metrics.recall(label),
  falsePositiveRateByLabel: (metrics, label) => metrics.falsePositiveRate(label),
  precisionByLabel: (metrics, label) => metrics.precision(label),
  recallByLabel: (metrics, label) => metrics.recall(label),
  fMeasureByLabel: (metrics, label, beta) => metrics.fMeasure(label, beta),
  hammingLoss: (metrics) => metrics.hammingLoss,
} satisfies Record<string, (metrics: MulticlassMetrics, label: number, beta: number) => number>;

const SMALLER_IS_BETTER = ['weightedFalsePositiveRate', 'falsePositiveRateByLabel', 'logLoss', 'hammingLoss'];

const PARAMS = {
  metricName: param.oneOf([...(Object.keys(FROM_CONFUSION) as (keyof typeof FROM_CONFUSION)[]), 'logLoss'])(
    'The metric. Those named "weighted", and f1, average the classes by their sizes.',
    { default: 'f1' },
  ),
  predictionCol: PREDICTION_INPUT,
  labelCol: shared.labelCol,
  weightCol: shared.weightCol,
  probabilityCol: shared.probabilityCol,
  metricLabel: param.double('The class that the "ByLabel" metrics are about.', { default: 0, constraint: atLeast(0) }),
  beta: param.double('How many times as much as precision recall counts, in weightedFMeasure and fMeasureByLabel.', {
    default: 1,
    constraint: above(0),
  }),
  eps: param.double('How near 0 and 1 probabilities may come, in logLoss.', {
    default: 1e-15,
    constraint: inRange(0, 0.5, '()'),
  }),
};

/** Measures how well predicted classes match the true ones. */
export class MulticlassClassificationEvaluator extends Evaluator<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'evaluation.MulticlassClassificationEvaluator',
      doc: 'Measures how well predicted classes match the true ones.',
      params: PARAMS,
    });
  }

  override isLargerBetter(): boolean {
    return !SMALLER_IS_BETTER.includes(this.params.metricName);
  }

  /** @internal */
  checkSchema(schema: Schema): void {
    if (this.params.metricName === 'logLoss') checkScoredColumns(this, schema, 'probabilityCol', ACCEPT.vectors);
    else checkScoredColumns(this, schema, 'predictionCol', ACCEPT.labels);
  }

  /** @internal */
  protected async measure(df: DataFrame): Promise<number> {
    const { metricName, metricLabel, beta, eps } = this.params;
    if (metricName === 'logLoss') return measureLogLoss(df, this.params, eps);
    return FROM_CONFUSION[metricName](await measureMulticlass(df, this.params), metricLabel, beta);
  }
}
