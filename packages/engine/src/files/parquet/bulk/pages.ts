// Walks the pages of a column chunk, and opens those that are needed.
import { readSync } from 'node:fs';
import type { KernelSpace } from '@kindling/linalg';
import { dataView, ensure } from './bytes.js';
import { loadCodec, type Expand } from './codecs.js';
import type { Chunk } from './footer.js';
import { readFlags, Runs, startsWithOnes } from './runs.js';
import { plainValues, type Values } from './values.js';

// Parquet's numbers for kinds of page and for encodings.
const [DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2] = [0, 2, 3];
const [PLAIN, PLAIN_DICTIONARY, RLE, RLE_DICTIONARY] = [0, 2, 3, 8];

/** A header holds the page's least and greatest value, so it has no fixed size. */
const HEADER_BYTES = [256, 2 ** 16];
/** Every executor holds a page of each column, so files with larger ones are left to DuckDB. */
const MAX_PAGE_BYTES = 2 ** 24;
const MAX_PAGE_ROWS = 2 ** 24;

/** A Thrift struct, by field number. */
type Struct = Record<`field_${number}`, unknown>;
type ReadStruct = (reader: { view: DataView; offset: number }) => Struct;

/** A page that has not been read yet. */
export interface PageHeader {
  readonly kind: number;
  readonly count: number;
  readonly start: number;
  readonly storedBytes: number;
  readonly size: number;
  /** The part of the header that is particular to its kind. */
  readonly details: Struct;
}

/** The rows of a data page. With `indices`, its values are a dictionary. */
export interface Page {
  /** Absent if no row is null. */
  readonly valid: Uint8Array | undefined;
  readonly values: Values;
  readonly indices?: Runs;
}

let thrift: Promise<{ deserializeTCompactProtocol: ReadStruct }> | undefined;
let stored = new Uint8Array(0);

/** Bytes of a file, which last until the next call. */
function readBytes(descriptor: number, start: number, length: number): Uint8Array {
  if (stored.length < length) stored = new Uint8Array(2 * length);
  for (let at = 0, count = 0; at < length; at += count) {
    count = readSync(descriptor, stored, at, length - at, start + at);
    ensure(count > 0, 'it is cut short');
  }
  return stored.subarray(0, length);
}

function sizeFrom(value: unknown, limit: number): number {
  ensure(typeof value === 'number' && value >= 0 && value <= limit, 'a page has an unusual size');
  return value;
}

/** Splits off the runs that follow their own length. */
function leadingRuns(bytes: Uint8Array): [runs: Uint8Array, rest: Uint8Array] {
  const end = 4 + sizeFrom(dataView(bytes).getInt32(0, true), bytes.length - 4);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

/** The number of rows that are not null, from `from` up to `to`. */
export function countValid(valid: Uint8Array | undefined, from: number, to: number): number {
  if (!valid) return to - from;
  let count = 0;
  for (let row = from; row < to; row++) count += valid[row];
  return count;
}

/** The pages of one chunk, in order. Each call takes a descriptor of its file. */
export class Pages {
  readonly #chunk: Chunk;
  readonly #expand: Expand;
  readonly #readStruct: ReadStruct;
  #position: number;
  #dictionary: Values | undefined;

  private constructor(chunk: Chunk, expand: Expand, readStruct: ReadStruct) {
    [this.#chunk, this.#expand, this.#readStruct, this.#position] = [chunk, expand, readStruct, chunk.start];
  }

  /** Starts before the first page. */
  static async of(chunk: Chunk): Promise<Pages> {
    const { deserializeTCompactProtocol } = await (thrift ??= import('hyparquet/src/thrift.js'));
    return new Pages(chunk, await loadCodec(chunk.codec), deserializeTCompactProtocol);
  }

  /** The header of the next data page. */
  next(descriptor: number): PageHeader {
    const header = this.#nextHeader(descriptor);
    if (header.kind !== DICTIONARY_PAGE) return header;
    const { count, start, storedBytes, size, details } = header;
    ensure(!this.#dictionary && [PLAIN, PLAIN_DICTIONARY].includes(details.field_2 as number), 'a dictionary is odd');
    const bytes = this.#expanded(readBytes(descriptor, start, storedBytes), size);
    this.#dictionary = plainValues(this.#chunk.type, bytes, count);
    return this.next(descriptor);
  }

  /** Reads a data page. */
  open(space: KernelSpace, descriptor: number, header: PageHeader): Page {
    const { kind, count, details } = header;
    const [levels, bytes] = this.#partsOf(readBytes(descriptor, header.start, header.storedBytes), header);
    const flags = !this.#chunk.optional || startsWithOnes(levels, count) ? undefined : readFlags(space, levels, count);
    const present = countValid(flags, 0, count);
    const valid = present < count ? flags : undefined;
    const encoding = kind === DATA_PAGE ? details.field_2 : details.field_4;
    if (encoding === PLAIN || present === 0) return { valid, values: plainValues(this.#chunk.type, bytes, present) };
    if (encoding === RLE && this.#chunk.type === 'boolean')
      return { valid, values: { count: present, bytes: readFlags(space, leadingRuns(bytes)[0], present) } };
    ensure(this.#dictionary && (encoding === PLAIN_DICTIONARY || encoding === RLE_DICTIONARY), 'an encoding is odd');
    return { valid, values: this.#dictionary, indices: new Runs(bytes.subarray(1), bytes[0]) };
  }

  /** The levels that tell which rows are null, and the values. The second version compresses only the values. */
  #partsOf(page: Uint8Array, { kind, size, details }: PageHeader): [levels: Uint8Array, values: Uint8Array] {
    if (kind === DATA_PAGE) {
      const bytes = this.#expanded(page, size);
      if (!this.#chunk.optional) return [bytes.subarray(0, 0), bytes];
      ensure(details.field_3 === RLE, 'an encoding is odd');
      return leadingRuns(bytes);
    }
    const start = sizeFrom(details.field_6, page.length);
    const end = start + sizeFrom(details.field_5, page.length - start);
    const values = details.field_7 === false ? page.slice(end) : this.#expanded(page.subarray(end), size - end);
    return [page.subarray(start, end), values];
  }

  #expanded(bytes: Uint8Array, size: number): Uint8Array {
    const expanded = size > 0 ? this.#expand(bytes, size) : new Uint8Array(0);
    ensure(expanded.length === size, 'a page is damaged');
    return expanded;
  }

  #nextHeader(descriptor: number): PageHeader {
    const [header, length] = this.#readHeader(descriptor, 0);
    const kind = header.field_1 as number;
    ensure([DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2].includes(kind), 'a page is of an unusual kind');
    const details = header[`field_${5 + kind}`] as Struct;
    const start = this.#position + length;
    const storedBytes = sizeFrom(header.field_3, Math.min(MAX_PAGE_BYTES, this.#chunk.end - start));
    const [size, count] = [sizeFrom(header.field_2, MAX_PAGE_BYTES), sizeFrom(details.field_1, MAX_PAGE_ROWS)];
    this.#position = start + storedBytes;
    return { kind, count, start, storedBytes, size, details };
  }

  #readHeader(descriptor: number, attempt: number): [header: Struct, length: number] {
    const length = Math.min(HEADER_BYTES[attempt], this.#chunk.end - this.#position);
    const reader = { view: dataView(readBytes(descriptor, this.#position, length)), offset: 0 };
    try {
      return [this.#readStruct(reader), reader.offset];
    } catch (error) {
      if (attempt + 1 === HEADER_BYTES.length) throw error;
      return this.#readHeader(descriptor, attempt + 1);
    }
  }
}
