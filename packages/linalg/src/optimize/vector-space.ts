import { descentKernels, type DescentKernels } from '../generated/descent.js';
import { FIRST_USABLE_BYTE, KernelMemory } from '../kernels/kernel-memory.js';
import { alignUp } from '../kernels/typed-arrays.js';

// Touching fresh memory costs more than several iterations, so the next optimiser takes over a finished one's.
const idleMemories: WeakRef<KernelMemory>[] = [];

function takeMemory(): KernelMemory {
  while (idleMemories.length > 0) {
    const memory = idleMemories.pop()?.deref();
    if (memory) return memory;
  }
  return new KernelMemory();
}

/** Vectors of one length in a memory of their own, and SIMD arithmetic on them. */
export class VectorSpace {
  readonly kernels: DescentKernels;
  /** The length that kernels are given: that of a vector and its padding. */
  readonly bytes: number;
  readonly #length: number;
  readonly #memory = takeMemory();
  #top = FIRST_USABLE_BYTE;

  constructor(length: number) {
    this.#length = length;
    this.bytes = alignUp(length * 8);
    this.kernels = this.#memory.kernels(descentKernels);
  }

  /** A new vector: zeros, or a copy of `values`. */
  vector(values?: ArrayLike<number>): Float64Array {
    const offset = this.#top;
    this.#memory.growTo((this.#top += this.bytes));
    const vector = this.#memory.zero(this.#memory.view(Float64Array, offset, this.bytes / 8)).subarray(0, this.#length);
    if (values) vector.set(values);
    return vector;
  }

  dot(a: Float64Array, b: Float64Array): number {
    return this.kernels.dot(this.bytes, a.byteOffset, b.byteOffset);
  }

  norm(a: Float64Array): number {
    return Math.sqrt(this.dot(a, a));
  }

  /** Sets `out` to `scale * (a + factor * b)`, and returns its dot product with `probe`. */
  combine(out: Float64Array, a: Float64Array, factor: number, b: Float64Array, probe = out, scale = 1): number {
    return this.kernels.combine(
      this.bytes,
      out.byteOffset,
      scale,
      a.byteOffset,
      factor,
      b.byteOffset,
      probe.byteOffset,
    );
  }

  /** Gives up every vector. */
  release(): void {
    idleMemories.push(new WeakRef(this.#memory));
  }
}
