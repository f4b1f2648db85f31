// Reads the rows of a column chunk, going forward only.
import type { KernelSpace } from '@kindling/linalg';
import { countValid, type Page, type PageHeader, type Pages } from './pages.js';
import type { ColumnWriter } from './values.js';

/** A column that is being filled. */
export interface ColumnTarget {
  readonly space: KernelSpace;
  readonly writer: ColumnWriter;
  /** The column's flags, which start as all ones. They are made at its first null. */
  validity(): Uint8Array;
}

/** A place in a chunk. It keeps its page open, since a page may span many partitions. */
export class ChunkReader {
  /** The next row of the chunk. */
  row = 0;
  readonly #pages: Pages;
  #header: PageHeader | undefined;
  #page: Page | undefined;
  #pageStart = 0;
  #pageEnd = 0;
  /** The values of the open page that have been passed. */
  #used = 0;

  constructor(pages: Pages) {
    this.#pages = pages;
  }

  /** Writes the chunk's rows from `from` up to `to` into `target`, from its row `at`. `from` is at least `row`. */
  read(descriptor: number, from: number, to: number, target: ColumnTarget, at: number): void {
    const { space, writer } = target;
    for (let start = from; start < to; start = this.row) {
      const { valid, values, indices: runs } = this.#seek(space, descriptor, start);
      this.row = Math.min(to, this.#pageEnd);
      const flags = valid?.subarray(start - this.#pageStart, this.row - this.#pageStart);
      const [first, count] = [at + start - from, countValid(flags, 0, this.row - start)];
      if (runs)
        space.scope(() => writer.lookUp(space, values, runs.read(space, this.#used, count, values.count), first));
      else writer.copy(values, this.#used, first, count);
      this.#used += count;
      if (flags && count < flags.length) {
        writer.spread(flags, first, count);
        target.validity().set(flags, first);
      }
    }
  }

  #seek(space: KernelSpace, descriptor: number, row: number): Page {
    while (this.#pageEnd <= row) {
      this.#header = this.#pages.next(descriptor);
      this.row = this.#pageStart = this.#pageEnd;
      this.#pageEnd += this.#header.count;
      [this.#page, this.#used] = [undefined, 0];
    }
    const page = (this.#page ??= this.#pages.open(space, descriptor, this.#header!));
    this.#used += countValid(page.valid, this.row - this.#pageStart, row - this.#pageStart);
    return page;
  }
}
