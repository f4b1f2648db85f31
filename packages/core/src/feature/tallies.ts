// Counts of distinct strings, and their order.
import { satisfying } from '../params/constraints.js';
import { param } from '../params/param-spec.js';

/** Checks labels or a vocabulary that a user gives. */
export const DISTINCT_STRINGS = param.strings('Distinct strings.', {
  constraint: satisfying(
    'at least one string, with none repeated',
    (all) => all.length > 0 && new Set(all).size === all.length,
  ),
});

/** How often each string occurs: `counts[k][i]` is the k-th kind of count for `values[i]`. */
export interface Tally {
  readonly values: readonly string[];
  readonly counts: readonly Float64Array[];
}

/** The counts of both. */
export function mergeTallies(left: Tally, right: Tally): Tally {
  const values = [...left.values];
  const known = new Map<string, number>();
  values.forEach((value, index) => known.set(value, index));
  const targets = right.values.map((value) => known.get(value) ?? values.push(value) - 1);
  const counts = left.counts.map((leftCounts, kind) => {
    const sums = new Float64Array(values.length);
    sums.set(leftCounts);
    targets.forEach((target, index) => (sums[target] += right.counts[kind][index]));
    return sums;
  });
  return { values, counts };
}

/** How often each of `size` codes occurs. A code of -1 is not counted. */
export function countCodes(codes: Int32Array, size: number): Float64Array {
  const counts = new Float64Array(size);
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) counts[codes[i]]++;
  return counts;
}

/** Orders strings by code point, as Spark does. JavaScript's `<` would put emoji before U+E000 to U+FFFF. */
export function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}
