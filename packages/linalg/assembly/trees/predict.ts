// A packed node takes 16 bytes: a threshold (or the offset and size of a set of categories), its feature's byte
// offset with three flags in the low bits, and its left child's byte offset. The right child follows the left.
// A leaf sends every row right, and is its own right child.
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

@inline function descend(nodes: usize, at: u32, sets: usize, row: usize, plain: bool): u32 {
  const node = nodes + at;
  const flags = load<u32>(node, 8);
  const value = load<f64>(row + (flags & ~7));
  let left = <u32>(value <= load<f64>(node));
  if (!plain) {
    if (flags & CATEGORICAL) left = categorySide(node, flags, sets, value) ^ 1;
    else if (value != value) left = (flags & MISSING_RIGHT) ^ 1;
  }
  return load<u32>(node, 12) + 16 - (left << 4);
}

@inline function descendRows(
  nodes: usize,
  root: u32,
  sets: usize,
  row0: usize,
  rowBytes: usize,
  depth: u32,
  leaves: usize,
  end: usize,
  plain: bool,
): void {
  for (; leaves < end; leaves += 16, row0 += rowBytes << 2) {
    const row1 = row0 + rowBytes;
    const row2 = row1 + rowBytes;
    const row3 = row2 + rowBytes;
    let at0 = root;
    let at1 = root;
    let at2 = root;
    let at3 = root;
    for (let level = depth; level > 0; level--) {
      at0 = descend(nodes, at0, sets, row0, plain);
      at1 = descend(nodes, at1, sets, row1, plain);
      at2 = descend(nodes, at2, sets, row2, plain);
      at3 = descend(nodes, at3, sets, row3, plain);
    }
    store<u32>(leaves, at0);
    store<u32>(leaves, at1, 4);
    store<u32>(leaves, at2, 8);
    store<u32>(leaves, at3, 12);
  }
}

/**
 * Finds each row's leaf as a byte offset. Four rows descend together, so that their loads overlap: the arrays have
 * room for a multiple of four. A `plain` tree has no categories and sends missing values right, so it needs no branch.
 */
export function findLeaves(
  nodes: usize,
  root: u32,
  sets: usize,
  rows: usize,
  rowBytes: usize,
  count: u32,
  depth: u32,
  plain: bool,
  leaves: usize,
): void {
  const end = leaves + (count << 2);
  if (plain) descendRows(nodes, root, sets, rows, rowBytes, depth, leaves, end, true);
  else descendRows(nodes, root, sets, rows, rowBytes, depth, leaves, end, false);
}

/** Adds the `width` values of each row's leaf to its sums, which lie `stride` bytes apart. */
export function addLeafValues(leaves: usize, count: u32, values: usize, width: u32, sums: usize, stride: usize): void {
  const bytes = width << 3;
  const end = leaves + (count << 2);
  if (width == 1) {
    for (; leaves < end; leaves += 4, sums += stride) {
      store<f64>(sums, load<f64>(sums) + load<f64>(values + (load<u32>(leaves) >> 1)));
    }
  }
  for (; leaves < end; leaves += 4, sums += stride) {
    const leaf = values + (load<u32>(leaves) >> 4) * bytes;
    for (let at: usize = 0; at < bytes; at += 8) store<f64>(sums + at, load<f64>(sums + at) + load<f64>(leaf + at));
  }
}
