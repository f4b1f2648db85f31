// A run of whole rows in kernel memory, split into cells.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { csvKernels, type CsvKernels, type KernelSpace } from '@kindling/linalg';
import type { BytesColumn } from '../../../columns/column-data.js';
import { encodeDictionary } from '../../../columns/strings.js';
import { KIND_COUNT, UNPARSED_FRACTION, UNPARSED_POWER, type PlainCells } from '../../cells/plain-cells.js';
import { cannotRead } from '../../input/input-file.js';

/** What an executor needs to know of a file. */
export interface BulkFile {
  readonly path: string;
  readonly size: number;
  readonly names: readonly string[];
  /** One or two ASCII characters. */
  readonly delimiter: string;
  readonly quote: string;
  readonly keepBlankRows: boolean;
  readonly nullValues: readonly string[];
}

/** Kernels load whole vectors, which may overlap both ends of the text. */
const MARGIN_BYTES = 64;
const CELL_BYTES = 8;
const SPARE_CELLS = 16;
/** A byte that UTF-8 never uses. */
const NO_QUOTE = 0xff;
const TABLE_BYTES = 8816;

/** The byte that ends a line. */
export const LINE_FEED = 10;

/** Up to `length` bytes of a file, where a Block can split them. A last line with no line feed is given one. */
export function readText(space: KernelSpace, { path, size }: BulkFile, offset: number, length: number): Buffer {
  const wanted = Math.min(length, size - offset);
  const { buffer, byteOffset } = space.empty(Uint8Array, wanted + 1 + 2 * MARGIN_BYTES);
  const text = Buffer.from(buffer, byteOffset + MARGIN_BYTES, wanted + 1);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let at = 0, count = 0; at < wanted; at += count) {
      count = readSync(descriptor, text, at, wanted - at, offset + at);
      if (count === 0) throw new Error('it has become shorter since it was opened');
    }
  } catch (error) {
    throw cannotRead(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  text[wanted] = LINE_FEED;
  return offset + wanted === size && text[wanted - 1] !== LINE_FEED ? text : text.subarray(0, wanted);
}

/** The cells of some rows. It lasts as long as the scope of `space` that it was made in. */
export class Block {
  /** -1 if the text is irregular, and needs the careful scan. */
  readonly numRows: number;
  /** The bytes that the rows take. A row that the text cuts short is left out. */
  readonly length: number;
  readonly #kernels: CsvKernels;
  readonly #file: BulkFile;
  readonly #text: Buffer;
  readonly #quote: number;
  readonly #nullsLookPlain: boolean;
  readonly #cells: Uint32Array;
  readonly #tables: number;
  readonly #numbers: PlainCells;
  readonly #integers: Int32Array;
  readonly #strings: { offsets: Int32Array; bytes: Uint8Array; valid: Uint8Array };

  /** Splits `text`, which ends with a line feed, and keeps the rows from `skip` up to `end`. */
  constructor(space: KernelSpace, file: BulkFile, text: Buffer, skip = 0, end = text.length) {
    const width = file.names.length;
    const [first, second = 0] = Buffer.from(file.delimiter);
    [this.#kernels, this.#file, this.#text] = [space.kernels(csvKernels), file, text];
    this.#quote = file.quote ? file.quote.charCodeAt(0) : NO_QUOTE;
    this.#nullsLookPlain = file.nullValues.some((cell) => /^-?\d/.test(cell));
    const [cells, used] = [
      space.empty(Uint32Array, 2 * (text.length + width + SPARE_CELLS)),
      space.zeros(Uint32Array, 1),
    ];
    const rows = this.#kernels.splitRows(
      text.byteOffset,
      text.length,
      first,
      second,
      this.#quote,
      width,
      file.keepBlankRows,
      end,
      cells.byteOffset,
      used.byteOffset,
    );
    this.length = used[0];
    this.numRows = rows >= skip && isUtf8(text.subarray(0, this.length)) ? rows - skip : -1;
    this.#cells = cells.subarray(2 * width * skip);
    this.#kernels.fillTables((this.#tables = space.empty(Uint8Array, TABLE_BYTES).byteOffset));
    const room = Math.max(0, this.numRows);
    this.#numbers = {
      kinds: space.empty(Uint8Array, room),
      values: space.empty(Float64Array, room),
      counts: space.empty(Int32Array, KIND_COUNT),
    };
    this.#integers = space.empty(Int32Array, room);
    this.#strings = {
      offsets: space.empty(Int32Array, room + 1),
      bytes: space.empty(Uint8Array, this.length + MARGIN_BYTES),
      valid: space.empty(Uint8Array, room),
    };
  }

  /** A column's cells if all are plain numbers, empty or NA. They last until the next call. */
  numbers(column: number, values = this.#numbers.values): PlainCells | undefined {
    return this.#parse(column, values, true);
  }

  /** As `numbers`, but only the values that may not fit 32 bits can be relied on. */
  kinds(column: number): PlainCells | undefined {
    return this.#parse(column, this.#numbers.values, false);
  }

  #parse(column: number, values: Float64Array, exact: boolean): PlainCells | undefined {
    const { kinds, counts } = this.#numbers;
    if (this.#nullsLookPlain) return undefined;
    counts.fill(0);
    const plain = this.#kernels.parseNumbers(
      ...this.#columnOf(column),
      this.#tables,
      kinds.byteOffset,
      values.byteOffset,
      counts.byteOffset,
      exact,
    );
    return plain ? { kinds, values, counts } : undefined;
  }

  /** Fills in the few values that the kernel cannot be sure to round correctly. */
  finishNumbers(column: number, { kinds, values, counts }: PlainCells): void {
    if (counts[UNPARSED_FRACTION] + counts[UNPARSED_POWER] === 0) return;
    for (let row = 0; row < this.numRows; row++) {
      if (kinds[row] >= UNPARSED_FRACTION) values[row] = Number(this.numberText(column, row));
    }
  }

  /** Copies numbers to `integers`, and tells whether every whole one fits. */
  narrow({ kinds, values }: PlainCells, integers = this.#integers): boolean {
    return !!this.#kernels.narrowToIntegers(values.byteOffset, kinds.byteOffset, this.numRows, integers.byteOffset);
  }

  /** How a cell that is a number was written. */
  numberText(column: number, row: number): string {
    const at = 2 * (row * this.#file.names.length + column);
    const [start, end] = [this.#cells[at] - this.#text.byteOffset, this.#cells[at + 1] - this.#text.byteOffset];
    const quotes = this.#text[start] === this.#quote ? 1 : 0;
    return this.#text.toString('latin1', start + quotes, end - quotes);
  }

  /** A column's cells as text, in memory of their own. */
  strings(position: number): BytesColumn {
    const { offsets, bytes, valid } = this.#strings;
    const nulls = this.#kernels.copyCells(
      ...this.#columnOf(position),
      offsets.byteOffset,
      bytes.byteOffset,
      valid.byteOffset,
    );
    const column: BytesColumn = {
      type: 'string',
      length: this.numRows,
      valid: nulls > 0 ? valid.slice() : undefined,
      offsets: offsets.slice(),
      bytes: bytes.slice(0, offsets[this.numRows]),
    };
    const { nullValues } = this.#file;
    if (nullValues.length === 0) return column;
    const { values, codes } = encodeDictionary(column);
    const kept = values.map((text) => !nullValues.includes(text));
    return kept.includes(false)
      ? { ...column, valid: Uint8Array.from(codes, (code) => Number(kept[code] ?? 0)) }
      : column;
  }

  #columnOf(column: number): [cells: number, stride: number, rows: number, quote: number] {
    return [
      this.#cells.byteOffset + CELL_BYTES * column,
      CELL_BYTES * this.#file.names.length,
      this.numRows,
      this.#quote,
    ];
  }
}
