// Readers for DuckDB's flat types.
import type { TypedArray, TypedArrayType } from '@kindling/linalg';
import type { ColumnData, PrimitiveColumn } from '../columns/column-data.js';
import { decimalsToDoubles, formatClock, narrowToLongs, ticksToMicros } from '../columns/conversions.js';
import { localToInstants } from '../columns/local-time.js';
import { stringColumn } from '../columns/strings.js';
import { SchemaError } from '../errors.js';
import { quote } from '../messages.js';
import type { DataType } from '../types/data-type.js';
import { duckdb, type DuckVector, type LogicalType, type TypeId } from './bindings.js';
import { readStrings } from './read-strings.js';

/** Copies vectors of one DuckDB type into columns of `type`. */
export interface VectorReader {
  readonly type: DataType;
  /** Whether the values need no conversion, only copying. */
  readonly asStored?: boolean;
  read(vector: DuckVector, length: number, valid: Uint8Array | undefined): ColumnData;
}

/** What a reader knows of the column that it reads. */
export interface ReadContext {
  readonly name: string;
  readonly timeZone: string;
}

/** A view of a vector's memory, which lasts only as long as its chunk. */
export function viewOf<T extends TypedArray>(vector: DuckVector, type: TypedArrayType<T>, count: number): T {
  if (count === 0) return new type(0);
  const data = duckdb().vector_get_data(vector, count * type.BYTES_PER_ELEMENT);
  return new type(data.buffer, data.byteOffset, count);
}

function primitive(
  type: PrimitiveColumn['type'],
  copy: (vector: DuckVector, length: number, valid: Uint8Array | undefined) => TypedArray,
): VectorReader {
  return {
    type,
    read: (vector, length, valid) => ({ type, length, valid, values: copy(vector, length, valid) }) as PrimitiveColumn,
  };
}

/** A reader for a type that we hold as its text. */
function textual(width: number, format: (cells: Buffer, at: number) => string): VectorReader {
  return {
    type: 'string',
    read(vector, length, valid) {
      const cells = Buffer.from(viewOf(vector, Uint8Array, width * length));
      return stringColumn(Array.from({ length }, (_, row) => (valid?.[row] === 0 ? null : format(cells, width * row))));
    },
  };
}

