// Works out column types from JavaScript values.
import { DataError, Vector } from '@kindling/linalg';
import { quote } from '../messages.js';
import { arrayOf, commonType, structOf, typeName, type DataType, type Field } from '../types/data-type.js';

/** Whether a value is a plain object, which stands for a row or a struct. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The type of one value of the column `name`. Every number is a double; a bigint is a long. */
export function typeOfValue(value: unknown, name: string): DataType {
  if (typeof value === 'number') return 'double';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'bigint') return 'long';
  if (value === null || value === undefined) return 'void';
  if (value instanceof Vector) return 'vector';
  if (value instanceof Date) return 'timestamp';
  if (value instanceof Uint8Array) return 'binary';
  if (value instanceof Float64Array) return arrayOf('double');
  if (value instanceof Float32Array) return arrayOf('float');
  if (Array.isArray(value)) return arrayOf(typeOfValues(value, name));
  if (isRecord(value)) return structOf(fieldsOfRows([value]));
  throw new DataError(
    `Column ${quote(name)} holds ${quote(value)}, which has no column type. ` +
      'Use numbers, bigints, strings, booleans, Dates, Vectors, arrays or plain objects.',
  );
}

/** The one type that holds all these values of the column `name`. */
export function typeOfValues(values: readonly unknown[], name: string): DataType {
  let type: DataType = 'void';
  for (let i = 0; i < values.length; i++) {
    const next = typeOfValue(values[i], name);
    const common: DataType | undefined = commonType(type, next);
    if (!common) {
      throw new DataError(
        `Column ${quote(name)} mixes ${typeName(type)} and ${typeName(next)} values: ` +
          `item ${i} is ${quote(values[i])}. Give them one type.`,
      );
    }
    type = common;
  }
  return withLongs(type, values);
}

/** Beside bigints, numbers stay whole, at any depth: that is how collect() returns 64-bit ids. */
export function withLongs(type: DataType, values: readonly unknown[]): DataType {
  if (typeof type === 'object') {
    const present = values.filter((value) => value !== null && value !== undefined);
    if (type.kind === 'struct') {
      const rows = present as object[];
      return structOf(type.fields.map(({ name, type }) => ({ name, type: withLongs(type, cellsOf(rows, name)) })));
    }
    // A typed array holds doubles by its own declaration.
    return present.every(Array.isArray) ? arrayOf(withLongs(type.element, present.flat())) : type;
  }
  const isLong = (value: unknown): boolean => typeof value !== 'number' || Number.isSafeInteger(value);
  return type === 'double' && values.some((value) => typeof value === 'bigint') && values.every(isLong) ? 'long' : type;
}

/** The cells of one column. A row without the key has a null there. */
export function cellsOf(rows: readonly object[], name: string): unknown[] {
  // A class's getters count, but not what every object inherits, such as `constructor`.
  const ownOnly = name in Object.prototype;
  return rows.map((row) =>
    (ownOnly ? Object.hasOwn(row, name) : name in row) ? (row as Record<string, unknown>)[name] : null,
  );
}

/** The columns of these rows, in order of first appearance. */
export function fieldsOfRows(rows: readonly object[]): Field[] {
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  return [...names].map((name) => ({ name, type: typeOfValues(cellsOf(rows, name), name) }));
}
