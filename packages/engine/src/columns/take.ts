// Picks rows out of columns.
import { typedArrayTypeOf, type TypedArray } from '@kindling/linalg';
import { checkItemCount, type Batch, type ColumnData, type PrimitiveColumn } from './column-data.js';

const BULK_COPY_LENGTH = 48;

// One small loop for each width keeps every loop monomorphic, and 64-bit integers clear of bigints.
function gatherBytes(source: Uint8Array, rows: Int32Array): Uint8Array {
  const target = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) target[i] = source[rows[i]];
  return target;
}

function gatherWords<T extends TypedArray>(array: T, rows: Int32Array, width: number): T {
  const result = new (typedArrayTypeOf(array))(rows.length * width);
  const words = (width * array.BYTES_PER_ELEMENT) / 4;
  const source = new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4);
  const target = new Int32Array(result.buffer);
  for (let i = 0, to = 0; i < rows.length; i++, to += words) {
    const from = rows[i] * words;
    if (words >= BULK_COPY_LENGTH) target.set(source.subarray(from, from + words), to);
    else for (let word = 0; word < words; word++) target[to + word] = source[from + word];
  }
  return result;
}

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length + 1);
  let total = 0;
  for (let i = 0; i < rows.length; i++) taken[i + 1] = total += offsets[rows[i] + 1] - offsets[rows[i]];
  checkItemCount(total);
  return taken;
}

function itemPositions(offsets: Int32Array, rows: Int32Array, taken: Int32Array): Int32Array {
  const positions = new Int32Array(taken[rows.length]);
  for (let i = 0, to = 0; i < rows.length; i++) {
    for (let from = offsets[rows[i]]; to < taken[i + 1];) positions[to++] = from++;
  }
  return positions;
}

function gatherRanges(source: Uint8Array, offsets: Int32Array, rows: Int32Array, taken: Int32Array): Uint8Array {
  const target = new Uint8Array(taken[rows.length]);
  for (let i = 0; i < rows.length; i++) {
    const [from, end] = [offsets[rows[i]], offsets[rows[i] + 1]];
    if (end - from >= BULK_COPY_LENGTH) target.set(source.subarray(from, end), taken[i]);
    else for (let at = from, to = taken[i]; at < end;) target[to++] = source[at++];
  }
  return target;
}

/** The rows at these positions, in this order. Positions may repeat. */
export function takeRows(column: ColumnData, rows: Int32Array): ColumnData {
  const picked = { length: rows.length, valid: column.valid && gatherBytes(column.valid, rows) };
  switch (column.type) {
    case 'void':
      return { type: 'void', length: rows.length, valid: new Uint8Array(rows.length) };
    case 'boolean':
      return { ...column, ...picked, values: gatherBytes(column.values, rows) };
    case 'dense':
      return { ...column, ...picked, values: gatherWords(column.values, rows, column.size) };
    case 'struct':
      return { ...column, ...picked, children: column.children.map((child) => takeRows(child, rows)) };
    case 'string':
    case 'binary': {
      const offsets = takeOffsets(column.offsets, rows);
      return { ...column, ...picked, offsets, bytes: gatherRanges(column.bytes, column.offsets, rows, offsets) };
    }
    case 'array':
    case 'sparse': {
      const offsets = takeOffsets(column.offsets, rows);
      const positions = itemPositions(column.offsets, rows, offsets);
      if (column.type === 'array') return { ...column, ...picked, offsets, items: takeRows(column.items, positions) };
      const [indices, values] = [gatherWords(column.indices, positions, 1), gatherWords(column.values, positions, 1)];
      return { ...column, ...picked, offsets, indices, values };
    }
    default:
      return { ...column, ...picked, values: gatherWords(column.values, rows, 1) } as PrimitiveColumn;
  }
}

/** Rows `start` to `end`, sharing the column's memory where the layout allows. */
export function sliceRows(column: ColumnData, start: number, end: number): ColumnData {
  if (start === 0 && end === column.length) return column;
  const picked = { length: end - start, valid: column.valid?.subarray(start, end) };
  if (column.type === 'void') return { type: 'void', length: end - start, valid: column.valid.subarray(start, end) };
  if (column.type === 'struct') {
    return { ...column, ...picked, children: column.children.map((child) => sliceRows(child, start, end)) };
  }
  if (!('offsets' in column)) {
    const width = column.type === 'dense' ? column.size : 1;
    return { ...column, ...picked, values: column.values.subarray(start * width, end * width) } as ColumnData;
  }
  const [from, to] = [column.offsets[start], column.offsets[end]];
  const offsets = column.offsets.slice(start, end + 1);
  for (let i = 0; i < offsets.length; i++) offsets[i] -= from;
  if (column.type === 'array') return { ...column, ...picked, offsets, items: sliceRows(column.items, from, to) };
  if (column.type !== 'sparse') return { ...column, ...picked, offsets, bytes: column.bytes.subarray(from, to) };
  const [indices, values] = [column.indices.subarray(from, to), column.values.subarray(from, to)];
  return { ...column, ...picked, offsets, indices, values };
}

/** The rows of a batch at these positions. */
export function takeBatch(batch: Batch, rows: Int32Array): Batch {
  return { numRows: rows.length, names: batch.names, columns: batch.columns.map((column) => takeRows(column, rows)) };
}

/** Rows `start` to `end` of a batch. */
export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  const columns = batch.columns.map((column) => sliceRows(column, start, end));
  return { numRows: end - start, names: batch.names, columns };
}

/** The positions where a boolean column is true, which a null never is. */
export function trueRows(condition: ColumnData): Int32Array {
  if (condition.type !== 'boolean') return new Int32Array(0);
  const { values, valid = values } = condition;
  const rows = new Int32Array(values.length + 1);
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    rows[count] = row;
    count += values[row] & valid[row];
  }
  return rows.subarray(0, count);
}
