import type { DataFrame, Field, Schema } from '@kindling/engine';
import { DenseVector, type DenseMatrix, type Vector } from '@kindling/linalg';
import { projected } from '../distributed/projection.js';
import { principalComponents, type PrincipalComponents } from '../distributed/spectrum.js';
import { atLeast } from '../params/constraints.js';
import { param } from '../params/param-spec.js';
import { UNARY_PARAMS } from '../params/shared-params.js';
import { MATRIX_STRUCT, matrixFromStruct, matrixToStruct, type MatrixStruct } from '../persistence/matrix-struct.js';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import { ACCEPT, addColumn, paramField } from '../pipeline/columns.js';
import { Estimator } from '../pipeline/estimator.js';
import { Model } from '../pipeline/model.js';
import { defineStage } from '../pipeline/registry.js';
import { vectorInput } from '../prediction/features.js';
import { cacheVectorRows } from '../statistics/vector-rows.js';

const PARAMS = { ...UNARY_PARAMS, k: param.int('The number of components.', { constraint: atLeast(1) }) };

/** Finds the directions in which vectors vary most. */
export class PCA extends Estimator<typeof PARAMS, PCAModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.PCA',
      doc: 'Finds the directions in which vectors vary most.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    paramField(this, schema, 'inputCol', ACCEPT.vectors);
    return [{ name: this.params.outputCol, type: 'vector', metadata: { size: this.required('k') } }];
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<PCAModel> {
    using rows = await cacheVectorRows('PCA', df, { featuresCol: this.required('inputCol') });
    const { pc, explainedVariance } = await principalComponents(rows, this.required('k'));
    return new PCAModel({ pc: pc.toDense(true), explainedVariance });
  }
}

/** Projects vectors on their principal components. As in Spark, the mean is not taken out first. */
export class PCAModel extends Model<typeof PARAMS, PrincipalComponents> {
  static {
    defineStage(this, {
      sparkClass: 'feature.PCAModel',
      doc: 'Projects vectors on their principal components.',
      params: PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<PCAModel> {
    const row = await saved.row<{ pc: MatrixStruct; explainedVariance: Vector }>(['pc', 'explainedVariance']);
    return new PCAModel({
      pc: matrixFromStruct(row.pc).toDense(true),
      explainedVariance: row.explainedVariance.toDense(),
    });
  }

  /** A column for each component. */
  get pc(): DenseMatrix {
    return this.data.pc.toDense(false);
  }

  /** Each component's share of the whole variance. */
  get explainedVariance(): DenseVector {
    return new DenseVector(this.data.explainedVariance.values.slice());
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const fields: Field[] = [
      { name: 'pc', type: MATRIX_STRUCT },
      { name: 'explainedVariance', type: 'vector' },
    ];
    await out.rows(fields, [{ pc: matrixToStruct(this.pc), explainedVariance: this.explainedVariance }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { pc } = this.data;
    const [vectors, { name }] = vectorInput(this, df.schema, 'inputCol', pc.numRows);
    return addColumn(this, df, this.params.outputCol, projected(vectors, name, pc));
  }
}
