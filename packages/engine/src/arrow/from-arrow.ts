// Reads Arrow data as columns. It goes by the format's type ids, so it needs no copy of the library and takes any.
import type {
  Data,
  DataType as ArrowType,
  Field as ArrowField,
  RecordBatch,
  Schema as ArrowSchema,
} from 'apache-arrow';
import { vectorsOf } from '../columns/access.js';
import { unpackBits, validityOf } from '../columns/bitmaps.js';
import type { ArrayColumn, Batch, ColumnData, StructColumn } from '../columns/column-data.js';
import { concatColumns } from '../columns/concat.js';
import { columnFromValues } from '../columns/from-values.js';
import { sliceRows, takeRows } from '../columns/take.js';
import { evenOffsets, structToVectors } from '../columns/vector-struct.js';
import { COLUMN_METADATA_KEY, withColumnMetadata } from '../files/column-metadata.js';
import { arrayOf, structOf, type Field } from '../types/data-type.js';
import { isVectorStruct } from '../types/spark-structs.js';
import { offsetsOf, scalarReader, TYPE_IDS, type DataReader } from './read-scalars.js';

function readData(reader: DataReader, data: Data): ColumnData {
  if (data.length === 0) return columnFromValues(reader.type, [], '');
  const hasBitmap = data.nullBitmap?.length > 0 && data.nullCount > 0;
  return reader.read(data, hasBitmap ? validityOf(data.nullBitmap, data.offset, data.length) : undefined);
}

function listReader(item: DataReader, fixedSize?: number): DataReader {
  const read = (data: Data, valid: Uint8Array | undefined): ArrayColumn => {
    const { length } = data;
    const { offsets, start } =
      fixedSize === undefined ? offsetsOf(data) : { offsets: evenOffsets(length, fixedSize), start: 0 };
    const items = readData(item, data.children[0].slice(start, offsets[length]));
    return { type: 'array', length, valid, offsets, items };
  };
  const isVector = fixedSize !== undefined && (item.type === 'double' || item.type === 'float');
  return isVector
    ? { type: 'vector', read: (data, valid) => vectorsOf(read(data, valid)) }
    : { type: arrayOf(item.type), read };
}

function structReader(names: readonly string[], members: readonly DataReader[]): DataReader {
  const type = structOf(members.map((member, i) => ({ name: names[i], type: member.type })));
  const read = ({ length, children }: Data, valid: Uint8Array | undefined): StructColumn => ({
    type: 'struct',
    length,
    valid,
    names,
    children: members.map((member, i) => sliceRows(readData(member, children[i]), 0, length)),
  });
  return isVectorStruct(type)
    ? { type: 'vector', read: (data, valid) => structToVectors(read(data, valid)) }
    : { type, read };
}

function dictionaryReader(entry: DataReader): DataReader {
  const decoded = new WeakMap<object, ColumnData>();
  return {
    type: entry.type,
    read({ dictionary, values, length }, valid) {
      let entries = decoded.get(dictionary!);
      if (!entries) {
        // Null rows point at one more entry, which is null.
        entries = concatColumns([
          ...dictionary!.data.map((data) => readData(entry, data)),
          columnFromValues(entry.type, [null], ''),
        ]);
        decoded.set(dictionary!, entries);
      }
      const rows = new Int32Array(length);
      for (let row = 0; row < length; row++) rows[row] = valid?.[row] === 0 ? entries.length - 1 : Number(values[row]);
      const column = takeRows(entries, rows);
      return column.type === 'void' || column.valid?.includes(0) ? column : { ...column, valid: undefined };
    },
  };
}

function dataReader(type: ArrowType, name: string, timeZone: string): DataReader {
  const nested = (field: ArrowField): DataReader => dataReader(field.type, name, timeZone);
  switch (type.typeId as number) {
    case TYPE_IDS.list:
    case TYPE_IDS.largeList:
      return listReader(nested(type.children[0]));
    case TYPE_IDS.fixedSizeList:
      return listReader(nested(type.children[0]), (type as ArrowType & { listSize: number }).listSize);
    case TYPE_IDS.map:
      return listReader(structReader(['key', 'value'], type.children[0].type.children.map(nested)));
    case TYPE_IDS.struct:
      return structReader(
        type.children.map((field) => field.name),
        type.children.map(nested),
      );
    case TYPE_IDS.dictionary:
      return dictionaryReader(dataReader((type as ArrowType & { dictionary: ArrowType }).dictionary, name, timeZone));
    case TYPE_IDS.bool:
      return {
        type: 'boolean',
        read: ({ values, offset, length }, valid) => ({
          type: 'boolean',
          length,
          valid,
          values: unpackBits(values, offset, length),
        }),
      };
    default:
      return scalarReader(type, name, timeZone);
  }
}

/** Reads record batches of one schema. A fixed-size list of floats, or Spark's vector struct, is a vector column. */
export class ArrowBatchReader {
  readonly fields: readonly Field[];
  readonly #readers: ReadonlyMap<string, { readonly reader: DataReader; readonly position: number }>;

  constructor(schema: ArrowSchema, timeZone: string) {
    const readers = schema.fields.map((field) => dataReader(field.type, field.name, timeZone));
    const fields = schema.fields.map(({ name }, i) => ({ name, type: readers[i].type }));
    this.fields = withColumnMetadata(fields, schema.metadata.get(COLUMN_METADATA_KEY));
    this.#readers = new Map(fields.map(({ name }, position) => [name, { reader: readers[position], position }]));
  }

  /** These columns of a record batch. They may share its memory. */
  read({ numRows, data }: RecordBatch, names: readonly string[]): Batch {
    const columns = names.map((name) => {
      const { reader, position } = this.#readers.get(name)!;
      return readData(reader, data.children[position]);
    });
    return { numRows, names, columns };
  }
}
