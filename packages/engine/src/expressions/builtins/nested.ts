// Arrays, structs and vectors: making them, and reaching into them.
import { DataError } from '@kindling/linalg';
import {
  doubleColumn,
  type ArrayColumn,
  type ColumnData,
  type StructColumn,
  type VectorColumn,
} from '../../columns/column-data.js';
import { takeRows } from '../../columns/take.js';
import { evenOffsets } from '../../columns/vector-struct.js';
import { arrayOf, isArrayType, type DataType } from '../../types/data-type.js';
import { Schema } from '../../types/schema.js';
import { masked } from '../casts/cast.js';
import { widestType } from '../coercion.js';
import { describeExpression } from '../describe-expression.js';
import type { Mask } from '../evaluator.js';
import type { ResolvedCall } from '../expression.js';
import { nullColumn } from '../literal.js';
import { numberColumn, numbersOf } from '../numbers.js';
import { constantArgument, strict, total, type Builtins } from './builtin.js';
import { interleave } from './strings.js';

function sizesOf(column: ArrayColumn | VectorColumn): Float64Array {
  const sizes = new Float64Array(column.length);
  if (column.type !== 'array') return sizes.fill(column.size);
  for (let row = 0; row < sizes.length; row++) sizes[row] = column.offsets[row + 1] - column.offsets[row];
  return sizes;
}

function slotOf(column: VectorColumn, row: number, index: number): number {
  if (column.type === 'dense') return column.values[row * column.size + index];
  for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++) {
    if (column.indices[at] === index) return column.values[at];
  }
  return 0;
}

function pickItems(
  call: ResolvedCall,
  column: ArrayColumn | VectorColumn,
  indices: Float64Array,
  valid: Mask,
): ColumnData {
  const sizes = sizesOf(column);
  const isPresent = (row: number): boolean => !valid || valid[row] === 1;
  const outside = indices.findIndex((index, row) => isPresent(row) && (index < 0 || index >= sizes[row]));
  if (outside >= 0) {
    throw new DataError(
      `${describeExpression(call)} asks for item ${indices[outside]} of a row that has ${sizes[outside]}. ` +
        'Items count from 0. Guard it with when() and size().',
    );
  }
  if (column.type !== 'array') {
    return doubleColumn(
      indices.map((index, row) => slotOf(column, row, index)),
      valid,
    );
  }
  if (column.items.length === 0) return nullColumn(call.type, column.length);
  const positions = new Int32Array(indices.map((index, row) => (isPresent(row) ? column.offsets[row] + index : 0)));
  return masked(takeRows(column.items, positions), valid);
}

const itemType = (type: DataType | undefined): DataType | undefined =>
  type === 'vector' ? 'double' : type && isArrayType(type) ? type.element : undefined;

/** Functions of arrays, structs and vectors. */
export const NESTED: Builtins = {
  getField: strict(
    {
      takes: 'a struct and the name of one of its fields',
      signature(types, [, name]) {
        const [struct] = types;
        if (typeof struct !== 'object' || struct.kind !== 'struct' || name?.kind !== 'literal') return undefined;
        return { args: types, result: new Schema(struct.fields).field(String(name.value), 'a field of a struct').type };
      },
    },
    (call) => {
      const name = constantArgument(call, 1) as string;
      return (inputs, valid) => {
        const { names, children } = inputs[0] as StructColumn;
        return masked(children[names.indexOf(name)], valid);
      };
    },
  ),
  getItem: strict(
    {
      takes: 'an array or a vector, and a whole number',
      signature([list, index]) {
        const result = itemType(list);
        return result && (index === 'integer' || index === 'long') ? { args: [list, index], result } : undefined;
      },
    },
    (call) => (inputs, valid) => pickItems(call, inputs[0] as ArrayColumn | VectorColumn, numbersOf(inputs[1]), valid),
  ),
  size: strict(
    {
      takes: 'an array or a vector',
      signature: (types) => (types.length === 1 && itemType(types[0]) ? { args: types, result: 'integer' } : undefined),
    },
    () => (inputs, valid) => numberColumn('integer', sizesOf(inputs[0] as ArrayColumn | VectorColumn), valid),
  ),
  array: total(
    {
      takes: 'values that have a type in common',
      signature(types) {
        const element = widestType(types);
        return element && { args: types.map(() => element), result: arrayOf(element) };
      },
    },
    (inputs, length) => {
      const count = inputs.length;
      const items = count === 0 ? nullColumn('void', 0) : interleave(inputs, length);
      return { type: 'array', length, offsets: evenOffsets(length, count), items };
    },
  ),
};
