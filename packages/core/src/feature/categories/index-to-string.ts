import {
  applyFunction,
  defineColumnFunction,
  doublesOf,
  quote,
  SchemaError,
  stringColumn,
  takeRows,
} from '@kindling/engine';
import type { DataFrame, Schema } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, addFields, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';

const PARAMS = {
  ...UNARY_PARAMS,
  labels: param.strings('The label of each index. Without it, those that StringIndexer recorded for the column apply.'),
};

const lookUp = defineColumnFunction(
  import.meta.url,
  'feature.indexToString',
  ({ name, labels }: { name: string; labels: readonly string[] }) => {
    const table = stringColumn(labels);
    return (inputs) => {
      const [indices, { valid }] = [doublesOf(inputs[0]), inputs[0]];
      const rows = new Int32Array(indices.length);
      for (let row = 0; row < rows.length; row++) {
        if (valid?.[row] === 0) continue;
        const index = (rows[row] = indices[row]);
        if (index >>> 0 === index && index < labels.length) continue;
        throw new DataError(
          `Column ${quote(name)} has ${index}, but IndexToString has labels only for 0 to ${labels.length - 1}.`,
        );
      }
      return { ...takeRows(table, rows), ...(valid && { valid }) };
    };
  },
);

/** Turns indices back into labels. */
export class IndexToString extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, { sparkClass: 'feature.IndexToString', doc: 'Turns indices back into labels.', params: PARAMS });
  }

  /** It needs no labels, since an indexer earlier in a pipeline records those only once it is fitted. */
  override transformSchema(schema: Schema): Schema {
    paramField(this, schema, 'inputCol', ACCEPT.numbers);
    return addFields(this, schema, [{ name: this.params.outputCol, type: 'string' }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { name, metadata } = paramField(this, df.schema, 'inputCol', ACCEPT.numbers);
    const labels = this.params.labels?.length ? this.params.labels : metadata?.attribute?.categories;
    if (!labels?.length) {
      throw new SchemaError(
        `Column ${quote(name)} records no labels. Set IndexToString's labels, as from an indexer's.`,
      );
    }
    return addColumn(
      this,
      df,
      this.params.outputCol,
      applyFunction(lookUp, { name, labels }, [name], { type: 'string' }),
    );
  }
}
