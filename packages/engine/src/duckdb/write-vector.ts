// Copies columns into DuckDB's vectors.
import type { TypedArray } from '@kindling/linalg';
import { packBits } from '../columns/bitmaps.js';
import type { ArrayColumn, BytesColumn, ColumnData } from '../columns/column-data.js';
import { vectorsToStruct } from '../columns/vector-struct.js';
import { duckdb, INLINE_BYTES, STRING_BYTES, type DuckVector } from './bindings.js';

function copyTo(vector: DuckVector, values: TypedArray): void {
  if (values.length === 0) return;
  // The bindings take no shared memory.
  const own = values.buffer instanceof ArrayBuffer ? values : values.slice();
  duckdb().copy_data_to_vector(vector, 0, own.buffer as ArrayBuffer, own.byteOffset, own.byteLength);
}

function writeStrings(
  vector: DuckVector,
  { length, offsets, bytes }: BytesColumn,
  valid: Uint8Array | undefined,
): void {
  const cells = new Uint8Array(STRING_BYTES * length);
  const longRows: number[] = [];
  for (let row = 0; row < length; row++) {
    if (valid !== undefined && valid[row] === 0) continue;
    const end = offsets[row + 1];
    let from = offsets[row];
    if (end - from > INLINE_BYTES) {
      longRows.push(row);
      continue;
    }
    cells[STRING_BYTES * row] = end - from;
    for (let to = STRING_BYTES * row + 4; from < end;) cells[to++] = bytes[from++];
  }
  copyTo(vector, cells);
  const assign = duckdb().vector_assign_string_element_len;
  for (const row of longRows) assign(vector, row, bytes.subarray(offsets[row], offsets[row + 1]));
}

function writeLists(vector: DuckVector, { length, offsets, items }: ArrayColumn): void {
  const api = duckdb();
  const entries = new Uint32Array(4 * length);
  for (let row = 0; row < length; row++) {
    entries[4 * row] = offsets[row];
    entries[4 * row + 2] = offsets[row + 1] - offsets[row];
  }
  copyTo(vector, entries);
  api.list_vector_reserve(vector, items.length);
  api.list_vector_set_size(vector, items.length);
  writeVector(api.list_vector_get_child(vector), items);
}

/** Fills a vector of the column's `sqlType`. `live` marks the rows whose parent is not null. */
export function writeVector(vector: DuckVector, column: ColumnData, live?: Uint8Array): void {
  const api = duckdb();
  if (column.length === 0) return;
  const valid = live && column.valid ? column.valid.map((flag, row) => flag & live[row]) : (column.valid ?? live);
  if (valid) {
    const bits = packBits(valid);
    api.vector_ensure_validity_writable(vector);
    api.copy_data_to_vector_validity(vector, 0, bits.buffer, 0, bits.length);
  }
  switch (column.type) {
    case 'void':
      return;
    case 'string':
    case 'binary':
      return writeStrings(vector, column, valid);
    case 'array':
      return writeLists(vector, column);
    case 'dense':
    case 'sparse':
    case 'struct': {
      const { children } = column.type === 'struct' ? column : vectorsToStruct(column);
      return children.forEach((child, i) => writeVector(api.struct_vector_get_child(vector, i), child, valid));
    }
    case 'integer': {
      const isTag = api.get_type_id(api.vector_get_column_type(vector)) === api.Type.TINYINT;
      return copyTo(vector, isTag ? new Int8Array(column.values) : column.values);
    }
    default:
      return copyTo(vector, column.values);
  }
}
