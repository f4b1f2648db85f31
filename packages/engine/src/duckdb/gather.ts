// Gathers DuckDB's small chunks of flat columns into large batches, in buffers that every batch uses again.
import { copyInto, type TypedArray, type TypedArrayType } from '@kindling/linalg';
import { validityOf } from '../columns/bitmaps.js';
import { batchOf, checkItemCount, PRIMITIVE_ARRAYS, type Batch, type ColumnData } from '../columns/column-data.js';
import { sliceRows } from '../columns/take.js';
import type { Field } from '../types/data-type.js';
import { duckdb, INLINE_BYTES, STRING_BYTES, type DataChunk, type DuckVector } from './bindings.js';
import { viewOf, type VectorReader } from './read-scalars.js';
import { copyLongStrings } from './read-strings.js';

/** Wider results are not gathered, as their buffers would be large. */
const MAX_COLUMNS = 256;

/** The rows `from` up to `to` of a chunk of `length`, and the row of the batch where they go. */
interface Span {
  readonly length: number;
  readonly from: number;
  readonly to: number;
  readonly at: number;
}

interface Gatherer {
  add(vector: DuckVector, span: Span, valid: Uint8Array | undefined): void;
  take(length: number): object;
}

function valueGatherer(reader: VectorReader, capacity: number): Gatherer {
  const type = PRIMITIVE_ARRAYS[reader.type as keyof typeof PRIMITIVE_ARRAYS] as TypedArrayType<TypedArray>;
  const values = new type(capacity);
  return {
    add(vector, { length, from, to, at }, valid) {
      const source = reader.asStored
        ? viewOf(vector, type, length).subarray(from, to)
        : (sliceRows(reader.read(vector, length, valid), from, to) as { values: TypedArray }).values;
      copyInto(values, source, at);
    },
    take: (length) => ({ values: values.subarray(0, length) }),
  };
}

/** Sets the offsets of strings, copies those that are stored in place, and lists the rows of the others. */
function copyInlineStrings(
  words: Int32Array,
  valid: Uint8Array | undefined,
  offsets: Int32Array,
  target: DataView,
  longRows: number[],
): number {
  const room = target.byteLength - INLINE_BYTES;
  let end = offsets[0];
  for (let row = 0, word = 0; word < words.length; word += 4) {
    const length = valid !== undefined && valid[row] === 0 ? 0 : words[word];
    if (length > INLINE_BYTES) longRows.push(row);
    else if (end <= room) {
      // Whole words are quicker than bytes. The next string overwrites any excess.
      target.setInt32(end, words[word + 1], true);
      if (length > 4) {
        target.setInt32(end + 4, words[word + 2], true);
        target.setInt32(end + 8, words[word + 3], true);
      }
    }
    offsets[++row] = end += length;
  }
  return end;
}

function stringGatherer(capacity: number): Gatherer {
  const offsets = new Int32Array(capacity + 1);
  let bytes = new Uint8Array(0);
  const add: Gatherer['add'] = (vector, span, valid) => {
    const { length, from, to, at } = span;
    const words = viewOf(vector, Int32Array, (STRING_BYTES / 4) * length).subarray(4 * from, 4 * to);
    const [ends, longRows] = [offsets.subarray(at), [] as number[]];
    const end = copyInlineStrings(words, valid?.subarray(from), ends, new DataView(bytes.buffer), longRows);
    if (end + INLINE_BYTES <= bytes.length)
      return copyLongStrings(new Uint32Array(words.buffer, words.byteOffset, words.length), longRows, ends, bytes);
    checkItemCount(end);
    bytes = copyInto(new Uint8Array(2 * (end + INLINE_BYTES)), bytes);
    add(vector, span, valid);
  };
  return {
    add,
    take: (length) => ({ offsets: offsets.subarray(0, length + 1), bytes: bytes.subarray(0, offsets[length]) }),
  };
}

/** Whether `gather` can take these columns. */
export function canGather(readers: readonly VectorReader[]): boolean {
  const isFlat = ({ type, asStored }: VectorReader): boolean =>
    asStored || (typeof type === 'string' && type in PRIMITIVE_ARRAYS);
  return readers.length <= MAX_COLUMNS && readers.every(isFlat);
}

/** Batches of exactly `batchRows`, but for the last. Each is valid only until the next is asked for. */
export async function* gather(
  chunks: AsyncIterable<DataChunk>,
  fields: readonly Field[],
  readers: readonly VectorReader[],
  batchRows: number,
): AsyncGenerator<Batch> {
  const api = duckdb();
  const gatherers = readers.map((reader) =>
    reader.type === 'string' || reader.type === 'binary' ? stringGatherer(batchRows) : valueGatherer(reader, batchRows),
  );
  let validities: (Uint8Array | undefined)[] = [];
  let at = 0;
  const take = (): Batch => {
    const columns = gatherers.map(
      (gatherer, i) =>
        ({
          type: fields[i].type,
          length: at,
          valid: validities[i]?.subarray(0, at),
          ...gatherer.take(at),
        }) as ColumnData,
    );
    const batch = batchOf(fields, columns, at);
    [validities, at] = [[], 0];
    return batch;
  };
  for await (const chunk of chunks) {
    const length = api.data_chunk_get_size(chunk);
    for (let from = 0, to = 0; from < length; from = to) {
      to = Math.min(length, from + batchRows - at);
      for (const [i, gatherer] of gatherers.entries()) {
        const vector = api.data_chunk_get_vector(chunk, i);
        const bits = api.vector_get_validity(vector, 8 * Math.ceil(length / 64));
        const valid = bits ? validityOf(bits, 0, length) : undefined;
        if (valid) (validities[i] ??= new Uint8Array(batchRows).fill(1)).set(valid.subarray(from, to), at);
        gatherer.add(vector, { length, from, to, at }, valid);
      }
      if ((at += to - from) === batchRows) yield take();
    }
  }
  if (at > 0) yield take();
}
