// Turns each row's term indices into a sparse vector of counts.
import type { SparseVectorColumn } from '@kindling/engine';
import { textKernels, type KernelSpace } from '@kindling/linalg';

const TABLE_BYTES = 2048;

/** How counts become values. */
export interface CountRules {
  readonly size: number;
  /** Every count becomes 1. */
  readonly binary: boolean;
  /** A term is left out of a row where it is rarer than this: a count or, below 1, a share of the row's terms. */
  readonly minTF?: number;
}

/** Row i has the terms `terms[offsets[i]..offsets[i + 1]]`, where `size` stands for no term. It may overwrite `terms`. */
export function countTerms(
  space: KernelSpace,
  offsets: Int32Array,
  terms: Int32Array,
  rules: CountRules,
): SparseVectorColumn {
  const { size, binary, minTF = 1 } = rules;
  const kernels = space.kernels(textKernels);
  const length = offsets.length - 1;
  const ends = space.output(Int32Array, length + 1);
  const slots = space.put(terms).byteOffset;
  const table = space.empty(Uint8Array, TABLE_BYTES + terms.byteLength).byteOffset;
  const counts = table + TABLE_BYTES;
  const stored = kernels.countTerms(
    ends.byteOffset,
    slots,
    counts,
    table,
    space.put(offsets).byteOffset,
    length,
    size,
    minTF,
  );
  const indices = space.output(Int32Array, stored);
  const values = space.output(Float64Array, stored);
  kernels.storeCounts(indices.byteOffset, values.byteOffset, slots, counts, stored, binary ? 1 : terms.length);
  return { type: 'sparse', length, size, offsets: ends, indices, values };
}
