// Small tools for the bytes of pages.
import type { KernelSpace } from '@kindling/linalg';

/** Kernels and loops move whole vectors and words, which may reach this far past the end. */
export const SPARE_BYTES = 16;

/** Stops the decoding of a page that is damaged, or of a kind that is left to DuckDB. */
export function ensure(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Error(problem);
}

/** A view for reading words at any offset. */
export function dataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** With shared memory, `set` copies a byte at a time unless both sides are aligned. `fill` does not. */
export function copyBytes(source: Uint8Array, target: Uint8Array, to: number): void {
  if (source.length > 0) Buffer.from(target.buffer, target.byteOffset + to, source.length).fill(source);
}

/** The address of a copy that kernels can reach. */
export function stage(space: KernelSpace, array: ArrayBufferView): number {
  const copy = space.empty(Uint8Array, array.byteLength + SPARE_BYTES);
  copyBytes(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), copy, 0);
  return copy.byteOffset;
}
