// Finds the positions of ids. Integers that lie close together get a plain table; other ids are hashed by their bytes.
import { takeRows, type BytesColumn, type ColumnData } from '@kindling/engine';

/** A column of ids. */
export type IdColumn = Extract<ColumnData, { type: 'integer' | 'long' }> | BytesColumn;

/** Distinct ids and a table of their positions, as plain data. */
export interface IdIndex {
  readonly ids: IdColumn;
  /** Position + 1, or 0 for none: at `id - base` if there is a base, else in an open-addressed hash table. */
  readonly slots: Int32Array;
  readonly base?: number;
}

const MIN_TABLE = 1024;
const SLOTS_PER_ID = 32;

class Keys {
  readonly #bytes: Uint8Array;
  readonly #offsets: Int32Array | undefined;
  readonly #width: number;

  constructor(column: IdColumn) {
    const values = 'values' in column ? column.values : column.bytes;
    this.#bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    this.#offsets = 'offsets' in column ? column.offsets : undefined;
    this.#width = values.BYTES_PER_ELEMENT;
  }

  /** The slot that holds the id in `row`, or else the empty one where it belongs. `slots` point into `known`. */
  slotOf(row: number, slots: Int32Array, known: Keys): number {
    const bytes = this.#bytes;
    const start = this.#start(row);
    const end = this.#start(row + 1);
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x21f0aaad);
    const mask = slots.length - 1;
    let slot = (hash ^ (hash >>> 15)) & mask;
    while (slots[slot] !== 0 && !known.#equals(slots[slot] - 1, bytes, start, end)) slot = (slot + 1) & mask;
    return slot;
  }

  #start(row: number): number {
    return this.#offsets === undefined ? row * this.#width : this.#offsets[row];
  }

  #equals(row: number, bytes: Uint8Array, start: number, end: number): boolean {
    let own = this.#start(row);
    if (this.#start(row + 1) - own !== end - start) return false;
    for (let at = start; at < end; at++) if (bytes[at] !== this.#bytes[own++]) return false;
    return true;
  }
}

function hashRows(column: IdColumn): { slots: Int32Array; firstRows: Int32Array } {
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * column.length + 2)));
  const firstRows = new Int32Array(column.length);
  const keys = new Keys(column);
  let count = 0;
  for (let row = 0; row < column.length; row++) {
    const slot = keys.slotOf(row, slots, keys);
    if (slots[slot] !== 0) continue;
    slots[slot] = row + 1;
    firstRows[count++] = row;
  }
  return { slots, firstRows: firstRows.subarray(0, count) };
}

/** The ids of a column without nulls, each once, in order of first appearance. */
export function distinctIds(column: IdColumn): IdColumn {
  return takeRows(column, hashRows(column).firstRows) as IdColumn;
}

/** Indexes distinct ids. Integers must be ascending, unless `sorted` is false. */
export function indexIds(ids: IdColumn, sorted = true): IdIndex {
  if (sorted && ids.type === 'integer' && ids.length > 0) {
    const { values } = ids;
    const base = values[0];
    const span = values[ids.length - 1] - base + 1;
    if (span <= MIN_TABLE + SLOTS_PER_ID * ids.length) {
      const slots = new Int32Array(span);
      for (let i = 0; i < ids.length; i++) slots[values[i] - base] = i + 1;
      return { ids, slots, base };
    }
  }
  return { ids, slots: hashRows(ids).slots };
}

/** The position of each id, or -1 for a null or unknown one. The column must be of the index's type. */
export function locateIds(
  index: IdIndex,
  column: IdColumn,
  target: Int32Array = new Int32Array(column.length),
): Int32Array {
  const { slots, base } = index;
  const { length, valid } = column;
  if (base !== undefined && column.type === 'integer') {
    const { values } = column;
    for (let row = 0; row < length; row++) {
      const slot = values[row] - base;
      target[row] = slot >= 0 && slot < slots.length ? slots[slot] - 1 : -1;
    }
  } else {
    const keys = new Keys(column);
    const known = new Keys(index.ids);
    for (let row = 0; row < length; row++) target[row] = slots[keys.slotOf(row, slots, known)] - 1;
  }
  if (valid) for (let row = 0; row < length; row++) if (valid[row] === 0) target[row] = -1;
  return target;
}
