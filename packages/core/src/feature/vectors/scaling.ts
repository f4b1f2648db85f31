// What the stages that scale each slot of a vector share.
import { applyFunction, defineColumnFunction, denseColumn, quote, toDenseColumn, vectorsOf } from '@kindling/engine';
import type { Aggregator, Batch, DataFrame, Field, Metadata, Schema, VectorColumn } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import type { ParamSpecs } from '../../params/param-spec.js';
import type { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import type { Transformer } from '../../pipeline/transformer.js';
import { checkedVectors, vectorInput, type VectorInput } from '../../prediction/features.js';

type UnaryParams = ParamSpecs & typeof UNARY_PARAMS;

/** Slot i becomes (x - shift.from[i]) * factors[i] + shift.to[i]. With no shift, sparse vectors stay sparse. */
export interface Scaling {
  readonly factors: Float64Array;
  readonly shift?: { readonly from: Float64Array; readonly to: Float64Array };
}

/** The vectors in a batch's only column, of which none may be null. */
export function presentVectors({ names, columns }: Batch): VectorColumn {
  const vectors = vectorsOf(columns[0]);
  return checkedVectors(vectors, { name: names[0], size: vectors.size });
}

/** The metadata of scaled vectors: slots keep their names, but no longer stand for categories. */
export function scaledMetadata(input: Metadata | undefined, size = input?.size): Metadata {
  const slots = input?.slots?.map((slot) => (slot.numCategories === undefined ? slot : { name: slot.name }));
  return { ...(size !== undefined && { size }), ...(slots && { slots }) };
}

const scale = defineColumnFunction(
  import.meta.url,
  'feature.scale',
  ({ input, factors, shift }: Scaling & { input: VectorInput }) =>
    (inputs, context) => {
      const vectors = checkedVectors(inputs[0], input);
      if (vectors.type === 'sparse' && !shift) {
        const { indices, values } = vectors;
        const scaled = context.workspace(values).output(Float64Array, values.length);
        for (let at = 0; at < values.length; at++) scaled[at] = values[at] * factors[indices[at]];
        return { ...vectors, values: scaled };
      }
      const { length, size, values } = toDenseColumn(vectors);
      const scaled = context.workspace(values).output(Float64Array, values.length);
      for (let at = 0; at < values.length;) {
        if (!shift) for (let i = 0; i < size; i++, at++) scaled[at] = values[at] * factors[i];
        else for (let i = 0; i < size; i++, at++) scaled[at] = (values[at] - shift.from[i]) * factors[i] + shift.to[i];
      }
      return denseColumn(length, size, scaled);
    },
);

/** Learns a scaling from statistics of each slot. */
export abstract class Scaler<S extends UnaryParams, M extends Transformer> extends Estimator<S, M> {
  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { metadata } = paramField(this, schema, 'inputCol', ACCEPT.vectors);
    return [{ name: this.params.outputCol, type: 'vector', metadata: scaledMetadata(metadata) }];
  }

  /** @internal Statistics of the input column, which must have rows. */
  protected async aggregate<Sum extends { count: number }>(
    df: DataFrame,
    aggregator: Aggregator<Batch, undefined, Sum>,
  ): Promise<Sum> {
    const name: string = this.required('inputCol');
    const sum = await df.select(name).partitions().treeAggregate(aggregator, undefined);
    if (sum.count > 0) return sum;
    throw new DataError(
      `${this.definition.name} has no rows of ${quote(name)} to learn from. Check the data's filters.`,
    );
  }
}

/** Scales each slot of a vector. */
export abstract class ScalerModel<S extends UnaryParams, D> extends Model<S, D> {
  /** @internal */
  protected abstract scaling(): Scaling;

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const scaling = this.scaling();
    const [vectors, input] = vectorInput(this, df.schema, 'inputCol', scaling.factors.length);
    const metadata = scaledMetadata(df.schema.field(input.name).metadata, input.size);
    const scaled = applyFunction(scale, { ...scaling, input }, [vectors], { type: 'vector', metadata });
    return addColumn(this, df, this.params.outputCol, scaled);
  }
}
