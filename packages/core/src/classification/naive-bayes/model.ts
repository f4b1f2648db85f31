import { applyFunction, type Column } from '@kindling/engine';
import { DenseMatrix, DenseVector, ParamError, type Vector } from '@kindling/linalg';
import { MATRIX_STRUCT, matrixFromStruct, matrixToStruct, type MatrixStruct } from '../../persistence/matrix-struct.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { defineStage } from '../../pipeline/registry.js';
import type { ProbabilityLink } from '../../prediction/class-scores.js';
import { ProbabilisticClassificationModel } from '../../prediction/classification-model.js';
import type { VectorInput } from '../../prediction/features.js';
import { NAIVE_BAYES_PARAMS } from './params.js';
import { rawScores, type NaiveBayesData } from './scores.js';

/** What NaiveBayes learnt. */
export class NaiveBayesModel extends ProbabilisticClassificationModel<typeof NAIVE_BAYES_PARAMS, NaiveBayesData> {
  static {
    defineStage(this, {
      sparkClass: 'classification.NaiveBayesModel',
      doc: "Gives each class's probability by Bayes' rule.",
      params: NAIVE_BAYES_PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<NaiveBayesModel> {
    // Spark 2 had no sigma.
    const row = await saved.row<{ pi: Vector; theta: MatrixStruct; sigma?: MatrixStruct }>(['pi', 'theta']);
    const { numRows, numCols: size, values: theta } = matrixFromStruct(row.theta).toDense(true);
    const sigma = row.sigma ? matrixFromStruct(row.sigma).toDense(true).values : new Float64Array(0);
    if (numRows !== row.pi.size || sigma.length !== (saved.paramMap.modelType === 'gaussian' ? theta.length : 0)) {
      throw saved.damaged('pi, theta and sigma do not agree in size');
    }
    return new NaiveBayesModel({ size, pi: row.pi.toDense().values, theta, sigma });
  }

  /** The logarithm of each class's prior. */
  get pi(): DenseVector {
    return new DenseVector(this.data.pi.slice());
  }

  /** Classes x features: the logarithm of each feature's probability, or for a Gaussian model its mean. */
  get theta(): DenseMatrix {
    return new DenseMatrix(this.numClasses, this.numFeatures, this.data.theta.slice(), true);
  }

  /** Classes x features: each feature's variance. It is 0 x 0 unless the model is Gaussian. */
  get sigma(): DenseMatrix {
    const sigma = this.data.sigma.slice();
    return sigma.length > 0
      ? new DenseMatrix(this.numClasses, this.numFeatures, sigma, true)
      : new DenseMatrix(0, 0, sigma);
  }

  get numClasses(): number {
    return this.data.pi.length;
  }

  get numFeatures(): number {
    return this.data.size;
  }

  /** @internal Spark's complement model has no use for priors, so it could predict a class that has no rows. */
  override sparkObstacles(): string[] {
    const hasEmptyClass = this.params.modelType === 'complement' && this.data.pi.includes(-Infinity);
    return [...super.sparkObstacles(), ...(hasEmptyClass ? ['a complement model with a class that has no rows'] : [])];
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const matrices = ['theta', 'sigma'].map((name) => ({ name, type: MATRIX_STRUCT }));
    const row = { pi: this.pi, theta: matrixToStruct(this.theta), sigma: matrixToStruct(this.sigma) };
    await out.rows([{ name: 'pi', type: 'vector' }, ...matrices], [row]);
  }

  /** @internal */
  protected get link(): ProbabilityLink {
    return 'softmax';
  }

  /** @internal */
  protected rawColumn(features: Column, input: VectorInput): Column {
    const { data } = this;
    const { modelType } = this.params;
    if (data.sigma.length !== (modelType === 'gaussian' ? data.theta.length : 0)) {
      throw new ParamError(
        `This NaiveBayesModel was not fitted with modelType "${modelType}". Fit it again to change that.`,
      );
    }
    return applyFunction(rawScores, { data, modelType, input }, [features], this.scoreType);
  }
}
