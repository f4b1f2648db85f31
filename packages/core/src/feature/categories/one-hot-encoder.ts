import {
  applyFunction,
  arrayOf,
  defineAggregator,
  defineColumnFunction,
  doublesOf,
  quote,
  SchemaError,
} from '@kindling/engine';
import type { Batch, DataFrame, Field, Metadata, Schema } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import { MULTI_COLUMN_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, inputField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { columnPairs } from '../column-pairs.js';

const PARAMS = {
  ...MULTI_COLUMN_PARAMS,
  dropLast: param.boolean('Whether the last category is all zeros, with no slot of its own.', { default: true }),
  handleInvalid: param.oneOf(['error', 'keep'])(
    'What to do with a value outside the categories: "error" fails, and "keep" gives it one extra category.',
    { default: 'error' },
  ),
};

/** A value this large is an id or a measure, not an index, and naming so many slots would exhaust memory. */
const MAX_CATEGORIES = 2 ** 24;

const countCategories = defineAggregator(import.meta.url, 'feature.countCategories', {
  add: ({ names, columns }: Batch): number[] =>
    columns.map((column, i) => {
      let count = 0;
      for (const value of doublesOf(column)) {
        if (value >>> 0 === value && value < MAX_CATEGORIES) count = Math.max(count, value + 1);
        else if (!Number.isNaN(value)) {
          throw new DataError(
            `Column ${quote(names[i])} has ${value}, but OneHotEncoder needs whole numbers from 0 to 2^24. ` +
              'Index the column with StringIndexer first.',
          );
        }
      }
      return count;
    }),
  merge: (left, right) => left.map((count, i) => Math.max(count, right[i])),
});

const encode = defineColumnFunction(
  import.meta.url,
  'feature.oneHot',
  ({ name, count, size, keep }: { name: string; count: number; size: number; keep: boolean }) =>
    (inputs) => {
      const categories = doublesOf(inputs[0]);
      const { length } = categories;
      const [offsets, indices] = [new Int32Array(length + 1), new Int32Array(length)];
      let stored = 0;
      for (let row = 0; row < length; row++) {
        const value = categories[row];
        const known = value >>> 0 === value && value < count;
        if (!known && !keep) {
          throw new DataError(
            `Column ${quote(name)} has ${Number.isNaN(value) ? 'a null or NaN' : value}, but OneHotEncoder knows ` +
              `the categories 0 to ${count - 1}. Set handleInvalid to "keep" to give such values a category.`,
          );
        }
        const slot = known ? value : count;
        if (slot < size) indices[stored++] = slot;
        offsets[row + 1] = stored;
      }
      const values = new Float64Array(stored).fill(1);
      return {
        type: 'sparse',
        length,
        size,
        offsets,
        indices: stored < length ? indices.slice(0, stored) : indices,
        values,
      };
    },
);

/** Learns how many categories each column of indices has. */
export class OneHotEncoder extends Estimator<typeof PARAMS, OneHotEncoderModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.OneHotEncoder',
      doc: "Turns a category's index into a vector with a single 1.",
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    return columnPairs(this).map(({ role, input, output }) => {
      inputField(this, schema, role, input, ACCEPT.numbers);
      return { name: output, type: 'vector' };
    });
  }

  /** @internal Only columns that record no categories are read. */
  protected async train(df: DataFrame): Promise<OneHotEncoderModel> {
    const inputs = columnPairs(this).map(({ input }) => input);
    const recorded = (name: string): number | undefined => df.schema.field(name).metadata?.attribute?.numCategories;
    const unknown = [...new Set(inputs.filter((name) => recorded(name) === undefined))];
    const counts =
      unknown.length > 0
        ? await df
            .select(...unknown)
            .partitions()
            .treeAggregate(countCategories, undefined)
        : [];
    if (counts.includes(0)) {
      throw new DataError(
        `Column ${quote(unknown[counts.indexOf(0)])} has no values to encode. Check the data, or leave it out.`,
      );
    }
    return new OneHotEncoderModel(Object.freeze(inputs.map((name) => recorded(name) ?? counts[unknown.indexOf(name)])));
  }
}

/** Turns a category's index into a vector with a single 1. */
export class OneHotEncoderModel extends Model<typeof PARAMS, readonly number[]> {
  static {
    defineStage(this, {
      sparkClass: 'feature.OneHotEncoderModel',
      doc: 'Turns the indices of known categories into vectors with a single 1.',
      params: PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<OneHotEncoderModel> {
    const { categorySizes } = await saved.row<{ categorySizes: number[] }>(['categorySizes']);
    return new OneHotEncoderModel(Object.freeze(categorySizes));
  }

  /** How many categories each column has. */
  get categorySizes(): readonly number[] {
    return this.data;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows([{ name: 'categorySizes', type: arrayOf('integer') }], [{ categorySizes: this.data }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const keep = this.params.handleInvalid === 'keep';
    return columnPairs(this, this.data.length).reduce((current, { role, input, output }, i) => {
      const count = this.data[i];
      const size = count + Number(keep) - Number(this.params.dropLast);
      const metadata = slotMetadata(inputField(this, df.schema, role, input, ACCEPT.numbers), count, size);
      const vectors = applyFunction(encode, { name: input, count, size, keep }, [input], { type: 'vector', metadata });
      return addColumn(this, current, output, vectors);
    }, df);
  }
}

function slotMetadata({ name, metadata }: Field, count: number, size: number): Metadata {
  const { numCategories = count, categories } = metadata?.attribute ?? {};
  if (numCategories !== count) {
    throw new SchemaError(
      `Column ${quote(name)} has ${numCategories} categories, but OneHotEncoder was fitted on ${count}. ` +
        'Index it with the same fitted indexer as in training.',
    );
  }
  const nameOf = (slot: number): string => categories?.[slot] ?? (slot === count ? 'invalidValues' : String(slot));
  return { size, slots: Array.from({ length: size }, (_, slot) => ({ name: nameOf(slot), numCategories: 2 })) };
}
