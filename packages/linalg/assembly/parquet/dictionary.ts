// Replaces indices with the entries of a dictionary. The indices must be within it.

/** Copies entries of `width` bytes, which is 4 or 8. */
export function lookUpWords(entries: usize, width: i32, indices: usize, count: i32, target: usize): void {
  const end = indices + (count << 2);
  if (width === 4) for (; indices < end; indices += 4, target += 4) store<u32>(target, load<u32>(entries + (load<u32>(indices) << 2)));
  else for (; indices < end; indices += 4, target += 8) store<u64>(target, load<u64>(entries + (load<u32>(indices) << 3)));
}

/** Stores where strings end, given where the first starts at `offsets`. Returns the last end, which may not have fitted. */
export function lookUpOffsets(starts: usize, indices: usize, count: i32, offsets: usize): f64 {
  let total = <i64>load<i32>(offsets);
  for (const end = indices + (count << 2); indices < end; indices += 4) {
    const entry = starts + (load<u32>(indices) << 2);
    total += load<i32>(entry, 4) - load<i32>(entry);
    store<i32>((offsets += 4), <i32>total);
  }
  return <f64>total;
}

/** Copies strings side by side. */
export function lookUpBytes(starts: usize, bytes: usize, indices: usize, count: i32, target: usize): void {
  for (const end = indices + (count << 2); indices < end; indices += 4) {
    const entry = starts + (load<u32>(indices) << 2);
    const from = bytes + load<u32>(entry);
    const length = load<u32>(entry, 4) - load<u32>(entry);
    v128.store(target, v128.load(from));
    for (let at: u32 = 16; at < length; at += 16) v128.store(target + at, v128.load(from + at));
    target += length;
  }
}
