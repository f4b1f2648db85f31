// Finds in a file's footer where its flat columns lie, and whether the executors can decode them.
import type { ColumnChunk, SchemaElement } from 'hyparquet';
import type { PrimitiveColumn } from '../../../columns/column-data.js';
import { defineTask } from '../../../tasks/task.js';
import type { Field } from '../../../types/data-type.js';
import { readRange } from '../../input/input-file.js';
import { isCodec, type Codec } from './codecs.js';

/** How a column's stored values become ours. */
export interface Storage {
  readonly type: PrimitiveColumn['type'] | 'string' | 'binary';
  /** For timestamps that have no zone, the ticks in a second. */
  readonly localTicks?: number;
}

/** The pages of one column of one row group, from byte `start` up to `end`. */
export interface Chunk extends Storage {
  readonly start: number;
  readonly end: number;
  readonly codec: Codec;
  readonly optional: boolean;
}

/** A row group, with a chunk for each column that was asked for. */
export interface RowGroup {
  readonly path: string;
  readonly numRows: number;
  readonly chunks: readonly Chunk[];
}

/** The footer's length and the magic number end the file. */
const TAIL_BYTES = 8;
const ENCODINGS = new Set(['PLAIN', 'PLAIN_DICTIONARY', 'RLE_DICTIONARY', 'RLE', 'BIT_PACKED']);

/** By physical type, then annotation. */
const STORAGES: Record<string, Storage | undefined> = {
  BOOLEAN: { type: 'boolean' },
  FLOAT: { type: 'float' },
  DOUBLE: { type: 'double' },
  INT32: { type: 'integer' },
  'INT32 INT_8': { type: 'integer' },
  'INT32 INT_16': { type: 'integer' },
  'INT32 INT_32': { type: 'integer' },
  'INT32 UINT_8': { type: 'integer' },
  'INT32 UINT_16': { type: 'integer' },
  'INT32 DATE': { type: 'date' },
  INT64: { type: 'long' },
  'INT64 INT_64': { type: 'long' },
  'INT64 instant MICROS': { type: 'timestamp' },
  'INT64 local MICROS': { type: 'timestamp', localTicks: 1e6 },
  'INT64 local NANOS': { type: 'timestamp', localTicks: 1e9 },
  BYTE_ARRAY: { type: 'binary' },
  'BYTE_ARRAY UTF8': { type: 'string' },
  'BYTE_ARRAY STRING': { type: 'string' },
};

function annotationOf({ logical_type: logical, converted_type: converted }: SchemaElement): string | undefined {
  if (logical?.type === 'TIMESTAMP') return `${logical.isAdjustedToUTC ? 'instant' : 'local'} ${logical.unit}`;
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? 'INT' : 'UINT'}_${logical.bitWidth}`;
  return logical?.type ?? converted;
}

function chunkOf(column: ColumnChunk | undefined, element: SchemaElement, field: Field): Chunk | undefined {
  const storage = STORAGES[[element.type, annotationOf(element)].join(' ').trim()];
  const meta = column?.meta_data;
  if (!meta || column.file_path || column.crypto_metadata || element.repetition_type === 'REPEATED') return undefined;
  const { codec, encodings, data_page_offset: data, dictionary_page_offset: dictionary } = meta;
  if (storage?.type !== field.type || !isCodec(codec) || !encodings.every((name) => ENCODINGS.has(name)))
    return undefined;
  const start = Number(dictionary && dictionary < data ? dictionary : data);
  const end = start + Number(meta.total_compressed_size);
  return { ...storage, start, end, codec, optional: element.repetition_type === 'OPTIONAL' };
}

async function rowGroupsOf(path: string, size: number, fields: readonly Field[]): Promise<RowGroup[] | undefined> {
  const { parquetMetadata, parquetSchema } = await import('hyparquet/src/metadata.js');
  const length = (await readRange(path, size - TAIL_BYTES, TAIL_BYTES)).readUInt32LE() + TAIL_BYTES;
  const footer = parquetMetadata(new Uint8Array(await readRange(path, size - length, length)).buffer);
  const { children } = parquetSchema(footer);
  // DuckDB renames columns that differ only in case.
  if (new Set(children.map(({ element }) => element.name.toLowerCase())).size < children.length) return undefined;
  const elements = new Map(children.map(({ element }) => [element.name, element]));
  const leaves = new Map(footer.schema.filter((node, i) => i > 0 && !node.num_children).map((leaf, i) => [leaf, i]));
  const groups: RowGroup[] = [];
  for (const { columns, num_rows: numRows } of footer.row_groups) {
    const chunks = fields.map((field) => {
      const element = elements.get(field.name);
      return element && chunkOf(columns[leaves.get(element) ?? -1], element, field);
    });
    if (!chunks.every((chunk) => chunk !== undefined)) return undefined;
    groups.push({ path, numRows: Number(numRows), chunks });
  }
  return groups;
}

/** The row groups of a file. Undefined if DuckDB must read it, or say what is wrong with it. */
export const readFooterTask = defineTask(
  import.meta.url,
  'parquet.readFooter',
  ({ path, size }: { path: string; size: number }, fields: readonly Field[]) =>
    rowGroupsOf(path, size, fields).catch(() => undefined),
);
