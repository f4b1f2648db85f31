// Turns parsed JSON into the values of a given type.
import { DataError, Vectors, type Vector } from '@kindling/linalg';
import { offsetOfLocal, zoneOffsets } from '../../columns/local-time.js';
import { setCell, type Row, type Value } from '../../columns/to-values.js';
import { typeName, type DataType } from '../../types/data-type.js';
import { parseMoment } from '../cells/dates.js';
import { isJsonObject, jsonText, type Json } from './parse-json.js';

const NOT_FINITE: readonly Json[] = ['NaN', 'Infinity', '-Infinity'];

function refuse(type: DataType): never {
  throw new DataError(`Expected a JSON value of type ${typeName(type)}.`);
}

function numberFrom(value: Json): number {
  return typeof value === 'number' || typeof value === 'bigint' || NOT_FINITE.includes(value)
    ? Number(value)
    : refuse('double');
}

function vectorFrom(value: Json): Vector {
  const numbers = (list: Json): number[] => (Array.isArray(list) ? list.map(numberFrom) : refuse('vector'));
  if (!isJsonObject(value)) return Vectors.dense(numbers(value));
  if (value.type === 1) return Vectors.dense(numbers(value.values));
  return Vectors.sparse(numberFrom(value.size), numbers(value.indices), numbers(value.values));
}

function dateFrom(value: Json, type: 'date' | 'timestamp', timeZone: string): Date {
  const moment = typeof value === 'string' && /^\d{4}/.test(value) ? parseMoment(value, 'dmy') : undefined;
  if (!moment) return refuse(type);
  const offset =
    type === 'date' ? 0 : (moment.offsetMillis ?? offsetOfLocal(moment.localMillis, zoneOffsets(timeZone)));
  return new Date(moment.localMillis - offset + Math.floor(moment.micros / 1000));
}

/** The value as `type`, or a DataError. */
export function valueFromJson(value: Json, type: DataType, timeZone: string): Value {
  if (value === null) return null;
  if (typeof type === 'object' && type.kind === 'array') {
    return Array.isArray(value) ? value.map((item) => valueFromJson(item, type.element, timeZone)) : refuse(type);
  }
  if (typeof type === 'object') {
    if (!isJsonObject(value)) return refuse(type);
    const row: Row = {};
    for (const field of type.fields) {
      if (Object.hasOwn(value, field.name))
        setCell(row, field.name, valueFromJson(value[field.name], field.type, timeZone));
    }
    return row;
  }
  switch (type) {
    case 'string':
      return typeof value === 'string' ? value : jsonText(value);
    case 'boolean':
      return typeof value === 'boolean' ? value : refuse(type);
    case 'integer':
    case 'long': {
      const whole =
        typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as number | bigint) : refuse(type);
      return BigInt.asIntN(type === 'long' ? 64 : 32, whole) === whole ? whole : refuse(type);
    }
    case 'float':
    case 'double':
      return numberFrom(value);
    case 'binary':
      return typeof value === 'string' && /^[\w+/-]*={0,2}$/.test(value) ? Buffer.from(value, 'base64') : refuse(type);
    case 'vector':
      return vectorFrom(value);
    case 'void':
      return refuse(type);
    default:
      return dateFrom(value, type, timeZone);
  }
}
