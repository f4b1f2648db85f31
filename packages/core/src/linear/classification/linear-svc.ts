import type { Column, DataFrame } from '@kindling/engine';
import { DenseVector, type Vector } from '@kindling/linalg';
import { satisfying } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { CLASSIFIER_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { ClassificationModel } from '../../prediction/classification-model.js';
import type { VectorInput } from '../../prediction/features.js';
import { Predictor } from '../../prediction/predictor.js';
import { marginColumn } from '../margins.js';
import { LINEAR_PARAMS } from '../params.js';
import { readSingleOutput } from '../single-output.js';
import { requireSummary, summaryNames, withHistory, type TrainingHistory } from '../summary.js';
import { fitLinear } from '../training/fit-linear.js';
import { penaltyOf, type LinearWeights } from '../training/problem.js';
import { loadTrainingSet } from '../training/training-set.js';
import { ClassificationSummary } from './classification-summary.js';

const SVC_PARAMS = {
  ...CLASSIFIER_PARAMS,
  ...LINEAR_PARAMS,
  threshold: param.double('Class 1 is predicted when the margin is above this.', {
    default: 0,
    constraint: satisfying('any number but NaN', (value) => !Number.isNaN(value)),
  }),
};

interface SvcData extends LinearWeights {
  readonly summary?: ClassificationSummary & TrainingHistory;
}

/** A linear support vector machine for two classes: the hinge loss with an L2 penalty. */
export class LinearSVC extends Predictor<typeof SVC_PARAMS, LinearSVCModel> {
  static {
    defineStage(this, {
      sparkClass: 'classification.LinearSVC',
      doc: 'A linear support vector machine for two classes: the hinge loss with an L2 penalty.',
      params: SVC_PARAMS,
    });
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<LinearSVCModel> {
    using data = await loadTrainingSet(df, this.params, 'binary');
    // Spark runs OWL-QN with no L1 penalty, for the sake of its line search, which copes with the hinge's corner.
    const penalty = { ...penaltyOf(this.params, data.std), l1: new Float64Array(data.active.length) };
    const startIntercepts = this.params.fitIntercept ? new Float64Array(1) : undefined;
    const problem = { link: 'hinge', outputs: 1, penalty, startIntercepts } as const;
    const { weights, objectiveHistory } = await fitLinear(data, problem, this.params, context);
    const summary = this.copyValues(new LinearSVCModel(weights)).evaluate(df);
    return new LinearSVCModel({ ...weights, summary: withHistory(summary, objectiveHistory) });
  }
}

/** A fitted linear support vector machine. */
export class LinearSVCModel extends ClassificationModel<typeof SVC_PARAMS, SvcData> {
  static {
    defineStage(this, {
      sparkClass: 'classification.LinearSVCModel',
      doc: 'A fitted linear support vector machine.',
      params: SVC_PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<LinearSVCModel> {
    return new this(await readSingleOutput(saved));
  }

  get numClasses(): number {
    return 2;
  }

  get numFeatures(): number {
    return this.data.numFeatures;
  }

  get coefficients(): Vector {
    return new DenseVector(this.data.coefficients);
  }

  get intercept(): number {
    return this.data.intercepts[0];
  }

  /** The history of the fit, and metrics on the training rows. */
  get summary(): ClassificationSummary & TrainingHistory {
    return requireSummary(this.data.summary);
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.data.summary !== undefined;
  }

  /** Metrics on labelled rows. */
  evaluate(df: DataFrame): ClassificationSummary {
    const names = summaryNames(this, ['predictionCol', 'rawPredictionCol']);
    const columns = { ...this.params, ...names, scoreCol: names.rawPredictionCol };
    return new ClassificationSummary(this.transform(df, names), columns);
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const fields = [
      { name: 'coefficients', type: 'vector' },
      { name: 'intercept', type: 'double' },
    ] as const;
    await out.rows(fields, [{ coefficients: this.coefficients, intercept: this.intercept }]);
  }

  /** @internal */
  protected rawColumn(features: Column, input: VectorInput): Column {
    return marginColumn(this.data, 'pair', features, input);
  }

  /** @internal */
  protected override rawThreshold(): number {
    return this.params.threshold;
  }
}
