import type { DataFrame, Schema } from '@kindling/engine';
import { atLeast } from '../params/constraints.js';
import { param } from '../params/param-spec.js';
import { shared } from '../params/shared-params.js';
import { ACCEPT, type Accepted } from '../pipeline/columns.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { defineStage } from '../pipeline/registry.js';
import { measureBinary } from './measure.js';
import { checkScoredColumns } from './scored-columns.js';

const PARAMS = {
  metricName: param.oneOf(['areaUnderROC', 'areaUnderPR'])('The metric.', { default: 'areaUnderROC' }),
  rawPredictionCol: param.string('The column of scores: numbers, or vectors whose second entry is the score.', {
    default: 'rawPrediction',
  }),
  labelCol: shared.labelCol,
  weightCol: shared.weightCol,
  numBins: param.int('About how many points the curve is thinned to. 0 keeps a point for each distinct score.', {
    default: 1000,
    constraint: atLeast(0),
  }),
};

const SCORES: Accepted = {
  text: 'numbers or vectors',
  cure: "Name the column of a classifier's raw predictions or probabilities.",
  accepts: (type) => ACCEPT.numbers.accepts(type) || ACCEPT.vectors.accepts(type),
};

/** Measures how well scores rank two classes. A label above 0.5 is positive. */
export class BinaryClassificationEvaluator extends Evaluator<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'evaluation.BinaryClassificationEvaluator',
      doc: 'Measures how well scores rank two classes, by the area under the ROC or the precision-recall curve.',
      params: PARAMS,
    });
  }

  /** @internal */
  checkSchema(schema: Schema): void {
    checkScoredColumns(this, schema, 'rawPredictionCol', SCORES);
  }

  /** @internal */
  protected async measure(df: DataFrame): Promise<number> {
    const { metricName, rawPredictionCol, numBins } = this.params;
    return (await measureBinary(df, { ...this.params, scoreCol: rawPredictionCol }, numBins))[metricName];
  }
}
