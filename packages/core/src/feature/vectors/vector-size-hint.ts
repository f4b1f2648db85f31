import { applyFunction, booleanColumn, col, defineColumnFunction, vectorsOf, type DataFrame } from '@kindling/engine';
import { atLeast } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { shared } from '../../params/shared-params.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { checkedVectors, vectorInput, type VectorInput } from '../../prediction/features.js';

const PARAMS = {
  inputCol: shared.inputCol,
  size: param.int('The size of the vectors.', { constraint: atLeast(0) }),
  handleInvalid: param.oneOf(['error', 'skip', 'optimistic'])(
    'What to do with a null or a vector of another size: "error" fails, "skip" drops the row, and "optimistic" does not look.',
    { default: 'error' },
  ),
};

const checkSize = defineColumnFunction(
  import.meta.url,
  'feature.checkSize',
  (input: VectorInput) => (inputs) => checkedVectors(inputs[0], input),
);

const hasSize = defineColumnFunction(import.meta.url, 'feature.hasSize', (size: number) => (inputs) => {
  const [column] = inputs;
  const fits = new Uint8Array(column.length);
  if (column.type !== 'array') fits.fill(Number(vectorsOf(column).size === size));
  else
    for (let row = 0; row < fits.length; row++)
      fits[row] = Number(column.offsets[row + 1] - column.offsets[row] === size);
  return booleanColumn(fits, column.valid);
});

/** Records the size of a column's vectors in the schema, so that later stages can name their slots. */
export class VectorSizeHint extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.VectorSizeHint',
      doc: "Records the size of a column's vectors in the schema.",
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { handleInvalid } = this.params;
    const [vectors, input] = vectorInput(this, df.schema, 'inputCol', this.required('size'));
    const { name, size } = input;
    const metadata = { ...df.schema.field(name).metadata, size };
    if (handleInvalid === 'error') {
      return df.withColumn(name, applyFunction(checkSize, input, [vectors], { type: 'vector', metadata }));
    }
    const rows =
      handleInvalid === 'skip' ? df.filter(applyFunction(hasSize, size, [vectors], { type: 'boolean' })) : df;
    return rows.withColumn(name, col(name).alias(name, metadata));
  }
}
