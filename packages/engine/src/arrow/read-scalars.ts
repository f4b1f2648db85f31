// Readers for Arrow's flat types.
import type { TypedArray } from '@kindling/linalg';
import type { Data, DataType as ArrowType } from 'apache-arrow';
import { checkItemCount, type BytesColumn, type ColumnData, type PrimitiveColumn } from '../columns/column-data.js';
import { decimalsToDoubles, formatClock, narrowToLongs, ticksToMicros } from '../columns/conversions.js';
import { localToInstants } from '../columns/local-time.js';
import { stringColumn } from '../columns/strings.js';
import { DAY_MILLIS } from '../columns/to-values.js';
import { evenOffsets } from '../columns/vector-struct.js';
import { SchemaError } from '../errors.js';
import { quote } from '../messages.js';
import type { DataType } from '../types/data-type.js';

/** Reads Arrow data of one type as columns of `type`. */
export interface DataReader {
  readonly type: DataType;
  read(data: Data, valid: Uint8Array | undefined): ColumnData;
}

/** The ids that the Arrow format gives its types. */
export const TYPE_IDS = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  list: 12,
  struct: 13,
  fixedSizeBinary: 15,
  fixedSizeList: 16,
  map: 17,
  duration: 18,
  largeBinary: 19,
  largeUtf8: 20,
  largeList: 21,
  binaryView: 23,
  utf8View: 24,
} as const;

/** The members that one or another of the flat types has. */
type FlatType = ArrowType &
  Record<'bitWidth' | 'precision' | 'scale' | 'unit' | 'byteWidth', number> & {
    isSigned: boolean;
    timezone?: string | null;
  };

const VIEW_BYTES = 16;
const INLINE_BYTES = 12;

const wordsOf = (values: TypedArray, count: number): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, count);

/** The offsets of lists or strings, moved to start at 0, and where they did start. */
export function offsetsOf({ valueOffsets, length }: Data): { offsets: Int32Array; start: number } {
  const start = Number(valueOffsets[0]);
  checkItemCount(Number(valueOffsets[length]) - start);
  if (start === 0 && valueOffsets instanceof Int32Array)
    return { offsets: valueOffsets.subarray(0, length + 1), start };
  return { offsets: new Int32Array(length + 1).map((_, row) => Number(valueOffsets[row]) - start), start };
}

function readViews(
  type: BytesColumn['type'],
  { values, length, variadicBuffers }: Data,
  valid: Uint8Array | undefined,
): BytesColumn {
  const views = Buffer.from(values.buffer, values.byteOffset, VIEW_BYTES * length);
  const offsets = new Int32Array(length + 1);
  let total = 0;
  for (let row = 0; row < length; row++)
    offsets[row + 1] = total += valid?.[row] === 0 ? 0 : views.readInt32LE(VIEW_BYTES * row);
  checkItemCount(total);
  const bytes = new Uint8Array(total);
  for (let row = 0; row < length; row++) {
    const [at, size] = [VIEW_BYTES * row, offsets[row + 1] - offsets[row]];
    const source = size > INLINE_BYTES ? variadicBuffers[views.readInt32LE(at + 8)] : views;
    const from = size > INLINE_BYTES ? views.readInt32LE(at + 12) : at + 4;
    for (let i = 0, to = offsets[row]; i < size; i++) bytes[to + i] = source[from + i];
  }
  return { type, length, valid, offsets, bytes };
}

function halfToFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits & 0x8000 ? -1 : 1, (bits >> 10) & 0x1f, (bits & 0x3ff) / 1024];
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

function primitive(
  type: PrimitiveColumn['type'],
  convert: (data: Data, valid: Uint8Array | undefined) => TypedArray,
): DataReader {
  return {
    type,
    read: (data, valid) => ({ type, length: data.length, valid, values: convert(data, valid) }) as PrimitiveColumn,
  };
}

const rowValues = <T extends TypedArray>({ values, length }: Data): T => values.subarray(0, length);

function integerReader({ bitWidth, isSigned }: FlatType, name: string): DataReader {
  if (bitWidth < 32) return primitive('integer', (data) => new Int32Array(rowValues<Int16Array>(data)));
  if (isSigned) return primitive(bitWidth === 32 ? 'integer' : 'long', rowValues);
  if (bitWidth === 32) return primitive('long', (data) => BigInt64Array.from(rowValues<Uint32Array>(data), BigInt));
  return primitive('long', ({ values, length }, valid) =>
    narrowToLongs(wordsOf(values, 2 * length), 2, false, valid, name),
  );
}

function bytesReader(type: BytesColumn['type']): DataReader {
  return {
    type,
    read(data, valid) {
      const { offsets, start } = offsetsOf(data);
      return {
        type,
        length: data.length,
        valid,
        offsets,
        bytes: data.values.subarray(start, start + offsets[data.length]),
      };
    },
  };
}

/** The reader for a type that has no children. Timestamps without a zone are read in `timeZone`. */
export function scalarReader(arrowType: ArrowType, name: string, timeZone: string): DataReader {
  const type = arrowType as FlatType;
  const perSecond = 1000 ** type.unit;
  switch (type.typeId as number) {
    case TYPE_IDS.null:
      return { type: 'void', read: ({ length }) => ({ type: 'void', length, valid: new Uint8Array(length) }) };
    case TYPE_IDS.int:
      return integerReader(type, name);
    case TYPE_IDS.float:
      if (type.precision === 0)
        return primitive('float', (data) => Float32Array.from(rowValues<Uint16Array>(data), halfToFloat));
      return primitive(type.precision === 1 ? 'float' : 'double', rowValues);
    case TYPE_IDS.decimal: {
      const words = type.bitWidth / 32;
      return primitive('double', ({ values, length }) =>
        decimalsToDoubles(wordsOf(values, words * length), words, type.scale),
      );
    }
    case TYPE_IDS.date:
      if (type.unit === 0) return primitive('date', rowValues);
      return primitive('date', (data) =>
        Int32Array.from(rowValues<BigInt64Array>(data), (millis) => Math.floor(Number(millis) / DAY_MILLIS)),
      );
    case TYPE_IDS.timestamp:
      return primitive('timestamp', (data) =>
        localToInstants(ticksToMicros(rowValues(data), perSecond), type.timezone ? 'UTC' : timeZone),
      );
    case TYPE_IDS.time:
    case TYPE_IDS.duration: {
      const text = (ticks: number | bigint): string => formatClock(Math.trunc((Number(ticks) * 1e6) / perSecond));
      return {
        type: 'string',
        read: (data, valid) => ({ ...stringColumn(Array.from(rowValues<Int32Array>(data), text)), valid }),
      };
    }
    case TYPE_IDS.utf8:
    case TYPE_IDS.largeUtf8:
      return bytesReader('string');
    case TYPE_IDS.binary:
    case TYPE_IDS.largeBinary:
      return bytesReader('binary');
    case TYPE_IDS.utf8View:
      return { type: 'string', read: (data, valid) => readViews('string', data, valid) };
    case TYPE_IDS.binaryView:
      return { type: 'binary', read: (data, valid) => readViews('binary', data, valid) };
    case TYPE_IDS.fixedSizeBinary:
      return {
        type: 'binary',
        read: ({ values, length }, valid) => ({
          type: 'binary',
          length,
          valid,
          offsets: evenOffsets(length, type.byteWidth),
          bytes: values.subarray(0, length * type.byteWidth),
        }),
      };
    default:
      throw new SchemaError(
        `Column ${quote(name)} has the Arrow type ${String(type)}, which cannot be read. Cast it or drop it.`,
      );
  }
}
