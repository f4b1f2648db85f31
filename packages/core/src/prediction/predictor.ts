import type { Column, DataFrame, Field, Row, Schema } from '@kindling/engine';
import type { Vector } from '@kindling/linalg';
import type { ParamSpecs } from '../params/param-spec.js';
import type { PREDICTOR_PARAMS } from '../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../pipeline/columns.js';
import { Estimator } from '../pipeline/estimator.js';
import { Model } from '../pipeline/model.js';
import { RowRunner } from '../pipeline/row-runner.js';
import type { Transformer } from '../pipeline/transformer.js';
import { vectorInput, type VectorInput } from './features.js';

/** The params of any supervised learner. */
export type PredictorParams = ParamSpecs & typeof PREDICTOR_PARAMS;

/** A supervised learner. It checks its columns, and adds whichever of the usual outputs it has params for. */
export abstract class Predictor<S extends PredictorParams, M extends Transformer> extends Estimator<S, M> {
  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { weightCol, rawPredictionCol, probabilityCol, predictionCol } = this.params;
    paramField(this, schema, 'featuresCol', ACCEPT.vectors);
    paramField(this, schema, 'labelCol', ACCEPT.labels);
    if (weightCol) paramField(this, schema, 'weightCol', ACCEPT.numbers);
    const fields = [
      { name: rawPredictionCol, type: 'vector' },
      { name: probabilityCol, type: 'vector' },
      { name: predictionCol, type: 'double' },
    ];
    return fields.filter((field): field is Field & typeof field => Boolean(field.name));
  }
}

/** A model that predicts one number from a vector of features. */
export abstract class PredictionModel<S extends PredictorParams, D> extends Model<S, D> {
  readonly #runners = new Map<string, RowRunner>();

  /** The size of the vectors that it was fitted on. */
  abstract get numFeatures(): number;

  /** The prediction for one vector. */
  predict(features: Vector | readonly number[]): number {
    return this.scoreOne('prediction', features, (column, input) => this.predictionColumn(column, input)) as number;
  }

  /** @internal The prediction, as a column of doubles. Its column function calls `checkedVectors(inputs[0], input)`. */
  protected abstract predictionColumn(features: Column, input: VectorInput): Column;

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { predictionCol } = this.params;
    const [features, input] = this.featuresIn(df);
    return predictionCol ? addColumn(this, df, predictionCol, this.predictionColumn(features, input)) : df;
  }

  /** @internal The checked features column. */
  protected featuresIn(df: DataFrame): [Column, VectorInput] {
    return vectorInput(this, df.schema, 'featuresCol', this.numFeatures);
  }

  /** @internal Computes one column for one vector, by a plan that is kept under `key`. */
  protected scoreOne(
    key: string,
    features: unknown,
    build: (column: Column, input: VectorInput) => Column,
  ): Row[string] {
    let runner = this.#runners.get(key);
    if (!runner) {
      runner = new RowRunner(this, (df) => df.select(build(...this.featuresIn(df)).alias('score')));
      this.#runners.set(key, runner);
    }
    return runner.run({ [this.params.featuresCol]: features }).score;
  }
}
