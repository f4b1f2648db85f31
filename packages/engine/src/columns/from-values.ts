// Builds columns from JavaScript values.
import { DataError, SparseVector, Vector, Vectors } from '@kindling/linalg';
import { quote } from '../messages.js';
import { typeName, type DataType, type Field } from '../types/data-type.js';
import { mixedSizes } from './access.js';
import {
  batchOf,
  checkItemCount,
  denseColumn,
  PRIMITIVE_ARRAYS,
  type Batch,
  type ColumnData,
  type PrimitiveColumn,
  type VectorColumn,
} from './column-data.js';
import { concatArrays } from './concat.js';
import { cellsOf, isRecord } from './infer-type.js';
import { stringColumn } from './strings.js';
import { DAY_MILLIS } from './to-values.js';

const isNull = (value: unknown): boolean => value === null || value === undefined;
const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || value instanceof Float64Array || value instanceof Float32Array;
const millisOf = (value: unknown): number | undefined =>
  value instanceof Date && !Number.isNaN(value.getTime()) ? value.getTime() : undefined;
const toNumber = (value: unknown): number | undefined =>
  typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;

/** How each primitive type stores a value, or undefined if it cannot do so faithfully. */
const ENCODERS: Record<PrimitiveColumn['type'], (value: unknown) => number | bigint | undefined> = {
  double: toNumber,
  float: toNumber,
  boolean: (value) => (typeof value === 'boolean' ? Number(value) : undefined),
  integer: (value) => {
    const number = toNumber(value);
    return number !== undefined && (number | 0) === number ? number : undefined;
  },
  long: (value) => {
    if (typeof value !== 'bigint' && !Number.isInteger(value)) return undefined;
    const whole = BigInt(value as number | bigint);
    return BigInt.asIntN(64, whole) === whole ? whole : undefined;
  },
  date: (value) => {
    const millis = millisOf(value);
    return millis === undefined ? undefined : Math.floor(millis / DAY_MILLIS);
  },
  timestamp: (value) => {
    const millis = millisOf(value);
    return millis === undefined ? undefined : BigInt(millis) * 1000n;
  },
};

function offsetsOf(lists: readonly { length: number }[]): Int32Array {
  const offsets = new Int32Array(lists.length + 1);
  let total = 0;
  for (let row = 0; row < lists.length; row++) offsets[row + 1] = total += lists[row].length;
  checkItemCount(total);
  return offsets;
}

function vectorColumn(vectors: readonly (Vector | undefined)[], valid: Uint8Array | undefined): VectorColumn {
  const { length } = vectors;
  const size = vectors.find((vector) => vector)?.size ?? 0;
  for (const vector of vectors) if (vector && vector.size !== size) throw mixedSizes(size, vector.size);
  if (!vectors.some((vector) => vector instanceof SparseVector)) {
    const block = new Float64Array(length * size);
    vectors.forEach((vector, row) => vector && block.set(vector.values, row * size));
    return denseColumn(length, size, block, valid);
  }
  const sparse = vectors.map((vector) =>
    vector instanceof SparseVector ? vector : (vector ?? Vectors.zeros(0)).toSparse(),
  );
  const indices = sparse.map((vector) => vector.indices);
  const values = concatArrays(sparse.map((vector) => vector.values));
  return { type: 'sparse', length, valid, size, offsets: offsetsOf(indices), indices: concatArrays(indices), values };
}

/** A column of `type` that holds `values`. Null and undefined are nulls; `name` is for errors. */
export function columnFromValues(type: DataType, values: readonly unknown[], name: string): ColumnData {
  const { length } = values;
  const valid = values.some(isNull) ? Uint8Array.from(values, (value) => Number(!isNull(value))) : undefined;
  const refuse = (value: unknown): never => {
    throw new DataError(`Column ${quote(name)} is of type ${typeName(type)}, so it cannot hold ${quote(value)}.`);
  };
  const checked = <T>(accepts: (value: unknown) => value is T, ifNull: T): T[] =>
    values.map((value) => (isNull(value) ? ifNull : accepts(value) ? value : refuse(value)));

  if (typeof type === 'object' && type.kind === 'array') {
    const lists = checked(isList, []);
    const flat = lists.flatMap((list) => (Array.isArray(list) ? (list as unknown[]) : Array.from(list)));
    return {
      type: 'array',
      length,
      valid,
      offsets: offsetsOf(lists),
      items: columnFromValues(type.element, flat, name),
    };
  }
  if (typeof type === 'object') {
    const { names, columns } = batchFromRows(type.fields, checked(isRecord, {}));
    return { type: 'struct', length, valid, names, children: columns };
  }
  switch (type) {
    case 'void':
      for (const value of values) if (!isNull(value)) refuse(value);
      return { type, length, valid: new Uint8Array(length) };
    case 'string':
      return { ...stringColumn(checked((value) => typeof value === 'string', '')), valid };
    case 'binary': {
      const chunks = checked((value) => value instanceof Uint8Array, new Uint8Array(0));
      return { type, length, valid, offsets: offsetsOf(chunks), bytes: concatArrays([new Uint8Array(0), ...chunks]) };
    }
    case 'vector': {
      const toVector = (value: unknown): Vector =>
        value instanceof Vector ? value : isList(value) ? Vectors.dense(value as ArrayLike<number>) : refuse(value);
      return vectorColumn(
        values.map((value) => (isNull(value) ? undefined : toVector(value))),
        valid,
      );
    }
    default: {
      const encode = ENCODERS[type];
      const encoded: { [row: number]: number | bigint } = new PRIMITIVE_ARRAYS[type](length);
      for (let row = 0; row < length; row++) {
        if (!isNull(values[row])) encoded[row] = encode(values[row]) ?? refuse(values[row]);
      }
      return { type, length, valid, values: encoded } as PrimitiveColumn;
    }
  }
}

/** A batch with these fields, from plain objects. */
export function batchFromRows(fields: readonly Field[], rows: readonly object[]): Batch {
  const columns = fields.map(({ name, type }) => columnFromValues(type, cellsOf(rows, name), name));
  return batchOf(fields, columns, rows.length);
}
