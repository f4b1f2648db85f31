// Moves between UTF-8 columns and JavaScript strings.
import { checkItemCount, type BytesColumn } from './column-data.js';

/** Reads one row at a time. A null row gives an arbitrary string. */
export function stringReader({ bytes, offsets }: BytesColumn): (row: number) => string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return (row) => buffer.toString('utf8', offsets[row], offsets[row + 1]);
}

/** A string column of these values. */
export function stringColumn(strings: readonly (string | null | undefined)[]): BytesColumn {
  const { length } = strings;
  const offsets = new Int32Array(length + 1);
  let valid: Uint8Array | undefined;
  let total = 0;
  for (let row = 0; row < length; row++) {
    const text = strings[row];
    if (typeof text === 'string') total += Buffer.byteLength(text);
    else (valid ??= new Uint8Array(length).fill(1))[row] = 0;
    offsets[row + 1] = total;
  }
  checkItemCount(total);
  const bytes = new Uint8Array(total);
  let buffer: Buffer | undefined;
  for (let row = 0; row < length; row++) {
    const text = strings[row] ?? '';
    const start = offsets[row];
    // For short ASCII text a loop beats the call into the native encoder.
    if (text.length < 32 && offsets[row + 1] - start === text.length) {
      for (let i = 0; i < text.length; i++) bytes[start + i] = text.charCodeAt(i);
    } else {
      (buffer ??= Buffer.from(bytes.buffer)).write(text, start);
    }
  }
  return { type: 'string', length, valid, offsets, bytes };
}

/** A string column as its distinct values, in order of first appearance, and each row's index among them. */
export interface Dictionary {
  readonly values: string[];
  /** -1 for a null row. */
  readonly codes: Int32Array;
}

/** Finds the distinct strings by hashing bytes, so that only those are ever decoded. */
export function encodeDictionary(column: BytesColumn): Dictionary {
  const { length, offsets, bytes, valid } = column;
  const codes = new Int32Array(length);
  const firstRows: number[] = [];
  const mask = 2 ** Math.ceil(Math.log2(2 * length + 2)) - 1;
  const table = new Int32Array(mask + 1);
  const sameBytes = (start: number, end: number, otherRow: number): boolean => {
    let other = offsets[otherRow];
    if (offsets[otherRow + 1] - other !== end - start) return false;
    for (let at = start; at < end; at++) if (bytes[at] !== bytes[other++]) return false;
    return true;
  };
  for (let row = 0; row < length; row++) {
    if (valid !== undefined && valid[row] === 0) {
      codes[row] = -1;
      continue;
    }
    const start = offsets[row];
    const end = offsets[row + 1];
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    let slot = (hash ^ (hash >>> 15)) & mask;
    while (table[slot] !== 0 && !sameBytes(start, end, firstRows[table[slot] - 1])) slot = (slot + 1) & mask;
    if (table[slot] === 0) table[slot] = firstRows.push(row);
    codes[row] = table[slot] - 1;
  }
  return { values: firstRows.map(stringReader(column)), codes };
}
