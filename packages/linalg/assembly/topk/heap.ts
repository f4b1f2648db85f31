// A query's best candidates so far: a binary heap with the worst on top. An entry is one i64 that orders
// by score and then by lower index: the score's bits, made monotonic, above the index's complement.

/** Below every real entry. Its score reads as negative infinity and its index as -1. */
export const EMPTY: i64 = (<i64>0x807fffff) << 32;

function monotonic(bits: i32): i32 {
  return bits ^ ((bits >> 31) >>> 1);
}

/** The entry for a candidate. */
export function entryOf(score: f32, index: i32): i64 {
  return ((<i64>monotonic(reinterpret<i32>(score))) << 32) | (<i64>(<u32>~index));
}

/** An entry's score. */
export function scoreOf(entry: i64): f32 {
  return reinterpret<f32>(monotonic(<i32>(entry >> 32)));
}

/** An entry's index. */
export function indexOf(entry: i64): i32 {
  return ~(<i32>entry);
}

/** Replaces the worst of `size` entries. */
export function replaceWorst(heap: usize, size: usize, entry: i64): void {
  let at: usize = 0;
  for (let child: usize = 1; child < size; child = 2 * at + 1) {
    if (child + 1 < size) child += <usize>(load<i64>(heap + child * 8, 8) < load<i64>(heap + child * 8));
    const worst = load<i64>(heap + child * 8);
    if (worst >= entry) break;
    store<i64>(heap + at * 8, worst);
    at = child;
  }
  store<i64>(heap + at * 8, entry);
}
