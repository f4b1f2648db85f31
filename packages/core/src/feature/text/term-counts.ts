// Turns each row's term indices into a sparse vector of counts.
import type { SparseVectorColumn } from '@kindling/engine';

const MAX_INSERTION = 12;
const MAX_BUCKETED = 512;
const bucketEnds = new Int32Array(MAX_BUCKETED + 2);
const unsorted = new Int32Array(MAX_BUCKETED);

/** Nearly sorts a run by dealing it into as many buckets as it has terms, which suits evenly spread hashes. */
function deal(terms: Int32Array, start: number, count: number, size: number): void {
  const scale = count / (size + 1);
  for (let i = 0; i <= count; i++) bucketEnds[i] = 0;
  for (let i = 0; i < count; i++) bucketEnds[(((unsorted[i] = terms[start + i]) * scale) | 0) + 1]++;
  for (let i = 1; i < count; i++) bucketEnds[i] += bucketEnds[i - 1];
  for (let i = 0; i < count; i++) terms[start + bucketEnds[(unsorted[i] * scale) | 0]++] = unsorted[i];
}

function sortRun(terms: Int32Array, start: number, end: number, size: number): void {
  if (end - start > MAX_BUCKETED) {
    terms.subarray(start, end).sort();
    return;
  }
  if (end - start > MAX_INSERTION) deal(terms, start, end - start, size);
  for (let at = start + 1; at < end; at++) {
    const term = terms[at];
    let to = at;
    for (; to > start && terms[to - 1] > term; to--) terms[to] = terms[to - 1];
    terms[to] = term;
  }
}

/** How counts become values. */
export interface CountRules {
  readonly size: number;
  /** Every count becomes 1. */
  readonly binary: boolean;
  /** A term is left out of a row where it is rarer than this: a count or, below 1, a share of the row's terms. */
  readonly minTF?: number;
}

/** Row i has the terms `terms[offsets[i]..offsets[i + 1]]`, where `size` stands for no term. It reorders `terms`. */
export function countTerms(offsets: Int32Array, terms: Int32Array, rules: CountRules): SparseVectorColumn {
  const { size, binary, minTF = 1 } = rules;
  const length = offsets.length - 1;
  const ends = new Int32Array(length + 1);
  const values = new Float64Array(terms.length);
  let stored = 0;
  for (let row = 0; row < length; row++) {
    const end = offsets[row + 1];
    const least = minTF >= 1 ? minTF : minTF * (end - offsets[row]);
    sortRun(terms, offsets[row], end, size);
    for (let at = offsets[row]; at < end; ) {
      const first = at;
      const term = terms[at];
      while (++at < end && terms[at] === term);
      if (term === size || at - first < least) continue;
      terms[stored] = term;
      values[stored++] = binary ? 1 : at - first;
    }
    ends[row + 1] = stored;
  }
  if (stored === terms.length) return { type: 'sparse', length, size, offsets: ends, indices: terms, values };
  const kept = { indices: terms.subarray(0, stored), values: values.subarray(0, stored) };
  return { type: 'sparse', length, size, offsets: ends, ...kept };
}
