// Copies DuckDB's strings into one block of bytes.
import { checkItemCount, type BytesColumn } from '../columns/column-data.js';
import { duckdb, INLINE_BYTES, STRING_BYTES, type DuckVector } from './bindings.js';

const WORDS = STRING_BYTES / 4;
const BULK_COPY_LENGTH = 48;

/** Memory between two strings that are less than a page apart is mapped, so one native call can fetch both. */
const PAGE_BYTES = 4096;

const pointerOf = (words: Uint32Array, row: number): number =>
  words[WORDS * row + 3] * 2 ** 32 + words[WORDS * row + 2];

/** Copies the strings of `rows`, which are stored behind pointers, to their offsets in `bytes`. */
export function copyLongStrings(
  words: Uint32Array,
  rows: readonly number[],
  offsets: Int32Array,
  bytes: Uint8Array,
): void {
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    let lowest = rows[first];
    let low = pointerOf(words, lowest);
    let high = low + words[WORDS * lowest];
    for (; end < rows.length; end++) {
      const start = pointerOf(words, rows[end]);
      const stop = start + words[WORDS * rows[end]];
      if (start >= high + PAGE_BYTES || stop <= low - PAGE_BYTES) break;
      if (start < low) [low, lowest] = [start, rows[end]];
      high = Math.max(high, stop);
    }
    const pointerAt = words.byteOffset + STRING_BYTES * lowest + 8;
    const run = duckdb().get_data_from_pointer(words.buffer as ArrayBuffer, pointerAt, high - low);
    for (let i = first; i < end; i++) {
      const row = rows[i];
      const length = words[WORDS * row];
      const from = pointerOf(words, row) - low;
      if (length >= BULK_COPY_LENGTH) bytes.set(run.subarray(from, from + length), offsets[row]);
      else for (let at = 0, to = offsets[row]; at < length; at++) bytes[to + at] = run[from + at];
    }
  }
}

/** The first `length` strings of a vector. Rows that are not valid may hold stale pointers, and are never followed. */
export function readStrings(
  type: BytesColumn['type'],
  vector: DuckVector,
  length: number,
  valid: Uint8Array | undefined,
): BytesColumn {
  const offsets = new Int32Array(length + 1);
  if (length === 0) return { type, length, offsets, bytes: new Uint8Array(0) };
  const cells = duckdb().vector_get_data(vector, STRING_BYTES * length);
  const words = new Uint32Array(cells.buffer, cells.byteOffset, WORDS * length);
  let total = 0;
  for (let row = 0; row < length; row++) {
    if (valid === undefined || valid[row] === 1) total += words[WORDS * row];
    offsets[row + 1] = total;
  }
  checkItemCount(total);
  const bytes = new Uint8Array(total);
  const longRows: number[] = [];
  for (let row = 0; row < length; row++) {
    const end = offsets[row + 1];
    let to = offsets[row];
    if (end - to > INLINE_BYTES) longRows.push(row);
    else for (let from = STRING_BYTES * row + 4; to < end;) bytes[to++] = cells[from++];
  }
  copyLongStrings(words, longRows, offsets, bytes);
  return { type, length, valid, offsets, bytes };
}
