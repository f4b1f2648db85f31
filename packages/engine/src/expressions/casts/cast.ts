// Converts columns between types by Spark's ANSI rules: a value that does not convert is an error.
import { DataError } from '@kindling/linalg';
import { vectorsOf } from '../../columns/access.js';
import {
  doubleColumn,
  PRIMITIVE_ARRAYS,
  type ArrayColumn,
  type BytesColumn,
  type ColumnData,
  type PrimitiveColumn,
  type StructColumn,
  type VectorColumn,
} from '../../columns/column-data.js';
import { stringColumn } from '../../columns/strings.js';
import { toDenseColumn } from '../../columns/vector-layout.js';
import { evenOffsets } from '../../columns/vector-struct.js';
import { quote } from '../../messages.js';
import { isArrayType, isNumeric, isVectorLike, sameType, typeName } from '../../types/data-type.js';
import type { DataType, StructType } from '../../types/data-type.js';
import { perDistinctText } from '../distinct-values.js';
import { bothMasks, withNull, type Mask } from '../evaluator.js';
import { nullColumn } from '../literal.js';
import { firstOutside, numberColumn, numbersOf, type LongColumn } from '../numbers.js';
import { DAY_SECONDS, epochSeconds, instantOf, localSeconds, SECOND_MICROS } from './date-time.js';
import { TEXT_PARSERS, textReader, trimAscii } from './text.js';

/** How a cast behaves. */
export interface CastOptions {
  readonly timeZone: string;
  /** A value that does not convert gives null. */
  readonly lenient: boolean;
  /** What is being cast, for errors. */
  readonly subject: string;
}

/** Converts a column whose type is known. */
export type Caster = (column: ColumnData) => ColumnData;

type Primitive = PrimitiveColumn['type'];

// The largest double below 2^63 is 1024 less; Spark lets 2^63 itself through, as the largest long.
const WHOLE_RANGES = { integer: [-(2 ** 31) - 1 + 2 ** -21, 2 ** 31 - 2 ** -22], long: [-(2 ** 63), 2 ** 63] } as const;
const MAX_LONG = 2n ** 63n - 1n;

const isPrimitive = (type: DataType): type is Primitive => typeof type === 'string' && type in PRIMITIVE_ARRAYS;

function refuse(column: ColumnData, row: number, to: DataType, { subject, timeZone }: CastOptions): never {
  const text = textReader(column, timeZone)(row);
  throw new DataError(
    `${subject} holds ${column.type === 'string' ? quote(text) : text}, which cannot be cast to ${typeName(to)}. ` +
      'Correct the value, cast to another type, or use try_cast to get null.',
  );
}

/** Builds a primitive column one row at a time. A row for which `convert` gives undefined does not convert. */
function convertRows(
  column: ColumnData,
  to: Primitive,
  options: CastOptions,
  convert: (row: number) => number | bigint | undefined,
): ColumnData {
  const { length } = column;
  const values: { [row: number]: number | bigint } = new PRIMITIVE_ARRAYS[to](length);
  let { valid } = column;
  for (let row = 0; row < length; row++) {
    if (valid?.[row] === 0) continue;
    const value = convert(row);
    if (value !== undefined) values[row] = value;
    else valid = options.lenient ? withNull(valid, column.valid, length, row) : refuse(column, row, to, options);
  }
  return { type: to, length, valid, values } as ColumnData;
}

function toWhole(column: ColumnData, numbers: Float64Array, to: 'integer' | 'long', options: CastOptions): ColumnData {
  const [min, max] = WHOLE_RANGES[to];
  if (firstOutside(numbers, column.valid, min, to === 'long' ? 2 ** 62 : max) < 0) {
    return numberColumn(to, numbers, column.valid);
  }
  return convertRows(column, to, options, (row) => {
    if (!(numbers[row] >= min && numbers[row] <= max)) return undefined;
    return to === 'integer' ? numbers[row] : numbers[row] === max ? MAX_LONG : BigInt(Math.trunc(numbers[row]));
  });
}

function toTimestamps(column: ColumnData, options: CastOptions): ColumnData {
  const numbers = numbersOf(column);
  return convertRows(column, 'timestamp', options, (row) => {
    const number = numbers[row];
    if (column.type === 'date') return instantOf(number * DAY_SECONDS, options.timeZone);
    if (!(Math.abs(number * 1e6) < 2 ** 63)) return undefined;
    return Number.isInteger(number) ? BigInt(number) * SECOND_MICROS : BigInt(Math.trunc(number * 1e6));
  });
}

