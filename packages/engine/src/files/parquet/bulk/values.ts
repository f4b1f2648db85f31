// The values of a plain page or a dictionary, and how they are copied into a partition's column.
import { isUtf8 } from 'node:buffer';
import { parquetKernels, type KernelSpace } from '@kindling/linalg';
import { unpackBits } from '../../../columns/bitmaps.js';
import { checkItemCount, PRIMITIVE_ARRAYS } from '../../../columns/column-data.js';
import { copyBytes, dataView, ensure, SPARE_BYTES, stage } from './bytes.js';
import type { Storage } from './footer.js';

/** Values side by side, with no nulls. Strings have `offsets`. */
export interface Values {
  readonly count: number;
  readonly bytes: Uint8Array;
  readonly offsets?: Int32Array;
}

/** Fills a column in kernel memory from the top. `copy` and `lookUp` write values for the rows from `at` on. */
export interface ColumnWriter {
  copy(values: Values, first: number, at: number, count: number): void;
  lookUp(space: KernelSpace, dictionary: Values, indices: Int32Array, at: number): void;
  /** Moves the `count` values just written to the rows that are valid, of those from `at` on. */
  spread(valid: Uint8Array, at: number, count: number): void;
}

/** Strings up to this long are copied a word at a time. */
const MAX_SHORT_BYTES = 96;
const LENGTH_BYTES = 4;

/** The bytes that a value takes in a column, or 0 for strings. */
export function widthOf(type: Storage['type']): number {
  return type === 'string' || type === 'binary' ? 0 : PRIMITIVE_ARRAYS[type].BYTES_PER_ELEMENT;
}

function plainStrings(page: Uint8Array, count: number, isText: boolean): Values {
  ensure(LENGTH_BYTES * count <= page.length, 'a page is cut short');
  const offsets = new Int32Array(count + 1);
  const bytes = new Uint8Array(page.length - LENGTH_BYTES * count + SPARE_BYTES);
  const [source, target] = [dataView(page), dataView(bytes)];
  let splitsCharacter = false;
  for (let i = 0, from = 0, to = 0; i < count; i++) {
    const length = source.getInt32(from, true);
    from += LENGTH_BYTES;
    ensure(length >= 0 && to + length + SPARE_BYTES <= bytes.length, 'a string is cut short');
    if (length > MAX_SHORT_BYTES || from + length + SPARE_BYTES > page.length) {
      bytes.set(page.subarray(from, from + length), to);
    } else for (let at = 0; at < length; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
    if (length > 0 && (page[from] & 0xc0) === 0x80) splitsCharacter = true;
    from += length;
    offsets[i + 1] = to += length;
  }
  ensure(!isText || (!splitsCharacter && isUtf8(bytes.subarray(0, offsets[count]))), 'a string is not UTF-8');
  return { count, bytes, offsets };
}

/** Takes `count` values in Parquet's PLAIN encoding. */
export function plainValues(type: Storage['type'], page: Uint8Array, count: number): Values {
  if (widthOf(type) === 0) return plainStrings(page, count, type === 'string');
  ensure((type === 'boolean' ? count / 8 : count * widthOf(type)) <= page.length, 'a page is cut short');
  return { count, bytes: type === 'boolean' ? unpackBits(page, 0, count) : page };
}

function spreadItems(items: Int32Array | Uint8Array, perRow: number, valid: Uint8Array, count: number): void {
  for (let row = valid.length - 1; row >= count; row--) {
    const flag = valid[row];
    count -= flag;
    for (let i = 0; i < perRow; i++) items[perRow * row + i] = items[perRow * count + i] & -flag;
  }
}

/** Writes values of `width` bytes into `bytes`. They move as integers, so every NaN keeps its bits. */
export function fixedWriter(bytes: Uint8Array, width: number): ColumnWriter {
  const wordsFrom = (at: number): Int32Array =>
    new Int32Array(bytes.buffer, bytes.byteOffset + width * at, (bytes.length - width * at) / 4);
  return {
    copy: (values, first, at, count) =>
      copyBytes(values.bytes.subarray(width * first, width * (first + count)), bytes, width * at),
    lookUp(space, dictionary, { byteOffset: indices, length: count }, at) {
      ensure(width > 1, 'booleans have a dictionary');
      const entries = stage(space, dictionary.bytes);
      space.kernels(parquetKernels).lookUpWords(entries, width, indices, count, bytes.byteOffset + width * at);
    },
    spread(valid, at, count) {
      if (width === 1) spreadItems(bytes.subarray(at), 1, valid, count);
      else spreadItems(wordsFrom(at), width / 4, valid, count);
    },
  };
}

/** Writes strings. It replaces `bytes` when they do not fit. */
export class StringWriter implements ColumnWriter {
  bytes: Uint8Array;
  readonly #offsets: Int32Array;

  constructor(offsets: Int32Array, bytes: Uint8Array) {
    [this.#offsets, this.bytes] = [offsets, bytes];
    offsets[0] = 0;
  }

  copy(values: Values, first: number, at: number, count: number): void {
    const [offsets, starts] = [this.#offsets, values.offsets!];
    const [length, shift] = [starts[first + count] - starts[first], offsets[at] - starts[first]];
    this.#reserve(offsets[at] + length);
    copyBytes(values.bytes.subarray(starts[first], starts[first + count]), this.bytes, offsets[at]);
    for (let i = 1; i <= count; i++) offsets[at + i] = starts[first + i] + shift;
  }

  lookUp(space: KernelSpace, dictionary: Values, { byteOffset: indices, length: count }: Int32Array, at: number): void {
    const { lookUpOffsets, lookUpBytes } = space.kernels(parquetKernels);
    const [starts, offsets] = [stage(space, dictionary.offsets!), this.#offsets.subarray(at)];
    const end = lookUpOffsets(starts, indices, count, offsets.byteOffset);
    this.#reserve(end);
    const strings = space.empty(Uint8Array, end - offsets[0] + SPARE_BYTES);
    lookUpBytes(starts, stage(space, dictionary.bytes), indices, count, strings.byteOffset);
    copyBytes(strings.subarray(0, -SPARE_BYTES), this.bytes, offsets[0]);
  }

  spread(valid: Uint8Array, at: number, count: number): void {
    const offsets = this.#offsets;
    for (let row = valid.length - 1; row >= 0; count -= valid[row--]) offsets[at + row + 1] = offsets[at + count];
  }

  #reserve(length: number): void {
    if (length <= this.bytes.length) return;
    checkItemCount(length);
    const larger = new Uint8Array(Math.max(length, Math.min(2 ** 31, 2 * this.bytes.length)));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}
