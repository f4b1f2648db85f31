// Text has to be read to its end before its types are sure. Keeping what that pass parsed saves parsing it again.
import { freemem } from 'node:os';
import type { Batch, ColumnData } from '../columns/column-data.js';
import type { ScanRequest } from '../plan/source.js';
import type { InputFile } from './input/input-file.js';

/** No more than this is kept at all: larger data is parsed again by each scan. */
const MAX_BYTES = 512 * 2 ** 20;

/** No more than this outlives the first full scan, after which the rows are usually cached. */
const LASTING_BYTES = 32 * 2 ** 20;

function bytesIn(column: ColumnData): number {
  return Object.values(column).reduce(
    (total: number, part) => total + (ArrayBuffer.isView(part) ? part.byteLength : 0),
    0,
  );
}

/** The batches of a first pass, by file, for as long as they are worth their memory. */
export class ParsedBatches<T extends Batch> {
  readonly #byFile = new Map<InputFile, T[]>();
  readonly #budget = Math.min(MAX_BYTES, Math.max(LASTING_BYTES, freemem() / 8));
  #bytes = 0;

  /** Keeps a file's next batch, if there is room for all. */
  keep(file: InputFile, batch: T): void {
    for (const column of batch.columns) this.#bytes += bytesIn(column);
    if (this.#bytes > this.#budget) return this.#byFile.clear();
    const batches = this.#byFile.get(file) ?? [];
    batches.push(batch);
    this.#byFile.set(file, batches);
  }

  /** The file's batches, if they were kept. */
  replay(file: InputFile, { columns, limit }: ScanRequest): Iterable<T> | undefined {
    const batches = this.#byFile.get(file);
    if (!batches || this.#bytes <= LASTING_BYTES || limit !== undefined || columns.length === 0) return batches;
    this.#byFile.delete(file);
    return drain(batches.toReversed());
  }
}

function* drain<T>(stack: T[]): Generator<T> {
  for (let item = stack.pop(); item; item = stack.pop()) yield item;
}
