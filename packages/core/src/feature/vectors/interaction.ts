import {
  applyFunction,
  checkItemCount,
  defineColumnFunction,
  isVectorLike,
  quote,
  toDenseColumn,
  toSparseColumn,
} from '@kindling/engine';
import type { Attribute, DataFrame, Field, SparseVectorColumn, VectorColumn } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { shared } from '../../params/shared-params.js';
import { addColumn, inputField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { blockOf, type Part } from './assemble.js';
import { FEATURE_INPUTS, partOf, slotsOf } from './vector-assembler.js';

const PARAMS = { inputCols: shared.inputCols, outputCol: shared.outputCol };

interface Factor extends Part {
  /** For each slot, its number of categories, or 0 for a plain number. Absent when there are no categories. */
  readonly categories?: readonly number[];
}

/** Sparse rows in which each categorical slot is spread over one slot a category. */
function spread(block: VectorColumn, { name, categories }: Factor): SparseVectorColumn {
  if (!categories) return toSparseColumn(block);
  const { length, values: given } = toDenseColumn(block);
  const [offsets, indices, values] = [new Int32Array(length + 1), new Int32Array(given.length), given.slice()];
  for (let row = 0, at = 0; row < length; row++) {
    for (let slot = 0, base = 0; slot < categories.length; base += categories[slot++] || 1, at++) {
      indices[at] = base;
      if (categories[slot] === 0) continue;
      if (given[at] >>> 0 !== given[at] || given[at] >= categories[slot]) {
        throw new DataError(
          `Column ${quote(name)} has ${given[at]}, which is not one of its ${categories[slot]} categories.`,
        );
      }
      indices[at] += given[at];
      values[at] = 1;
    }
    offsets[row + 1] = at;
  }
  const size = categories.reduce((sum, count) => sum + (count || 1), 0);
  return { type: 'sparse', length, size, offsets, indices, values };
}

/** Each row's Kronecker product. */
function multiply(left: SparseVectorColumn, right: SparseVectorColumn): SparseVectorColumn {
  const { length } = left;
  const offsets = new Int32Array(length + 1);
  let total = 0;
  for (let row = 0; row < length; row++) {
    offsets[row + 1] = total +=
      (left.offsets[row + 1] - left.offsets[row]) * (right.offsets[row + 1] - right.offsets[row]);
  }
  checkItemCount(Math.max(total, left.size * right.size));
  const [indices, values] = [new Int32Array(total), new Float64Array(total)];
  for (let row = 0, at = 0; row < length; row++) {
    for (let i = left.offsets[row]; i < left.offsets[row + 1]; i++) {
      for (let j = right.offsets[row]; j < right.offsets[row + 1]; j++, at++) {
        indices[at] = left.indices[i] * right.size + right.indices[j];
        values[at] = left.values[i] * right.values[j];
      }
    }
  }
  return { type: 'sparse', length, size: left.size * right.size, offsets, indices, values };
}

const interact = defineColumnFunction(
  import.meta.url,
  'feature.interact',
  (factors: readonly Factor[]) => (inputs) =>
    inputs
      .map((column, i) => spread(blockOf(column, factors[i], true), factors[i]))
      .reduceRight((right, left) => multiply(left, right)),
);

/** A one-hot slot has two categories with no names. It is a number here, as in Spark. */
function categoriesOf({ type }: Field, { numCategories = 0, categories }: Attribute): number {
  return isVectorLike(type) && numCategories === 2 && !categories ? 0 : numCategories;
}

function namesOf(field: Field, slots: readonly Attribute[]): string[] {
  return slots.flatMap((slot, index) => {
    const [name, count] = [slot.name ?? `${field.name}_${index}`, categoriesOf(field, slot)];
    return count === 0 ? [name] : Array.from({ length: count }, (_, i) => `${name}_${slot.categories?.[i] ?? i}`);
  });
}

/** Every product of one value from each column. A categorical column counts as its one-hot vector. */
export class Interaction extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.Interaction',
      doc: 'Gives every product of one value from each column.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const names = this.required('inputCols');
    if (names.length === 0) throw new ParamError('Interaction needs at least one column in inputCols.');
    const fields = names.map((name) => inputField(this, df.schema, 'inputCols', name, FEATURE_INPUTS));
    const groups = fields.map(slotsOf);
    const factors = fields.map((field, i) => {
      const categories = groups[i]?.map((slot) => categoriesOf(field, slot));
      return { ...partOf(field), categories: categories?.some((count) => count > 0) ? categories : undefined };
    });
    const slots = groups.every((group) => group !== undefined)
      ? groups
          .map((group, i) => namesOf(fields[i], group))
          .reduce((left, right) => left.flatMap((first) => right.map((second) => `${first}:${second}`)))
          .map((name) => ({ name }))
      : undefined;
    const result = { type: 'vector', metadata: slots && { size: slots.length, slots } } as const;
    return addColumn(this, df, this.params.outputCol, applyFunction(interact, factors, names, result));
  }
}
