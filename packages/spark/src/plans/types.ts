// Column types and metadata, in both directions.
import { arrayOf, quote, sparkMetadata, structOf, type DataType, type Field } from '@kindling/engine';
import type { Message, SparkField, SparkType } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { alias, call, column } from './build.js';

const VECTOR_CLASS = 'org.apache.spark.ml.linalg.VectorUDT';
const CAST_MODES = { strict: 2, try: 3 };
const SAME_NAMES = [
  'void',
  'binary',
  'boolean',
  'integer',
  'long',
  'float',
  'double',
  'string',
  'date',
  'timestamp',
] as const;
const NEAREST: Readonly<Record<string, DataType>> = {
  ...Object.fromEntries(SAME_NAMES.map((name) => [name, name])),
  byte: 'integer',
  short: 'integer',
  decimal: 'double',
  char: 'string',
  varchar: 'string',
  localTimestamp: 'timestamp',
};

/** A type as the protocol has it. */
export function sparkType(type: DataType): Message {
  if (type === 'vector') return { custom: { kind: 'udt', jvmClass: VECTOR_CLASS } };
  if (typeof type === 'string') return { [type]: {} };
  if (type.kind === 'array') return { array: { element: sparkType(type.element), nullable: true } };
  return {
    struct: { fields: type.fields.map((field) => ({ name: field.name, type: sparkType(field.type), nullable: true })) },
  };
}

/** A change of type. `try` gives null for a value that does not convert. */
export function cast(input: Message, type: DataType, mode: keyof typeof CAST_MODES = 'strict'): Message {
  return { cast: { input, type: sparkType(type), mode: CAST_MODES[mode] } };
}

/** The type that a local session would read Spark's as. `name` is the column's, for the error. */
export function typeFromSpark(type: SparkType, name: string, isNested = false): DataType {
  const inner = (each: SparkType): DataType => typeFromSpark(each, name, true);
  const record = (fields: readonly SparkField[]): DataType =>
    structOf(fields.map((field) => ({ name: field.name, type: inner(field.type) })));
  if (type.array) return arrayOf(inner(type.array.element));
  if (type.struct) return record(type.struct.fields ?? []);
  if (type.map && !isNested)
    return arrayOf(
      record([
        { name: 'key', type: type.map.key },
        { name: 'value', type: type.map.value },
      ]),
    );
  if (type.custom?.jvmClass === VECTOR_CLASS) return 'vector';
  const nearest = NEAREST[Object.keys(type)[0]];
  if (nearest) return nearest;
  throw refusal(`Reading the column ${quote(name)}, whose type Kindling lacks,`, 'Write the files without it.');
}

/** A column of a file, as its field says, and without any metadata that a local session would not see. */
export function conformed({ name, type }: SparkField, field: Field): Message {
  const value = type.map ? call('map_entries', column(name)) : column(name);
  return alias(
    field.type === 'vector' ? value : cast(value, field.type),
    field.name,
    sparkMetadata(field.metadata ?? {}),
  );
}
