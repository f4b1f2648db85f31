// Copies batches into Arrow record batches, which stay valid after the engine has freed its own memory.
import type { Data, DataType as ArrowType, Field as ArrowField, RecordBatch, Table } from 'apache-arrow';
import { packBits } from '../columns/bitmaps.js';
import type { Batch, ColumnData, VectorColumn } from '../columns/column-data.js';
import { batchFromRows } from '../columns/from-values.js';
import { toDenseColumn } from '../columns/vector-layout.js';
import { vectorsToStruct } from '../columns/vector-struct.js';
import { mixedSizes } from '../columns/access.js';
import { COLUMN_METADATA_KEY, encodeColumnMetadata } from '../files/column-metadata.js';
import type { DataType, Field } from '../types/data-type.js';
import { VECTOR_STRUCT } from '../types/spark-structs.js';
import { loadArrow, type ArrowLibrary } from './library.js';

function arrowField(arrow: ArrowLibrary, name: string, type: DataType, example?: ColumnData): ArrowField {
  return new arrow.Field(name, arrowType(arrow, type, example), true);
}

/** Vectors are fixed-size lists if those of `example` are dense, and otherwise Spark's struct. */
function arrowType(arrow: ArrowLibrary, type: DataType, example?: ColumnData): ArrowType {
  if (type === 'vector') {
    const dense = example?.type === 'dense' && example.size > 0;
    return dense
      ? new arrow.FixedSizeList(example.size, arrowField(arrow, 'item', 'double'))
      : arrowType(arrow, VECTOR_STRUCT);
  }
  if (typeof type === 'object') {
    if (type.kind === 'array') return new arrow.List(arrowField(arrow, 'item', type.element));
    return new arrow.Struct(type.fields.map((field) => arrowField(arrow, field.name, field.type)));
  }
  if (type === 'timestamp') return new arrow.TimestampMicrosecond('UTC');
  const { Binary, Bool, DateDay, Float32, Float64, Int32, Int64, Null, Utf8 } = arrow;
  return new {
    binary: Binary,
    boolean: Bool,
    date: DateDay,
    double: Float64,
    float: Float32,
    integer: Int32,
    long: Int64,
    string: Utf8,
    void: Null,
  }[type]();
}

function denseBlock(column: VectorColumn, size: number): Float64Array {
  if (column.size === size) return toDenseColumn(column).values;
  if (!column.valid || column.valid.includes(1)) throw mixedSizes(size, column.size);
  return new Float64Array(column.length * size);
}

function toData(arrow: ArrowLibrary, type: ArrowType, column: ColumnData): Data {
  const { length, valid } = column;
  const nulls = valid
    ? { nullBitmap: packBits(valid), nullCount: length - valid.reduce((sum, flag) => sum + flag, 0) }
    : { nullCount: 0 };
  const make = (parts: object): Data => arrow.makeData({ type, length, ...nulls, ...parts });
  const childOf = (child: ColumnData, i = 0): Data => toData(arrow, type.children[i].type, child);
  switch (column.type) {
    case 'void':
      return make({});
    case 'boolean':
      return make({ data: packBits(column.values) });
    case 'string':
    case 'binary':
      return make({ valueOffsets: column.offsets.slice(), data: new Uint8Array(column.bytes) });
    case 'array':
      return make({ valueOffsets: column.offsets.slice(), child: childOf(column.items) });
    case 'struct':
      return make({ children: column.children.map(childOf) });
    case 'dense':
    case 'sparse': {
      if (!arrow.DataType.isFixedSizeList(type)) return toData(arrow, type, vectorsToStruct(column));
      const values = denseBlock(column, type.listSize);
      return make({ child: childOf({ type: 'double', length: values.length, values }) });
    }
    default:
      return make({ data: column.values.slice() });
  }
}

/** The batches as record batches of one schema. There is always at least one, so that the schema is known. */
export async function* toRecordBatches(
  fields: readonly Field[],
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): AsyncGenerator<RecordBatch> {
  const arrow = await loadArrow();
  const metadata = encodeColumnMetadata(fields);
  let schema: RecordBatch['schema'] | undefined;
  const convert = ({ numRows, columns }: Batch): RecordBatch => {
    schema ??= new arrow.Schema(
      fields.map(({ name, type }, i) => arrowField(arrow, name, type, columns[i])),
      new Map(metadata ? [[COLUMN_METADATA_KEY, metadata]] : []),
    );
    const children = schema.fields.map((field, i) => toData(arrow, field.type, columns[i]));
    return new arrow.RecordBatch(
      schema,
      arrow.makeData({ type: new arrow.Struct(schema.fields), length: numRows, nullCount: 0, children }),
    );
  };
  for await (const batch of batches) if (batch.numRows > 0) yield convert(batch);
  if (!schema) yield convert(batchFromRows(fields, []));
}

/** The batches as one Arrow table. */
export async function toArrowTable(
  fields: readonly Field[],
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): Promise<Table> {
  const recordBatches: RecordBatch[] = [];
  for await (const batch of toRecordBatches(fields, batches)) recordBatches.push(batch);
  return new (await loadArrow()).Table(recordBatches[0].schema, recordBatches);
}
