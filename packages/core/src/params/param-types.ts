// The types a param can have: how each is checked, described and written in Spark's JSON.
import { narrowLong } from '@kindling/engine';
import { Matrices, Matrix, Vector, Vectors, type SparseMatrix } from '@kindling/linalg';
import { JsonDouble } from '../persistence/json.js';
import type { JsonSchema } from './constraints.js';

/** One type of param. */
export interface ParamType<T> {
  /** As the reference lists it, such as `integer` or `string[]`. */
  readonly name: string;
  /** Completes "must be ...". */
  readonly text: string;
  /** Absent when a job file cannot hold the value as plain JSON. */
  readonly schema?: JsonSchema;
  readonly choices?: readonly string[];
  /** The value in its one stored form, or undefined if it is not of this type. */
  convert(value: unknown): T | undefined;
  /** The value in saved metadata. Absent when the stage saves the value by itself. */
  toJson?(value: T): unknown;
  /** Undoes `toJson`, as far as `convert` would not. */
  fromJson?(json: unknown): unknown;
}

const same = <T>(value: T): T => value;
const NON_FINITE: Record<string, number> = { NaN: NaN, Inf: Infinity, '-Inf': -Infinity };

/** A 32-bit integer. */
export const INTEGER: ParamType<number> = {
  name: 'integer',
  text: 'a whole number below 2^31',
  schema: { type: 'integer' },
  convert: (value) => (typeof value === 'number' && (value | 0) === value ? value | 0 : undefined),
  toJson: same,
};

/** A 64-bit integer: a number when that is exact, else a bigint. */
export const LONG: ParamType<number | bigint> = {
  name: 'long',
  text: 'a whole number of 64 bits (a bigint beyond 2^53)',
  schema: { type: 'integer' },
  convert: (value) => {
    if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? narrowLong(value) : undefined;
    return Number.isSafeInteger(value) ? (value as number) : undefined;
  },
  toJson: same,
};

/** Any double, NaN and the infinities included. */
export const DOUBLE: ParamType<number> = {
  name: 'number',
  text: 'a number',
  schema: { type: 'number' },
  convert: (value) => (typeof value === 'number' ? value : undefined),
  toJson: (value) => Object.keys(NON_FINITE).find((key) => Object.is(NON_FINITE[key], value)) ?? new JsonDouble(value),
  fromJson: (json) => (typeof json === 'string' ? NON_FINITE[json] : json),
};

/** True or false. */
export const BOOLEAN: ParamType<boolean> = {
  name: 'boolean',
  text: 'true or false',
  schema: { type: 'boolean' },
  convert: (value) => (typeof value === 'boolean' ? value : undefined),
  toJson: same,
};

/** Any text. */
export const STRING: ParamType<string> = {
  name: 'string',
  text: 'a string',
  schema: { type: 'string' },
  convert: (value) => (typeof value === 'string' ? value : undefined),
  toJson: same,
};

/** One of some words. Case does not matter, as for most of Spark's. */
export function choiceOf<T extends string>(choices: readonly T[]): ParamType<T> {
  return {
    name: 'string',
    text: `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`,
    schema: { enum: choices },
    choices,
    convert: (value) =>
      typeof value === 'string' ? choices.find((choice) => choice.toLowerCase() === value.toLowerCase()) : undefined,
    toJson: same,
  };
}

/** A list, stored as a frozen copy. */
export function listOf<T>(item: ParamType<T>): ParamType<readonly T[]> {
  const { toJson, fromJson = same } = item;
  return {
    name: `${item.name}[]`,
    text: `a list whose items are each ${item.text}`,
    schema: item.schema && { type: 'array', items: item.schema },
    convert: (value) => {
      if (!Array.isArray(value) && !(value instanceof Float64Array) && !(value instanceof Int32Array)) return undefined;
      const items = Array.from(value as ArrayLike<unknown>, (entry) => item.convert(entry));
      return items.includes(undefined) ? undefined : Object.freeze(items as T[]);
    },
    toJson: toJson && ((values) => values.map(toJson)),
    fromJson: (json) => (Array.isArray(json) ? json.map(fromJson) : json),
  };
}

/** An object that the stage saves by itself, such as another stage. */
export function objectOf<T>(name: string, text: string, accepts: (value: unknown) => value is T): ParamType<T> {
  return { name, text, convert: (value) => (accepts(value) ? value : undefined) };
}

const DOUBLES = listOf(DOUBLE);
const jsonDoubles = (values: Float64Array): JsonDouble[] => Array.from(values, (value) => new JsonDouble(value));
const doublesIn = (json: unknown): number[] => (json as { values: unknown[] }).values.map(Number);

/** A vector, which may be given as a list of numbers. */
export const VECTOR: ParamType<Vector> = {
  name: 'Vector',
  text: 'a Vector or a list of numbers',
  schema: DOUBLES.schema,
  convert: (value) => {
    const values = DOUBLES.convert(value instanceof Vector ? value.toDense().values : value);
    return values && Vectors.dense(values);
  },
  toJson: (vector) => ({ type: 1, values: jsonDoubles(vector.values) }),
  fromJson: (json) => {
    const { type, size, indices } = json as { type: number; size: number; indices: number[] };
    return type === 0 ? Vectors.sparse(size, indices, doublesIn(json)) : doublesIn(json);
  },
};

/** A matrix, which may be given as a list of rows. */
export const MATRIX: ParamType<Matrix> = {
  name: 'Matrix',
  text: 'a Matrix or a list of rows',
  schema: listOf(DOUBLES).schema,
  convert: (value) => {
    if (value instanceof Matrix) return value.toDense();
    const rows = listOf(DOUBLES).convert(value);
    return rows && Matrices.fromRows(rows);
  },
  toJson: ({ numRows, numCols, values, isTransposed }) => {
    return { class: 'matrix', type: 1, numRows, numCols, values: jsonDoubles(values), isTransposed };
  },
  fromJson: (json) => {
    const { numRows, numCols, colPtrs, rowIndices, isTransposed } = json as SparseMatrix;
    return colPtrs
      ? Matrices.sparse(numRows, numCols, colPtrs, rowIndices, doublesIn(json), isTransposed)
      : Matrices.dense(numRows, numCols, doublesIn(json), isTransposed);
  },
};
