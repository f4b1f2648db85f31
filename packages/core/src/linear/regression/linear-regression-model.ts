import type { Column, DataFrame } from '@kindling/engine';
import { DenseVector, type Vector } from '@kindling/linalg';
import { above } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { PREDICTOR_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { defineStage } from '../../pipeline/registry.js';
import type { VectorInput } from '../../prediction/features.js';
import { PredictionModel } from '../../prediction/predictor.js';
import { marginColumn } from '../margins.js';
import { elasticNetParam, LINEAR_PARAMS } from '../params.js';
import { readSingleOutput } from '../single-output.js';
import { requireSummary, summaryNames, type TrainingHistory } from '../summary.js';
import type { LinearWeights } from '../training/problem.js';
import { LinearRegressionSummary } from './regression-summary.js';

/** The params of LinearRegression and its model. */
export const REGRESSION_PARAMS = {
  ...PREDICTOR_PARAMS,
  ...LINEAR_PARAMS,
  elasticNetParam,
  solver: param.oneOf(['auto', 'normal', 'l-bfgs'])('With auto, the normal equations serve for up to 4096 features.', {
    default: 'auto',
  }),
  loss: param.oneOf(['squaredError', 'huber'])('The loss. Huber models load and predict, but only Spark fits them.', {
    default: 'squaredError',
  }),
  epsilon: param.double('Where the Huber loss turns from squared to linear.', { default: 1.35, constraint: above(1) }),
};

interface RegressionData extends LinearWeights {
  readonly scale?: number;
  readonly summary?: LinearRegressionSummary & TrainingHistory;
}

/** A fitted linear regression. */
export class LinearRegressionModel extends PredictionModel<typeof REGRESSION_PARAMS, RegressionData> {
  static {
    defineStage(this, {
      sparkClass: 'regression.LinearRegressionModel',
      doc: 'A fitted linear regression.',
      params: REGRESSION_PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<LinearRegressionModel> {
    return new this(await readSingleOutput(saved));
  }

  get coefficients(): Vector {
    return new DenseVector(this.data.coefficients);
  }

  get intercept(): number {
    return this.data.intercepts[0];
  }

  /** The scale of the errors in a Huber model, and otherwise 1. */
  get scale(): number {
    return this.data.scale ?? 1;
  }

  get numFeatures(): number {
    return this.data.numFeatures;
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.data.summary !== undefined;
  }

  /** The history of the fit, and metrics and standard errors on the training rows. */
  get summary(): LinearRegressionSummary & TrainingHistory {
    return requireSummary(this.data.summary);
  }

  /** Metrics on labelled rows. */
  evaluate(df: DataFrame): LinearRegressionSummary {
    return this.summarise(df);
  }

  /** @internal */
  summarise(df: DataFrame, varianceFactors?: () => Promise<Float64Array>): LinearRegressionSummary {
    const names = summaryNames(this, ['predictionCol']);
    return new LinearRegressionSummary(
      this.transform(df, names),
      { ...this.params, ...names },
      this.data,
      varianceFactors,
    );
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const fields = [
      { name: 'intercept', type: 'double' },
      { name: 'coefficients', type: 'vector' },
      { name: 'scale', type: 'double' },
    ] as const;
    await out.rows(fields, [
      { intercept: this.intercept, coefficients: this.coefficients.compressed(), scale: this.scale },
    ]);
  }

  /** @internal */
  protected predictionColumn(features: Column, input: VectorInput): Column {
    return marginColumn(this.data, 'value', features, input);
  }
}
