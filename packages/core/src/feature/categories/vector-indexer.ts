import {
  applyFunction,
  col,
  mapOf,
  quote,
  type Attribute,
  type DataFrame,
  type Field,
  type Schema,
} from '@kindling/engine';
import { DataError, formatDouble } from '@kindling/linalg';
import { atLeast } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { vectorInput } from '../../prediction/features.js';
import { handleInvalidParam } from '../invalid.js';
import { categoriesOf, distinctValues, indexSlots, type SlotCategories } from './slot-categories.js';

const PARAMS = {
  ...UNARY_PARAMS,
  maxCategories: param.int('A slot with more distinct values than this is continuous.', {
    default: 20,
    constraint: atLeast(2),
  }),
  handleInvalid: handleInvalidParam('a category that was not seen', 'gives it the next index'),
};

const SAVED: Field[] = [
  { name: 'numFeatures', type: 'integer' },
  { name: 'categoryMaps', type: mapOf('integer', mapOf('double', 'integer')) },
];

type Entries<Value> = readonly { readonly key: number; readonly value: Value }[];

/** Decides which slots of a vector are categorical, by how many distinct values they have. */
export class VectorIndexer extends Estimator<typeof PARAMS, VectorIndexerModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.VectorIndexer',
      doc: 'Marks the slots that have few distinct values as categorical, and indexes their values.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const size = paramField(this, schema, 'inputCol', ACCEPT.vectors).metadata?.size;
    return [{ name: this.params.outputCol, type: 'vector', metadata: { size } }];
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<VectorIndexerModel> {
    const name = this.required('inputCol');
    const found = await df.select(name).partitions().treeAggregate(distinctValues, this.params.maxCategories);
    if (found.count > 0) return new VectorIndexerModel({ numFeatures: found.size, categories: categoriesOf(found) });
    throw new DataError(`VectorIndexer has no rows of ${quote(name)} to learn from. Check the data's filters.`);
  }
}

/** Replaces the values of categorical slots by their indices, and records the categories in the column's metadata. */
export class VectorIndexerModel extends Model<
  typeof PARAMS,
  { readonly numFeatures: number; readonly categories: SlotCategories }
> {
  static {
    defineStage(this, {
      sparkClass: 'feature.VectorIndexerModel',
      doc: 'Replaces the values of categorical slots by their indices.',
      params: PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<VectorIndexerModel> {
    type Saved = { numFeatures: number; categoryMaps: Entries<Entries<number>> };
    const { numFeatures, categoryMaps } = await saved.row<Saved>(['numFeatures', 'categoryMaps']);
    const slots = categoryMaps.map(({ key: slot, value: entries }) => {
      const ordered = entries.toSorted((left, right) => left.value - right.value);
      if (!(slot >= 0 && slot < numFeatures) || ordered.some(({ value }, index) => value !== index)) {
        throw saved.damaged(`the categories of slot ${slot} make no sense`);
      }
      return [slot, ordered.map(({ key }) => key)] as const;
    });
    return new VectorIndexerModel({ numFeatures, categories: new Map(slots.sort(([left], [right]) => left - right)) });
  }

  /** The size of the vectors that it was fitted on. */
  get numFeatures(): number {
    return this.data.numFeatures;
  }

  /** For each categorical slot, the index of each of its values. */
  get categoryMaps(): Map<number, Map<number, number>> {
    const indexed = (values: readonly number[]): Map<number, number> =>
      new Map(values.map((value, index) => [value, index]));
    return new Map([...this.data.categories].map(([slot, values]) => [slot, indexed(values)]));
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const categoryMaps = [...this.data.categories].map(([key, values]) => ({
      key,
      value: values.map((category, index) => ({ key: category, value: index })),
    }));
    await out.rows(SAVED, [{ numFeatures: this.numFeatures, categoryMaps }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { outputCol, handleInvalid } = this.params;
    const { numFeatures, categories } = this.data;
    const [vectors, input] = vectorInput(this, df.schema, 'inputCol', numFeatures);
    const before = df.schema.field(input.name).metadata?.slots;
    const slots = Array.from({ length: numFeatures }, (_, slot): Attribute => {
      const names = categories.get(slot)?.map((value) => before?.[slot].categories?.[value] ?? formatDouble(value));
      if (!names) return before?.[slot] ?? {};
      if (handleInvalid === 'keep') names.push('__unknown');
      return { ...before?.[slot], numCategories: names.length, categories: names };
    });
    const result = { type: 'vector' as const, metadata: { size: numFeatures, slots } };
    const indexed = addColumn(
      this,
      df,
      outputCol,
      applyFunction(indexSlots, { input, categories, handleInvalid }, [vectors], result),
    );
    return handleInvalid === 'skip' ? indexed.filter(col(outputCol).isNotNull()) : indexed;
  }
}
