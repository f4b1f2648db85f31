// Kernels that every part of the engine uses. Pointers are byte offsets; counts are elements.

/** Clears a range. It is several times as fast as TypedArray.fill on shared memory. */
export function zero(target: usize, bytes: usize): void {
  memory.fill(target, 0, bytes);
}

/** target += source, over doubles. */
export function addInto(target: usize, source: usize, count: i32): void {
  const bytes = (<usize>count) << 3;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    v128.store(target + at, f64x2.add(v128.load(target + at), v128.load(source + at)));
    v128.store(target + at, f64x2.add(v128.load(target + at, 16), v128.load(source + at, 16)), 16);
  }
  for (; at < bytes; at += 8) store<f64>(target + at, load<f64>(target + at) + load<f64>(source + at));
}
