// A packed node takes 16 bytes: a threshold (or the offset and size of a set of categories), its feature's byte
// offset with three flags in the low bits, and its left child's byte offset. The right child follows the left.
// A leaf is its own left child.
const MISSING_RIGHT: u32 = 1;
const CATEGORICAL: u32 = 2;
const UNSEEN_RIGHT: u32 = 4;

/** Copies the listed features of row-major rows into narrower rows. */
export function gatherFeatures(
  values: usize,
  size: u32,
  count: u32,
  features: usize,
  numFeatures: u32,
  target: usize,
): void {
  const end = features + (numFeatures << 2);
  for (; count > 0; count--, values += size << 3) {
    for (let at = features; at < end; at += 4, target += 8) store<f64>(target, load<f64>(values + (load<u32>(at) << 3)));
  }
}

@inline function categorySide(node: usize, flags: u32, sets: usize, value: f64): u32 {
  if (isNaN(value)) return flags & MISSING_RIGHT;
  if (value < 0 || value >= <f64>load<i32>(node, 4) || floor(value) != value) return (flags & UNSEEN_RIGHT) >> 2;
  const category = <i32>value;
  return (((<u32>load<u8>(sets + load<u32>(node) + (category >> 3))) >> (category & 7)) & 1) ^ 1;
}

/** Finds each row's leaf as a byte offset. All rows descend one level at a time, so that their loads overlap. */
export function findLeaves(
  nodes: usize,
  root: u32,
  sets: usize,
  rows: usize,
  rowBytes: usize,
  count: u32,
  depth: u32,
  leaves: usize,
): void {
  const end = leaves + (count << 2);
  for (let at = leaves; at < end; at += 16) v128.store(at, i32x4.splat(root));
  for (; depth > 0; depth--) {
    for (let at = leaves, row = rows; at < end; at += 4, row += rowBytes) {
      const node = nodes + load<u32>(at);
      const flags = load<u32>(node, 8);
      const value = load<f64>(row + (flags & ~7));
      let side = <u32>(value > load<f64>(node));
      if (flags & CATEGORICAL) side = categorySide(node, flags, sets, value);
      else if (value != value) side = flags & MISSING_RIGHT;
      store<u32>(at, load<u32>(node, 12) + (side << 4));
    }
  }
}

/** Adds the `width` values of each row's leaf to its sums, which lie `stride` bytes apart. */
export function addLeafValues(leaves: usize, count: u32, values: usize, width: u32, sums: usize, stride: usize): void {
  const bytes = width << 3;
  for (const end = leaves + (count << 2); leaves < end; leaves += 4, sums += stride) {
    const leaf = values + (load<u32>(leaves) >> 4) * bytes;
    for (let at: usize = 0; at < bytes; at += 8) store<f64>(sums + at, load<f64>(sums + at) + load<f64>(leaf + at));
  }
}
