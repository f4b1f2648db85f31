// Arenas and DuckDB's chunks are freed when the garbage collector finds them, but V8 does not count their size as a
// reason to look. It does count a plain buffer, which costs nothing while it is untouched.
import { getHeapStatistics } from 'node:v8';

/** Past V8's allowance for memory outside its heap, so that it starts an incremental collection. */
const PROMPT_BYTES = 256 * 2 ** 20;
const MIN_GROWTH_BYTES = 16 * 2 ** 20;
const LOOK_EVERY = 4;

/** Makes a collection start soon. */
export function promptCollection(): void {
  Buffer.allocUnsafeSlow(PROMPT_BYTES);
}

/** Watches a loop that drops native memory. A collection costs as much as the heap is large, so it waits as long. */
export class GarbageWatch {
  #steps = 0;
  #lowest = Infinity;

  /** Call it after each piece is dropped. */
  step(): void {
    if (this.#steps++ % LOOK_EVERY !== 0) return;
    const resident = process.memoryUsage.rss();
    this.#lowest = Math.min(this.#lowest, resident);
    const growth = resident - this.#lowest;
    if (growth < MIN_GROWTH_BYTES || growth < getHeapStatistics().used_heap_size) return;
    this.#lowest = resident;
    promptCollection();
  }
}