function primitiveCaster(from: Primitive, to: Primitive, options: CastOptions): Caster | undefined {
  const micros = (column: ColumnData): BigInt64Array => (column as LongColumn).values;
  if (to === 'timestamp') return from === 'boolean' ? undefined : (column) => toTimestamps(column, options);
  if (to === 'date') {
    if (from !== 'timestamp') return undefined;
    const days = (seconds: number): number => Math.floor(seconds / DAY_SECONDS);
    return (column) => numberColumn(to, localSeconds(micros(column), options.timeZone).map(days), column.valid);
  }
  if (from === 'date' || (from === 'timestamp' && to === 'boolean')) return undefined;
  if (to === 'integer' || to === 'long') {
    return (column) =>
      toWhole(column, from === 'timestamp' ? epochSeconds(micros(column)) : numbersOf(column), to, options);
  }
  const adjust = to === 'boolean' ? (x: number): number => +(x !== 0) : (x: number): number => x / 1e6;
  const asTheyAre = to !== 'boolean' && from !== 'timestamp';
  return (column) => numberColumn(to, asTheyAre ? numbersOf(column) : numbersOf(column).map(adjust), column.valid);
}

/** The items of the rows that are not null, since the others may hold anything. */
function presentItems({ offsets, items, valid }: ArrayColumn): ColumnData {
  if (!valid) return items;
  const present = new Uint8Array(items.length);
  for (let row = 0; row < valid.length; row++) present.fill(valid[row], offsets[row], offsets[row + 1]);
  return masked(items, present);
}

/** The column with nulls in the rows outside `mask`. */
export function masked(column: ColumnData, mask: Mask): ColumnData {
  return mask ? ({ ...column, valid: bothMasks(column.valid, mask) } as ColumnData) : column;
}

/** Fields go by name if the target has them all, with nulls for the rest; otherwise by position. */
function structCaster(from: StructType, to: StructType, options: CastOptions): Caster | undefined {
  const names = to.fields.map((field) => field.name);
  const byName = from.fields.every((field) => names.includes(field.name));
  if (!byName && from.fields.length !== names.length) return undefined;
  const sources = names.map((name, i) => (byName ? from.fields.findIndex((field) => field.name === name) : i));
  const casters = sources.map((source, i) =>
    casterFor(from.fields[source]?.type ?? 'void', to.fields[i].type, options),
  );
  if (casters.includes(undefined)) return undefined;
  return (column) => {
    const { length, valid, children } = column as StructColumn;
    const cast = sources.map((source, i) => casters[i]!(masked(children[source] ?? nullColumn('void', length), valid)));
    return { type: 'struct', length, valid, names, children: cast };
  };
}

function vectorsToLists(column: ColumnData): ArrayColumn {
  const { length, valid, size, values } = toDenseColumn(column as VectorColumn);
  return { type: 'array', length, valid, offsets: evenOffsets(length, size), items: doubleColumn(values) };
}

/** The conversion from one type to another, or undefined if there is none. */
export function casterFor(from: DataType, to: DataType, options: CastOptions): Caster | undefined {
  if (sameType(from, to)) return (column) => column;
  if (from === 'void') return (column) => nullColumn(to, column.length);
  if (to === 'string') {
    return (column) => {
      const read = textReader(column, options.timeZone);
      return stringColumn(
        Array.from({ length: column.length }, (_, row) => (column.valid?.[row] === 0 ? null : read(row))),
      );
    };
  }
  if (from === 'string' && to === 'binary') return (column) => ({ ...(column as BytesColumn), type: 'binary' });
  if (from === 'string' && isPrimitive(to)) {
    const parseAll = (texts: (string | null)[]): ColumnData =>
      convertRows(stringColumn(texts), to, options, (i) => TEXT_PARSERS[to](trimAscii(texts[i]!), options.timeZone));
    return (column) => perDistinctText(column as BytesColumn, column.valid, parseAll);
  }
  if (isPrimitive(from) && isPrimitive(to)) return primitiveCaster(from, to, options);
  if (to === 'vector') return isVectorLike(from) ? vectorsOf : undefined;
  if (typeof to === 'string') return undefined;
  if (to.kind === 'struct')
    return typeof from === 'object' && from.kind === 'struct' ? structCaster(from, to, options) : undefined;
  const element = isArrayType(from) ? from.element : from === 'vector' && isNumeric(to.element) ? 'double' : undefined;
  const castItems = element && casterFor(element, to.element, options);
  if (!castItems) return undefined;
  return (column) => {
    const lists = from === 'vector' ? vectorsToLists(column) : (column as ArrayColumn);
    return { ...lists, items: castItems(presentItems(lists)) };
  };
}
