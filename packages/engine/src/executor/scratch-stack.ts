import { alignUp } from '@kindling/linalg';
import type { Block } from '../memory/block.js';
import type { DriverLink } from './driver-link.js';

const MIN_CHUNK_BYTES = 2 ** 20;
/** An executor keeps this much between stages, so that an iterating job does not ask for it each time. */
const MAX_KEPT_BYTES = 16 * 2 ** 20;

/** A point to unwind to. */
export interface Mark {
  readonly chunk: number;
  readonly used: number;
}

/** An executor's scratch memory in one arena: a stack that grows by chunks. */
export class ScratchStack {
  readonly #link: DriverLink;
  readonly #arena: number;
  #chunks: Block[] = [];
  #chunk = 0;
  #used = 0;

  constructor(link: DriverLink, arena: number) {
    this.#link = link;
    this.#arena = arena;
  }

  /** The offset of a new range. */
  push(size: number): number {
    const bytes = alignUp(size);
    for (; ; this.#chunk++, this.#used = 0) {
      const chunk = (this.#chunks[this.#chunk] ??= this.#allocate(bytes));
      if (this.#used + bytes > chunk.bytes) continue;
      this.#used += bytes;
      return chunk.offset + this.#used - bytes;
    }
  }

  /** The top of the stack. */
  mark(): Mark {
    return { chunk: this.#chunk, used: this.#used };
  }

  /** Reclaims what was pushed since `mark`. */
  unwind({ chunk, used }: Mark): void {
    this.#chunk = chunk;
    this.#used = used;
  }

  /** Reclaims everything after a task. Chunks are given back once they total far more than the task used. */
  reset(): void {
    this.#keepAtMost(2 * (this.#chunks[this.#chunk]?.bytes ?? 0) + 4 * MAX_KEPT_BYTES);
    this.unwind({ chunk: 0, used: 0 });
  }

  /** Gives back a large stack after a shift. */
  trim(): void {
    this.#keepAtMost(MAX_KEPT_BYTES);
  }

  #keepAtMost(bytes: number): void {
    if (this.#chunks.reduce((total, chunk) => total + chunk.bytes, 0) <= bytes) return;
    this.#link.tell({ kind: 'free', blocks: this.#chunks.map((chunk) => chunk.id), shift: 0 });
    this.#chunks = [];
  }

  #allocate(size: number): Block {
    const bytes = Math.max(size, MIN_CHUNK_BYTES);
    return this.#link.ask({ kind: 'allocate', bytes, purpose: 'scratch', arena: this.#arena, shift: 0 });
  }
}
