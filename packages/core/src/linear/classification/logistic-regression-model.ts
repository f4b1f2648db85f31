import type { Column, DataFrame, Field } from '@kindling/engine';
import { DenseMatrix, DenseVector, type Matrix, type Vector } from '@kindling/linalg';
import { ModelError } from '../../persistence/errors.js';
import { MATRIX_STRUCT, matrixFromStruct, matrixToStruct, type MatrixStruct } from '../../persistence/matrix-struct.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { defineStage } from '../../pipeline/registry.js';
import type { ProbabilityLink } from '../../prediction/class-scores.js';
import { ProbabilisticClassificationModel } from '../../prediction/classification-model.js';
import type { VectorInput } from '../../prediction/features.js';
import { marginColumn } from '../margins.js';
import { requireSummary, summaryNames, type TrainingHistory } from '../summary.js';
import type { LinearWeights } from '../training/problem.js';
import { ClassificationSummary } from './classification-summary.js';
import { binomialThreshold, LOGISTIC_PARAMS, type LogisticParams } from './logistic-params.js';

interface LogisticData extends LinearWeights {
  readonly isMultinomial: boolean;
  readonly summary?: ClassificationSummary & TrainingHistory;
}

interface SavedRow {
  readonly numClasses: number;
  readonly numFeatures: number;
  readonly interceptVector: Vector;
  readonly coefficientMatrix: MatrixStruct;
  readonly isMultinomial: boolean;
}

const SAVED_FIELDS: readonly (Field & { name: keyof SavedRow })[] = [
  { name: 'numClasses', type: 'integer' },
  { name: 'numFeatures', type: 'integer' },
  { name: 'interceptVector', type: 'vector' },
  { name: 'coefficientMatrix', type: MATRIX_STRUCT },
  { name: 'isMultinomial', type: 'boolean' },
];

/** A fitted logistic regression. */
export class LogisticRegressionModel extends ProbabilisticClassificationModel<LogisticParams, LogisticData> {
  static {
    defineStage(this, {
      sparkClass: 'classification.LogisticRegressionModel',
      doc: 'A fitted logistic regression.',
      params: LOGISTIC_PARAMS,
      // Bounds steer only Spark's training.
      ignoredParams: ['lower', 'upper'].flatMap((end) => [`${end}BoundsOnCoefficients`, `${end}BoundsOnIntercepts`]),
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<LogisticRegressionModel> {
    const row = await saved.row<SavedRow>(SAVED_FIELDS.map(({ name }) => name));
    const { numFeatures, numClasses, isMultinomial } = row;
    const matrix = matrixFromStruct(row.coefficientMatrix);
    const intercepts = row.interceptVector.toDense().values;
    const outputs = isMultinomial ? numClasses : 1;
    if (matrix.numRows !== outputs || matrix.numCols !== numFeatures || intercepts.length !== outputs) {
      throw saved.damaged('its coefficients and intercepts do not match its numbers of classes and features');
    }
    return new this({ numFeatures, coefficients: matrix.toDense(true).values, intercepts, isMultinomial });
  }

  get numFeatures(): number {
    return this.data.numFeatures;
  }

  get numClasses(): number {
    return this.data.isMultinomial ? this.data.intercepts.length : 2;
  }

  /** A row for each class, or one row if the model is binomial. */
  get coefficientMatrix(): Matrix {
    const { intercepts, numFeatures, coefficients } = this.data;
    return new DenseMatrix(intercepts.length, numFeatures, coefficients, true).compressed();
  }

  /** An intercept for each row of `coefficientMatrix`. */
  get interceptVector(): Vector {
    return new DenseVector(this.data.intercepts);
  }

  /** A binomial model's coefficients. */
  get coefficients(): Vector {
    return new DenseVector(this.#binomial('coefficientMatrix').coefficients).compressed();
  }

  /** A binomial model's intercept. */
  get intercept(): number {
    return this.#binomial('interceptVector').intercepts[0];
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.data.summary !== undefined;
  }

  /** The history of the fit, and metrics on the training rows. */
  get summary(): ClassificationSummary & TrainingHistory {
    return requireSummary(this.data.summary);
  }

  /** Metrics on labelled rows. */
  evaluate(df: DataFrame): ClassificationSummary {
    const names = summaryNames(this, ['predictionCol', 'probabilityCol']);
    const scoreCol = this.numClasses === 2 ? names.probabilityCol : undefined;
    return new ClassificationSummary(this.transform(df, names), { ...this.params, ...names, scoreCol });
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const { numClasses, numFeatures, interceptVector } = this;
    const coefficientMatrix = matrixToStruct(this.coefficientMatrix);
    const { isMultinomial } = this.data;
    await out.rows(SAVED_FIELDS, [{ numClasses, numFeatures, interceptVector, coefficientMatrix, isMultinomial }]);
  }

  /** @internal */
  protected get link(): ProbabilityLink {
    return this.data.isMultinomial ? 'softmax' : 'logistic';
  }

  /** @internal */
  protected rawColumn(features: Column, input: VectorInput): Column {
    return marginColumn(this.data, this.data.isMultinomial ? 'each' : 'pair', features, input);
  }

  /** @internal */
  protected override rawThreshold(): number | undefined {
    if (this.data.isMultinomial) return undefined;
    const threshold = binomialThreshold(this);
    return Math.log(threshold / (1 - threshold));
  }

  #binomial(instead: string): LogisticData {
    if (!this.data.isMultinomial) return this.data;
    throw new ModelError(`A multinomial model has coefficients and an intercept for each class. Use ${instead}.`);
  }
}
