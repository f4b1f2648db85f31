import {
  applyFunction,
  arrayOf,
  col,
  defineAggregator,
  defineColumnFunction,
  doubleColumn,
  quote,
  quoteList,
} from '@kindling/engine';
import type { Batch, DataFrame, Field, Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { checkParam, param, type ParamOptions } from '../../params/param-spec.js';
import { MULTI_COLUMN_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, inputField, type Accepted } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { columnPairs } from '../column-pairs.js';
import { handleInvalidParam, type HandleInvalid } from '../invalid.js';
import { compareText, countCodes, DISTINCT_STRINGS, mergeTallies, type Tally } from '../tallies.js';
import { labelFinder, labelsOf } from './labels.js';

/** Declares the order of labels. */
export const ORDER_PARAM = param.oneOf(['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'])(
  'Which label gets index 0. Equally frequent labels go in alphabetical order.',
  { default: 'frequencyDesc' },
);

const PARAMS = {
  ...MULTI_COLUMN_PARAMS,
  handleInvalid: handleInvalidParam('a null or unseen label', 'gives it one extra index'),
  stringOrderType: ORDER_PARAM,
};

/** What can be indexed. */
export const LABELS: Accepted = {
  ...ACCEPT.text,
  text: 'strings, numbers or booleans',
  accepts: (type) => type === 'string' || ACCEPT.labels.accepts(type),
};

type LabelLists = readonly (readonly string[])[];

const tallyLabels = defineAggregator(import.meta.url, 'feature.tallyLabels', {
  add: ({ columns }: Batch): Tally[] =>
    columns.map(labelsOf).map(({ values, codes }) => ({ values, counts: [countCodes(codes, values.length)] })),
  merge: (left, right) => left.map((tally, i) => mergeTallies(tally, right[i])),
});

function ordered({ values, counts: [counts] }: Tally, order: typeof ORDER_PARAM.default): string[] {
  const byCount = { frequencyDesc: -1, frequencyAsc: 1, alphabetDesc: 0, alphabetAsc: 0 }[order];
  const byText = order === 'alphabetDesc' ? -1 : 1;
  return [...values.keys()]
    .sort((a, b) => byCount * (counts[a] - counts[b]) || byText * compareText(values[a], values[b]))
    .map((index) => values[index]);
}

const indexLabels = defineColumnFunction(
  import.meta.url,
  'feature.indexLabels',
  ({ name, labels, handleInvalid }: { name: string; labels: readonly string[]; handleInvalid: HandleInvalid }) => {
    const find = labelFinder(labels);
    return (inputs) => {
      const { values, codes } = labelsOf(inputs[0]);
      const found = values.map((label) => find(label, inputs[0].type !== 'string') ?? -1);
      const indices = new Float64Array(codes.length);
      let valid: Uint8Array | undefined;
      for (let row = 0; row < codes.length; row++) {
        const index = codes[row] < 0 ? -1 : found[codes[row]];
        indices[row] = index < 0 ? labels.length : index;
        if (index >= 0 || handleInvalid === 'keep') continue;
        if (handleInvalid === 'error') {
          const culprit = codes[row] < 0 ? 'a null or NaN' : `the label ${quote(values[codes[row]])}`;
          throw new DataError(
            `Column ${quote(name)} has ${culprit}, which StringIndexer has no index for. It knows ${quoteList(labels)}. ` +
              'Set handleInvalid to "keep" to give such values an index, or to "skip" to drop their rows.',
          );
        }
        (valid ??= new Uint8Array(codes.length).fill(1))[row] = 0;
      }
      return doubleColumn(indices, valid);
    };
  },
);

/** Learns an index for each distinct value of a column. */
export class StringIndexer extends Estimator<typeof PARAMS, StringIndexerModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.StringIndexer',
      doc: 'Gives each distinct value of a column an index.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    return columnPairs(this).map(({ role, input, output }) => {
      inputField(this, schema, role, input, LABELS);
      return { name: output, type: 'double', metadata: { attribute: { name: output } } };
    });
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<StringIndexerModel> {
    const pairs = columnPairs(this);
    const inputs = df.select(...pairs.map(({ input, output }) => col(input).alias(output)));
    const tallies = await inputs.partitions().treeAggregate(tallyLabels, undefined);
    const empty = tallies.findIndex(({ values }) => values.length === 0);
    if (empty >= 0 && this.params.handleInvalid !== 'keep') {
      throw new DataError(
        `Column ${quote(pairs[empty].input)} has no values to index. Check the data, or leave it out.`,
      );
    }
    return new StringIndexerModel(tallies.map((tally) => Object.freeze(ordered(tally, this.params.stringOrderType))));
  }
}

/** Replaces labels by their indices. An input column that is absent, as labels are in new data, is passed over. */
export class StringIndexerModel extends Model<typeof PARAMS, LabelLists> {
  static {
    defineStage(this, {
      sparkClass: 'feature.StringIndexerModel',
      doc: 'Replaces labels by their indices.',
      params: PARAMS,
    });
  }

  /** A model for one column, with labels in an order of your own. */
  static fromLabels(labels: readonly string[], options?: ParamOptions<typeof PARAMS>): StringIndexerModel {
    return new StringIndexerModel(
      [checkParam('StringIndexerModel', 'labels', DISTINCT_STRINGS, labels) as string[]],
      options,
    );
  }

  /** @internal Before 3.0, Spark saved one flat list. */
  static override async restore(saved: StageReader): Promise<StringIndexerModel> {
    const { labels, labelsArray = [labels] } = await saved.row<{ labels: string[]; labelsArray?: string[][] }>([
      saved.isBefore(3) ? 'labels' : 'labelsArray',
    ]);
    return new StringIndexerModel(labelsArray.map((list) => Object.freeze(list)));
  }

  /** Each column's labels, by index. */
  get labelsArray(): LabelLists {
    return this.data;
  }

  /** The labels, by index, of a model for one column. */
  get labels(): readonly string[] {
    if (this.data.length === 1) return this.data[0];
    throw new ParamError(`This StringIndexerModel has labels for ${this.data.length} columns. Use labelsArray.`);
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows([{ name: 'labelsArray', type: arrayOf(arrayOf('string')) }], [{ labelsArray: this.data }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { handleInvalid } = this.params;
    return columnPairs(this, this.data.length).reduce((current, { role, input, output }, i) => {
      if (!df.schema.has(input)) return current;
      inputField(this, df.schema, role, input, LABELS);
      const labels = this.data[i];
      const categories = handleInvalid === 'keep' ? [...labels, '__unknown'] : labels;
      const metadata = { attribute: { name: output, numCategories: categories.length, categories } };
      const indices = applyFunction(indexLabels, { name: input, labels, handleInvalid }, [input], {
        type: 'double',
        metadata,
      });
      const indexed = addColumn(this, current, output, indices);
      return handleInvalid === 'skip' ? indexed.filter(col(output).isNotNull()) : indexed;
    }, df);
  }
}
