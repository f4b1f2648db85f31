// Decodes the pages of one partition straight into its columns.
import { closeSync, openSync } from 'node:fs';
import { alignUp, type TypedArray, type TypedArrayType } from '@kindling/linalg';
import { PRIMITIVE_ARRAYS, type Batch, type ColumnData } from '../../../columns/column-data.js';
import { ticksToMicros } from '../../../columns/conversions.js';
import { localToInstants } from '../../../columns/local-time.js';
import { totalOf } from '../../../plan/partitioning.js';
import { defineTask, type TaskContext } from '../../../tasks/task.js';
import { cannotRead } from '../../input/input-file.js';
import { ChunkReader, type ColumnTarget } from './chunk-reader.js';
import type { RowGroup, Storage } from './footer.js';
import { Pages } from './pages.js';
import { fixedWriter, StringWriter, widthOf } from './values.js';

/** The rows of a row group from `skip` up to `end`. */
export interface Piece extends RowGroup {
  readonly skip: number;
  readonly end: number;
}

/** What all the partitions of one load share. */
export interface ReadArgs {
  /** Tells this load from every other. */
  readonly id: string;
  readonly names: readonly string[];
  readonly timeZone: string;
}

/** What an executor keeps of a column from one partition to the next. It saves work, and changes no result. */
interface Bookmark {
  chunk?: string;
  reader?: ChunkReader;
  strings: Uint8Array;
}

/** An executor is not told that a load is over, so it forgets one that has been idle this long. */
const KEEP_MILLIS = 500;
const loads = new Map<string, { bookmarks: Bookmark[]; expiry: NodeJS.Timeout }>();

function bookmarksOf({ id, names }: ReadArgs): Bookmark[] {
  const load = loads.get(id) ?? {
    bookmarks: names.map(() => ({ strings: new Uint8Array(0) })),
    expiry: setTimeout(() => loads.delete(id), KEEP_MILLIS).unref(),
  };
  loads.set(id, load);
  load.expiry.refresh();
  return load.bookmarks;
}

interface ColumnBuilder extends ColumnTarget {
  finish(): ColumnData;
}

/** `room` takes the column's values, or the offsets of its strings. */
function builderOf(
  { type, localTicks }: Storage,
  room: Uint8Array,
  length: number,
  bookmark: Bookmark,
  zone: string,
): Omit<ColumnBuilder, 'space'> {
  let valid: Uint8Array | undefined;
  const validity = (): Uint8Array => (valid ??= new Uint8Array(length).fill(1));
  if (type === 'string' || type === 'binary') {
    const offsets = new Int32Array(room.buffer, room.byteOffset, length + 1);
    const writer = new StringWriter(offsets, bookmark.strings);
    const finish = (): ColumnData => {
      bookmark.strings = writer.bytes;
      return { type, length, valid, offsets, bytes: writer.bytes.subarray(0, offsets[length]) };
    };
    return { writer, validity, finish };
  }
  const values = new (PRIMITIVE_ARRAYS[type] as TypedArrayType<TypedArray>)(room.buffer, room.byteOffset, length);
  const finish = (): ColumnData => {
    if (localTicks && values instanceof BigInt64Array) {
      const instants = localToInstants(ticksToMicros(values, localTicks), zone);
      if (instants !== values) values.set(instants);
    }
    return { type, length, valid, values } as ColumnData;
  };
  return { writer: fixedWriter(room, widthOf(type)), validity, finish };
}

async function readPiece(piece: Piece, at: number, builders: ColumnBuilder[], bookmarks: Bookmark[]): Promise<void> {
  const { path, chunks, skip, end } = piece;
  const descriptor = openSync(path, 'r');
  try {
    for (const [i, chunk] of chunks.entries()) {
      const [bookmark, name] = [bookmarks[i], `${chunk.start} ${path}`];
      const kept = bookmark.chunk === name ? bookmark.reader : undefined;
      const reader = kept && kept.row <= skip ? kept : new ChunkReader(await Pages.of(chunk));
      bookmark.reader = undefined;
      reader.read(descriptor, skip, end, builders[i], at);
      Object.assign(bookmark, { chunk: name, reader });
    }
  } finally {
    closeSync(descriptor);
  }
}

async function readRows(pieces: readonly Piece[], args: ReadArgs, context: TaskContext): Promise<Batch> {
  const numRows = totalOf(pieces.map(({ skip, end }) => end - skip));
  const [{ chunks }] = pieces;
  const sizes = chunks.map(({ type }) => widthOf(type) * numRows || Int32Array.BYTES_PER_ELEMENT * (numRows + 1));
  // The columns share one output, since each costs a call to the driver.
  const space = context.workspace();
  const output = space.output(Uint8Array, totalOf(sizes.map(alignUp)));
  const bookmarks = bookmarksOf(args);
  let used = 0;
  const builders = chunks.map((chunk, i): ColumnBuilder => {
    const room = output.subarray(used, used + sizes[i]);
    used += alignUp(sizes[i]);
    return { space, ...builderOf(chunk, room, numRows, bookmarks[i], args.timeZone) };
  });
  let at = 0;
  for (const piece of pieces) {
    context.checkAborted();
    await readPiece(piece, at, builders, bookmarks).catch((error: unknown) => {
      throw cannotRead(piece.path, error);
    });
    at += piece.end - piece.skip;
  }
  return { numRows, names: args.names, columns: builders.map((builder) => builder.finish()) };
}

/** Reads one partition. It throws a FileError at a page that it cannot decode. */
export const readRowsTask = defineTask(import.meta.url, 'parquet.readRows', readRows);
