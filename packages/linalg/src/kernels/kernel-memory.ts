import { MemoryError } from '../errors.js';
import { baseKernels } from '../generated/base.js';
import type { KernelModule } from './kernel-module.js';
import type { TypedArray, TypedArrayType } from './typed-arrays.js';

const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
const GROWTH_PAGES = 256;

/** The most that one memory can address, less a last page so that no end pointer wraps to zero. */
export const KERNEL_MEMORY_BYTES = (MAX_PAGES - 1) * PAGE_BYTES;

/** The first bytes are never handed out, so that pointer 0 can mean "absent". */
export const FIRST_USABLE_BYTE = 1024;

/**
 * A shared WebAssembly memory and the kernels bound to it. A kernel's pointer to an array that
 * lives here is the array's `byteOffset`. Shared memories never move, so views survive growth.
 */
export class KernelMemory {
  readonly memory: WebAssembly.Memory;
  #buffer: ArrayBufferLike;
  readonly #buffers = new WeakSet<ArrayBufferLike>();
  readonly #instances = new Map<KernelModule<unknown>, unknown>();

  constructor(memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true })) {
    this.memory = memory;
    this.#buffer = this.#refresh();
  }

  /** A family's kernels, working on this memory. */
  kernels<Kernels>(module: KernelModule<Kernels>): Kernels {
    if (!this.#instances.has(module)) this.#instances.set(module, module.instantiate(this.memory));
    return this.#instances.get(module) as Kernels;
  }

  /** Whether an array is a view on this memory. */
  holds(array: ArrayBufferView): boolean {
    return this.#buffers.has(array.buffer);
  }

  /** An array over a range that the caller owns. */
  view<T extends TypedArray>(type: TypedArrayType<T>, offset: number, length: number): T {
    if (offset + length * type.BYTES_PER_ELEMENT > this.#buffer.byteLength) {
      // Another thread grew the memory; growing by nothing makes this thread notice.
      this.memory.grow(0);
      this.#buffer = this.#refresh();
    }
    return new type(this.#buffer, offset, length);
  }

  /** Clears an array that lives here. */
  zero<T extends TypedArray>(array: T): T {
    this.kernels(baseKernels).zero(array.byteOffset, array.byteLength);
    return array;
  }

  /** Makes the first `bytes` addressable. Pages cost nothing until they are touched. */
  growTo(bytes: number): void {
    const pages = this.#buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(bytes / PAGE_BYTES);
    if (needed <= pages) return;
    try {
      this.memory.grow(Math.max(needed, Math.min(pages + GROWTH_PAGES, MAX_PAGES)) - pages);
    } catch (cause) {
      const size = `${Math.ceil(bytes / 2 ** 20)} MiB`;
      throw new MemoryError(`Could not reserve ${size} in one piece. Use more partitions or less data.`, { cause });
    }
    this.#buffer = this.#refresh();
  }

  #refresh(): ArrayBufferLike {
    const { buffer } = this.memory;
    this.#buffers.add(buffer);
    return buffer;
  }
}