function formatUuid(cells: Buffer, at: number): string {
  const bytes = Buffer.from(cells.subarray(at, at + 16)).reverse();
  // DuckDB flips the top bit, so that UUIDs sort as signed integers.
  bytes[0] ^= 0x80;
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function formatInterval(cells: Buffer, at: number): string {
  const [months, days, micros] = [cells.readInt32LE(at), cells.readInt32LE(at + 4), cells.readBigInt64LE(at + 8)];
  const count = (value: number, unit: string): string =>
    value ? `${value} ${unit}${Math.abs(value) === 1 ? '' : 's'}` : '';
  const clock = micros !== 0n || (months === 0 && days === 0) ? formatClock(Number(micros)) : '';
  return [count(months, 'month'), count(days, 'day'), clock].filter(Boolean).join(' ');
}

function enumReader(logical: LogicalType): VectorReader {
  const api = duckdb();
  const names = Array.from({ length: api.enum_dictionary_size(logical) }, (_, i) =>
    api.enum_dictionary_value(logical, i),
  );
  const id = api.enum_internal_type(logical);
  const width = id === api.Type.UTINYINT ? 1 : id === api.Type.USMALLINT ? 2 : 4;
  return textual(width, (cells, at) => names[cells.readUIntLE(at, width)]);
}

function decimalReader(logical: LogicalType): VectorReader {
  const api = duckdb();
  const [id, scale] = [api.decimal_internal_type(logical), api.decimal_scale(logical)];
  const words = id === api.Type.HUGEINT ? 4 : id === api.Type.BIGINT ? 2 : 1;
  return primitive('double', (vector, length) => {
    const small = id === api.Type.SMALLINT;
    const data = small
      ? new Int32Array(viewOf(vector, Int16Array, length))
      : viewOf(vector, Int32Array, words * length);
    return decimalsToDoubles(data, words, scale);
  });
}

/** The reader for a type that has no children. */
export function scalarReader(id: TypeId, logical: LogicalType, { name, timeZone }: ReadContext): VectorReader {
  const { Type } = duckdb();
  const same = (type: PrimitiveColumn['type'], stored: TypedArrayType<TypedArray>): VectorReader => ({
    ...primitive(type, (vector, length) => viewOf(vector, stored, length).slice()),
    asStored: true,
  });
  const widened = (stored: TypedArrayType<Int8Array | Uint8Array | Int16Array | Uint16Array>): VectorReader =>
    primitive('integer', (vector, length) => new Int32Array(viewOf(vector, stored, length)));
  const narrowed = (words: number, signed: boolean): VectorReader =>
    primitive('long', (vector, length, valid) =>
      narrowToLongs(viewOf(vector, Int32Array, words * length), words, signed, valid, name),
    );
  const local = (perSecond: number): VectorReader =>
    primitive('timestamp', (vector, length) =>
      localToInstants(ticksToMicros(viewOf(vector, BigInt64Array, length).slice(), perSecond), timeZone),
    );
  const bytes = (type: 'string' | 'binary'): VectorReader => ({
    type,
    asStored: true,
    read: (vector, length, valid) => readStrings(type, vector, length, valid),
  });
  const readers: Partial<Record<TypeId, () => VectorReader>> = {
    [Type.BOOLEAN]: () =>
      primitive('boolean', (vector, length) => viewOf(vector, Uint8Array, length).map((byte) => byte & 1)),
    [Type.TINYINT]: () => widened(Int8Array),
    [Type.UTINYINT]: () => widened(Uint8Array),
    [Type.SMALLINT]: () => widened(Int16Array),
    [Type.USMALLINT]: () => widened(Uint16Array),
    [Type.INTEGER]: () => same('integer', Int32Array),
    [Type.UINTEGER]: () =>
      primitive('long', (vector, length) => BigInt64Array.from(viewOf(vector, Uint32Array, length), BigInt)),
    [Type.BIGINT]: () => same('long', BigInt64Array),
    [Type.UBIGINT]: () => narrowed(2, false),
    [Type.HUGEINT]: () => narrowed(4, true),
    [Type.UHUGEINT]: () => narrowed(4, false),
    [Type.FLOAT]: () => same('float', Float32Array),
    [Type.DOUBLE]: () => same('double', Float64Array),
    [Type.DECIMAL]: () => decimalReader(logical),
    [Type.DATE]: () => same('date', Int32Array),
    [Type.TIMESTAMP_TZ]: () => same('timestamp', BigInt64Array),
    [Type.TIMESTAMP_S]: () => local(1),
    [Type.TIMESTAMP_MS]: () => local(1e3),
    [Type.TIMESTAMP]: () => (timeZone === 'UTC' ? same('timestamp', BigInt64Array) : local(1e6)),
    [Type.TIMESTAMP_NS]: () => local(1e9),
    [Type.VARCHAR]: () => bytes('string'),
    [Type.BLOB]: () => bytes('binary'),
    [Type.GEOMETRY]: () => bytes('binary'),
    [Type.ENUM]: () => enumReader(logical),
    [Type.UUID]: () => textual(16, formatUuid),
    [Type.INTERVAL]: () => textual(16, formatInterval),
    [Type.TIME]: () => textual(8, (cells, at) => formatClock(Number(cells.readBigInt64LE(at)))),
    [Type.TIME_NS]: () => textual(8, (cells, at) => formatClock(Number(cells.readBigInt64LE(at) / 1000n))),
    [Type.TIME_TZ]: () => textual(8, (cells, at) => formatClock(Number(cells.readBigUInt64LE(at) >> 24n))),
    [Type.SQLNULL]: () => ({
      type: 'void',
      read: (_, length) => ({ type: 'void', length, valid: new Uint8Array(length) }),
    }),
  };
  const reader = readers[id]?.();
  if (!reader)
    throw new SchemaError(`Column ${quote(name)} is of type ${Type[id]}, which cannot be read. Cast it to VARCHAR.`);
  return reader;
}
