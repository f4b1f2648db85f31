interface Gap {
  start: number;
  end: number;
}

/** Hands out ranges of an address space. The lowest gap that fits is taken, since touched pages are the cheap ones. */
export class FreeList {
  readonly #gaps: Gap[];
  #usedBytes = 0;

  constructor(start: number, end: number) {
    this.#gaps = [{ start, end }];
  }

  /** The total size of the ranges taken. */
  get usedBytes(): number {
    return this.#usedBytes;
  }

  /** The start of a range of this size, if there is one. */
  take(bytes: number): number | undefined {
    const index = this.#gaps.findIndex((gap) => gap.end - gap.start >= bytes);
    if (index < 0) return undefined;
    const gap = this.#gaps[index];
    const { start } = gap;
    gap.start += bytes;
    if (gap.start === gap.end) this.#gaps.splice(index, 1);
    this.#usedBytes += bytes;
    return start;
  }

  /** Returns a range that `take` gave. */
  give(start: number, bytes: number): void {
    const gaps = this.#gaps;
    const after = gaps.findIndex((gap) => gap.start > start);
    const index = after < 0 ? gaps.length : after;
    const gap = { start, end: start + bytes };
    if (gaps[index]?.start === gap.end) gap.end = gaps.splice(index, 1)[0].end;
    if (gaps[index - 1]?.end === start) gaps[index - 1].end = gap.end;
    else gaps.splice(index, 0, gap);
    this.#usedBytes -= bytes;
  }
}
