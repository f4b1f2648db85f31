import type { KernelModule } from './kernel-module.js';
import type { TypedArray, TypedArrayType } from './typed-arrays.js';

/** Short-lived memory that kernels can reach. A kernel's pointer to an array made here is its `byteOffset`. */
export interface KernelSpace {
  /** A family's kernels, working on this memory. */
  kernels<Kernels>(module: KernelModule<Kernels>): Kernels;
  /** An array with arbitrary contents. */
  empty<T extends TypedArray>(type: TypedArrayType<T>, length: number): T;
  /** An array of zeros. */
  zeros<T extends TypedArray>(type: TypedArrayType<T>, length: number): T;
  /** An array with arbitrary contents, which is kept with no copy if a task returns it. */
  output<T extends TypedArray>(type: TypedArrayType<T>, length: number): T;
  /** The array itself if it lives here, else a copy that does. */
  put<T extends TypedArray>(array: T): T;
  /** Runs synchronous `work`, then reclaims the arrays it made. */
  scope<R>(work: (space: KernelSpace) => R): R;
}
