// Training rows are regrouped into blocks whose bounds depend on the number of rows alone.
// So a model is the same for any number of workers, and also for any partitioning of the input.
import type { Shared } from '@kindling/engine';
import { alignUp, type TypedArray, type TypedArrayType } from '@kindling/linalg';
import type { BinLayout } from './layout.js';

/** Up to this many rows Spark samples nothing, and Kindling adds up in Spark's order to get Spark's very splits. */
export const EXACT_ROWS = 10_000;
const BLOCK_ROWS = 131_072;
const MAX_BLOCKS = 64;
const MAX_BLOCK_ROWS = 2 ** 22;

/** The rows in each block but the last. Each block adds a partial histogram to merge, so blocks are few. */
export function rowsPerBlock(numRows: number): number {
  if (numRows <= EXACT_ROWS) return numRows;
  const numBlocks = numRows < BLOCK_ROWS / 2 ? 2 : Math.min(4 * Math.ceil(numRows / (4 * BLOCK_ROWS)), MAX_BLOCKS);
  return Math.min(alignUp(numRows / numBlocks), MAX_BLOCK_ROWS);
}

/** What every block of one fit holds. */
export interface BlockFormat {
  readonly layout: BinLayout;
  readonly weighted: boolean;
  readonly validated: boolean;
  /** Whether rows are lists of their non-zero bins, in place of a column a feature. */
  readonly sparse: boolean;
  /** The bytes of a row in the row-major copy of the one-byte columns, or 0 if there is no such copy. */
  readonly rowStride: number;
}

/** A run of binned rows in shared memory. */
export interface Block {
  readonly firstRow: number;
  readonly numRows: number;
  /** The room for sparse entries. */
  readonly numEntries: number;
  readonly bytes: Shared<Uint8Array>;
}

/** The arrays of a block. Those that its format lacks are empty. */
export interface BlockArrays {
  readonly labels: Float64Array;
  readonly weights: Float64Array;
  /** 1 for each row that is held out for validation. */
  readonly heldOut: Uint8Array;
  readonly columns: Uint8Array;
  readonly rowMajor: Uint8Array;
  /** The start and end of each sparse row in `entries`, which are cell numbers. */
  readonly extents: Uint32Array;
  readonly entries: Uint32Array;
}

/** Hands out the next array of a stretch of memory. */
export type Take = <T extends TypedArray>(type: TypedArrayType<T>, length: number) => T;

/** Cuts `bytes` into the arrays that `cut` asks for. */
export function carve<Arrays>(bytes: Uint8Array, cut: (take: Take) => Arrays): Arrays {
  let offset = bytes.byteOffset;
  return cut((type, length) => {
    const array = new type(bytes.buffer, offset, length);
    offset += alignUp(array.byteLength);
    return array;
  });
}

/** The bytes that `carve` needs. */
export function measure(cut: (take: Take) => unknown): number {
  let bytes = 0;
  cut((type, length) => {
    bytes += alignUp(length * type.BYTES_PER_ELEMENT);
    return new type(0);
  });
  return bytes;
}

/** Where the column of a place starts in `columns`. */
export function columnStart(layout: BinLayout, place: number, numRows: number): number {
  return layout.byteStarts[place] * alignUp(numRows);
}

/** How to cut up a block. */
export function blockArrays(format: BlockFormat, numRows: number, numEntries: number): (take: Take) => BlockArrays {
  const { layout, sparse } = format;
  return (take) => ({
    labels: take(Float64Array, numRows),
    weights: take(Float64Array, format.weighted ? numRows : 0),
    heldOut: take(Uint8Array, format.validated ? numRows : 0),
    columns: take(Uint8Array, sparse ? 0 : columnStart(layout, layout.features.length, numRows)),
    rowMajor: take(Uint8Array, numRows * format.rowStride),
    extents: take(Uint32Array, sparse ? 2 * numRows : 0),
    entries: take(Uint32Array, numEntries),
  });
}

/** The rows of one input partition that fall in one block. */
export interface Piece {
  readonly block: number;
  /** The first row, within the partition and within the block. */
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** Cuts a partition that starts at `firstRow` at the bounds of the blocks. */
export function piecesOf(firstRow: number, numRows: number, blockRows: number): Piece[] {
  const pieces: Piece[] = [];
  for (let from = 0; from < numRows;) {
    const to = (firstRow + from) % blockRows;
    const count = Math.min(numRows - from, blockRows - to);
    pieces.push({ block: Math.floor((firstRow + from) / blockRows), from, to, count });
    from += count;
  }
  return pieces;
}
