import { FIRST_USABLE_BYTE, KernelMemory } from './kernel-memory.js';
import type { KernelSpace } from './kernel-space.js';
import { alignUp, copyInto, typedArrayTypeOf, type TypedArray, type TypedArrayType } from './typed-arrays.js';

/** A thread's own kernel memory, for running kernels on data that is not in an arena. */
export class Scratch extends KernelMemory implements KernelSpace {
  #top = FIRST_USABLE_BYTE;

  /** An array with arbitrary contents. */
  empty<T extends TypedArray>(type: TypedArrayType<T>, length: number): T {
    const offset = this.#top;
    const top = offset + alignUp(length * type.BYTES_PER_ELEMENT);
    this.growTo(top);
    this.#top = top;
    return this.view(type, offset, length);
  }

  /** An array of zeros. */
  zeros<T extends TypedArray>(type: TypedArrayType<T>, length: number): T {
    return this.zero(this.empty(type, length));
  }

  /** As `empty`: nothing here outlives its scope. */
  output<T extends TypedArray>(type: TypedArrayType<T>, length: number): T {
    return this.empty(type, length);
  }

  /** Reclaims every array. */
  reset(): void {
    this.#top = FIRST_USABLE_BYTE;
  }

  /** The array itself if it lives here, else a copy that does. */
  put<T extends TypedArray>(array: T): T {
    // Asking a small array for its buffer makes V8 allocate one, so the offset is looked at first.
    return array.byteOffset > 0 && this.holds(array)
      ? array
      : copyInto(this.empty(typedArrayTypeOf(array), array.length), array);
  }

  /** Runs synchronous `work`, then reclaims the arrays it made. */
  scope<R>(work: (scratch: Scratch) => R): R {
    const top = this.#top;
    try {
      return work(this);
    } finally {
      this.#top = top;
    }
  }
}

let threadScratch: Scratch | undefined;

/** Runs synchronous `work` in this thread's scratch memory. Copy results out (`slice`) before returning. */
export function withScratch<R>(work: (scratch: Scratch) => R): R {
  return (threadScratch ??= new Scratch()).scope(work);
}
