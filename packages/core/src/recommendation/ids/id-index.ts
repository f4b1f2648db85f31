// Finds the positions of ids. Integers that lie close together get a plain table; other ids are hashed by their bytes.
import { concatColumns, takeRows, type BytesColumn, type ColumnData } from '@kindling/engine';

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

/** Id i is `bytes[offsets[i]..offsets[i + 1]]`, or the i-th `width` bytes if that is not 0. */
interface Keys {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
  readonly width: number;
}

const NO_OFFSETS = new Int32Array(0);

function keysOf(column: IdColumn): Keys {
  if ('offsets' in column) return { bytes: column.bytes, offsets: column.offsets, width: 0 };
  const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT: width } = column.values;
  return { bytes: new Uint8Array(buffer, byteOffset, byteLength), offsets: NO_OFFSETS, width };
}

const GROUP = 128;
/** The first slot to try for each id of a group, and a last cell that keeps the loads of `prepareGroup` alive. */
const homeSlots = new Int32Array(GROUP + 1);

// A lookup misses the cache three times in a row. Making those loads for a whole group first lets them overlap.
function prepareGroup(
  { bytes, offsets, width }: Keys,
  first: number,
  count: number,
  known: Keys,
  slots: Int32Array,
): void {
  for (let i = 0; i < count; i++) {
    const start = width === 0 ? offsets[first + i] : (first + i) * width;
    const end = width === 0 ? offsets[first + i + 1] : start + width;
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x21f0aaad);
    homeSlots[i] = (hash ^ (hash >>> 15)) & (slots.length - 1);
  }
  let bits = 0;
  for (let i = 0; i < count; i++) {
    const end = width === 0 ? known.offsets[slots[homeSlots[i]]] : slots[homeSlots[i]] * width;
    if (end > 0) bits |= known.bytes[end - 1];
  }
  homeSlots[GROUP] = bits;
}

/**
 * Looks up rows `from` to `to` of `keys` in a hash table of `known`, and writes their positions to `found`.
 * With `insert`, the two must be the same, and a new id is entered at its own row.
 */
function probe(
  keys: Keys,
  from: number,
  to: number,
  known: Keys,
  slots: Int32Array,
  found: Int32Array,
  insert: boolean,
): void {
  const { bytes, offsets, width } = keys;
  const { bytes: knownBytes, offsets: knownOffsets } = known;
  const mask = slots.length - 1;
  for (let row = from; row < to; row++) {
    const start = width === 0 ? offsets[row] : row * width;
    const length = width === 0 ? offsets[row + 1] - start : width;
    if ((row - from) % GROUP === 0) prepareGroup(keys, row, Math.min(GROUP, to - row), known, slots);
    let slot = homeSlots[(row - from) % GROUP];
    let position = slots[slot] - 1;
    while (position >= 0) {
      const other = width === 0 ? knownOffsets[position] : position * width;
      let differs = width === 0 ? (knownOffsets[position + 1] - other) ^ length : 0;
      if (differs === 0) for (let i = 0; i < length; i++) differs |= bytes[start + i] ^ knownBytes[other + i];
      if (differs === 0) break;
      slot = (slot + 1) & mask;
      position = slots[slot] - 1;
    }
    if (insert && position < 0) slots[slot] = row + 1;
    found[row - from] = position;
  }
}

const tableSize = (count: number): number => 2 ** Math.ceil(Math.log2(2 * count + 2));

/** Enters the rows from `from` on. Gives for each the earlier row with the same id, or -1. */
function enter(column: IdColumn, slots: Int32Array, from = 0): Int32Array {
  const keys = keysOf(column);
  const found = new Int32Array(column.length - from);
  probe(keys, from, column.length, keys, slots, found, true);
  return found;
}

function unfoundRows(column: IdColumn, found: Int32Array): IdColumn {
  let count = 0;
  for (let row = 0; row < found.length; row++) if (found[row] < 0) found[count++] = row;
  return takeRows(column, found.subarray(0, count)) as IdColumn;
}

/** A hashed index of distinct ids, in any order. */
export function hashIds(ids: IdColumn): IdIndex {
  const slots = new Int32Array(tableSize(ids.length));
  enter(ids, slots);
  return { ids, slots };
}

/** A hashed index with those of the distinct ids `more` that it lacks. Neither argument is changed. */
export function extendIndex(index: IdIndex, more: IdColumn): IdIndex {
  const added = unfoundRows(more, locateIds(index, more));
  if (added.length === 0) return index;
  const ids = concatColumns([index.ids, added]) as IdColumn;
  if (tableSize(ids.length) > index.slots.length) return hashIds(ids);
  const slots = index.slots.slice();
  enter(ids, slots, index.ids.length);
  return { ids, slots };
}

/** The ids of a column without nulls, each once, in order of first appearance. */
export function distinctIds(column: IdColumn): IdColumn {
  return unfoundRows(column, enter(column, new Int32Array(tableSize(column.length))));
}

/** Indexes distinct, ascending ids. */
export function indexIds(ids: IdColumn): IdIndex {
  if (ids.type === 'integer' && ids.length > 0) {
    const { values } = ids;
    const base = values[0];
    const span = values[ids.length - 1] - base + 1;
    if (span <= MIN_TABLE + SLOTS_PER_ID * ids.length) {
      const slots = new Int32Array(span);
      for (let i = 0; i < ids.length; i++) slots[values[i] - base] = i + 1;
      return { ids, slots, base };
    }
  }
  return hashIds(ids);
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
    probe(keysOf(column), 0, length, keysOf(index.ids), slots, target, false);
  }
  if (valid) for (let row = 0; row < length; row++) if (valid[row] === 0) target[row] = -1;
  return target;
}
