// The best candidates for each query by inner product. The kernel is described in linalg/assembly/topk.
import { topkKernels, type KernelSpace } from '@kindling/linalg';
import { widthOf } from '../factors.js';

const PANEL = 8;

/** Factors arranged for searching: by falling norm, in transposed panels. */
export interface Candidates {
  readonly rank: number;
  readonly panels: Float32Array;
  /** The row that each came from. */
  readonly order: Int32Array;
  /** Each one's norm, plus what rounding can add to a score. */
  readonly bounds: Float64Array;
}

/** Row j's list is `indices[offsets[j]..offsets[j + 1]]`, ascending. */
export interface IndexLists {
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
}

/** `k` candidates a query, best first. When there are too few, the rest have index -1. */
export interface Best {
  readonly k: number;
  readonly indices: Int32Array;
  readonly scores: Float32Array;
}

function normsOf(factors: Float32Array, width: number): Float64Array {
  const norms = new Float64Array(factors.length / width);
  for (let row = 0; row < norms.length; row++) {
    let squares = 0;
    for (let at = row * width; at < (row + 1) * width; at++) squares += factors[at] * factors[at];
    norms[row] = Math.sqrt(squares);
  }
  return norms;
}

/** Factors scaled to unit length, so that their inner products are cosines. A zero factor stays zero. */
export function unitFactors(factors: Float32Array, rank: number): Float32Array {
  const width = widthOf(rank);
  const norms = normsOf(factors, width);
  return factors.map((value, at) => value / (norms[Math.floor(at / width)] || 1));
}

/** Arranges padded factors for `findBest`. */
export function arrangeCandidates(factors: Float32Array, rank: number): Candidates {
  const width = widthOf(rank);
  const norms = normsOf(factors, width);
  const order = Int32Array.from(norms, (_, row) => row).sort((a, b) => norms[b] - norms[a]);
  const panels = new Float32Array(Math.ceil(order.length / PANEL) * PANEL * rank);
  for (let i = 0; i < order.length; i++) {
    const start = (i - (i % PANEL)) * rank + (i % PANEL);
    for (let j = 0; j < rank; j++) panels[start + j * PANEL] = factors[order[i] * width + j];
  }
  const bounds = Float64Array.from(order, (row) => norms[row] * (1 + (rank + 2) * 2 ** -23));
  return { rank, panels, order, bounds };
}

/** The same candidates in a space, so that many searches there copy them only once. */
export function putCandidates(space: KernelSpace, { rank, panels, order, bounds }: Candidates): Candidates {
  return { rank, panels: space.put(panels), order: space.put(order), bounds: space.put(bounds) };
}

/** The best `limit` candidates for each unpadded row of `queries`, but for those it must skip. Ties go to the earlier row. */
export function findBest(
  outer: KernelSpace,
  candidates: Candidates,
  queries: Float32Array,
  limit: number,
  skipped?: IndexLists,
): Best {
  const count = queries.length / candidates.rank;
  const k = Math.min(limit, candidates.order.length);
  if (k === 0) return { k, indices: new Int32Array(), scores: new Float32Array() };
  return outer.scope((space) => {
    const at = (array?: Int32Array | Float32Array | Float64Array): number => (array ? space.put(array).byteOffset : 0);
    const { rank, panels, order, bounds } = candidates;
    const kernels = space.kernels(topkKernels);
    kernels.setCandidates(rank, order.length, at(panels), at(order), at(bounds));
    const scratch = space.empty(Uint8Array, kernels.scratchBytes(count, k)).byteOffset;
    const indices = space.empty(Int32Array, count * k);
    const scores = space.empty(Float32Array, count * k);
    const skips = [at(skipped?.offsets), at(skipped?.indices)] as const;
    kernels.findBest(at(queries), count, k, ...skips, scratch, indices.byteOffset, scores.byteOffset);
    return { k, indices: indices.slice(), scores: scores.slice() };
  });
}
