// Converts vector columns to and from Spark's struct, the form they take in Parquet, Arrow and SQL.
import { DataError } from '@kindling/linalg';
import { VECTOR_STRUCT } from '../types/spark-structs.js';
import { mixedSizes, vectorsOf } from './access.js';
import {
  doubleColumn,
  type ArrayColumn,
  type ColumnData,
  type DoubleColumn,
  type StructColumn,
  type VectorColumn,
} from './column-data.js';

type IntegerColumn = Extract<ColumnData, { type: 'integer' }>;

const SPARSE = 0;
const DENSE = 1;

const integers = (values: Int32Array, valid?: Uint8Array): IntegerColumn => ({
  type: 'integer',
  length: values.length,
  values,
  valid,
});

/** The offsets of `length` lists of `size` items each. */
export function evenOffsets(length: number, size: number): Int32Array {
  const offsets = new Int32Array(length + 1);
  for (let row = 1; row <= length; row++) offsets[row] = row * size;
  return offsets;
}

/** The vectors as a column of Spark's struct, sharing their values. */
export function vectorsToStruct(column: VectorColumn): StructColumn {
  const { length, size, valid } = column;
  const sparse = column.type === 'sparse';
  const ifSparse = sparse ? valid : new Uint8Array(length);
  const children: ColumnData[] = [
    integers(new Int32Array(length).fill(sparse ? SPARSE : DENSE), valid),
    integers(new Int32Array(length).fill(size), ifSparse),
    {
      type: 'array',
      length,
      valid: ifSparse,
      offsets: sparse ? column.offsets : new Int32Array(length + 1),
      items: integers(sparse ? column.indices : new Int32Array(0)),
    },
    {
      type: 'array',
      length,
      valid,
      offsets: sparse ? column.offsets : evenOffsets(length, size),
      items: doubleColumn(column.values),
    },
  ];
  return { type: 'struct', length, valid, names: VECTOR_STRUCT.fields.map((field) => field.name), children };
}

/** A column of Spark's struct as vectors: dense if every row is, else sparse. Kernels trust indices, so they are checked. */
export function structToVectors({ length, valid, children }: StructColumn): VectorColumn {
  const [kinds, sizes, indexLists, valueLists] = children as [IntegerColumn, IntegerColumn, ArrayColumn, ArrayColumn];
  const isPresent = (row: number): boolean => valid === undefined || valid[row] === 1;
  if (kinds.values.every((kind, row) => kind === DENSE || !isPresent(row))) return vectorsOf({ ...valueLists, valid });

  const { offsets } = valueLists;
  const { values } = valueLists.items as DoubleColumn;
  const given = (indexLists.items as IntegerColumn).values;
  const indices = new Int32Array(values.length);
  let size = -1;
  for (let row = 0; row < length; row++) {
    if (!isPresent(row)) continue;
    const dense = kinds.values[row] === DENSE;
    const count = offsets[row + 1] - offsets[row];
    const found = dense ? count : sizes.values[row];
    if (size >= 0 && found !== size) throw mixedSizes(size, found);
    size = found;
    const from = indexLists.offsets[row];
    let sound = size >= 0 && (dense || indexLists.offsets[row + 1] - from === count);
    for (let i = 0, previous = -1; i < count && sound; i++) {
      const index = dense ? i : given[from + i];
      sound = index > previous && index < size;
      indices[offsets[row] + i] = previous = index;
    }
    if (!sound)
      throw new DataError(`A sparse vector of size ${size} needs one ascending index below that for each value.`);
  }
  return { type: 'sparse', length, valid, size, offsets, indices, values };
}
