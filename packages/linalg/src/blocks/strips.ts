// Sparse rows of many features, regrouped for the loss kernels. assembly/loss/strips.ts describes the layout.
import { lossKernels } from '../generated/loss.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { pointerTo, sparseArguments, type SparseRows } from './row-block.js';

const STRIP_FEATURES = 2048;

/** The most rows that fit an entry's 32 bits. */
export const MAX_STRIP_ROWS = 2 ** 32 / STRIP_FEATURES;

/** A block in strips, over only the features that it uses. */
export interface StripRows {
  readonly type: 'strips';
  readonly length: number;
  /** The features that it uses, in ascending order. Its coefficients and gradients have a value for each of these. */
  readonly used: Int32Array;
  readonly starts: Int32Array;
  readonly entries: Uint32Array;
  readonly values: Float64Array | Uint8Array;
}

/** Regroups sparse rows whose offsets start at 0. The result's arrays live in `space`. */
export function toStrips(space: KernelSpace, rows: SparseRows): StripRows {
  const kernels = space.kernels(lossKernels);
  const [offsets, indices, source, length] = sparseArguments(space, rows);
  const [count, strips] = [rows.offsets[length], Math.ceil(rows.size / STRIP_FEATURES)];
  const ranks = space.zeros(Uint16Array, strips * STRIP_FEATURES).byteOffset;
  const starts = space.zeros(Int32Array, 2 * (strips + 1));
  const used = space.empty(Int32Array, Math.min(rows.size, count) + 1);
  const found = kernels.planStrips(count, indices, strips, ranks, starts.byteOffset, used.byteOffset);
  const asBytes = Boolean(kernels.areBytes(count, source));
  const entries = space.output(Uint32Array, count);
  const values = asBytes ? space.output(Uint8Array, count) : space.output(Float64Array, count);
  const cursors = space.put(starts.slice()).byteOffset;
  kernels.fillStrips(length, offsets, indices, source, ranks, cursors, entries.byteOffset, values.byteOffset, asBytes);
  return { type: 'strips', length, used: used.subarray(0, found), starts, entries, values };
}

/** The arguments by which a kernel takes strips: count, starts, entries, values, and whether those are bytes. */
export function stripArguments(space: KernelSpace, rows: StripRows): [number, number, number, number, boolean] {
  const [starts, entries, values] = [rows.starts, rows.entries, rows.values].map(
    (array) => space.put(array).byteOffset,
  );
  return [rows.starts.length / 2 - 1, starts, entries, values, rows.values instanceof Uint8Array];
}

/** For each feature in use, over the rows that store it: their weight, their mean, and the sum of w (x - mean)^2. */
export function stripMoments(space: KernelSpace, rows: StripRows, weights?: Float64Array): Float64Array {
  const moments = space.zeros(Float64Array, 3 * rows.used.length);
  const origins = space.empty(Float64Array, STRIP_FEATURES).byteOffset;
  const data = [...stripArguments(space, rows), pointerTo(space, weights)] as const;
  space.kernels(lossKernels).stripMoments(...data, origins, moments.byteOffset);
  return moments;
}
