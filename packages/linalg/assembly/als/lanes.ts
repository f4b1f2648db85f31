// Vector steps shared by the solvers. T is f32 or f64; lengths are in bytes, and whole vectors.

/** sum + a * b, lane by lane. */
export function mulAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

/** The sum of a vector's lanes. */
export function sumLanes<T>(v: v128): T {
  if (sizeof<T>() == 8) return <T>(f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1));
  const halves = f32x4.add(v, f32x4.shuffle(v, v, 2, 3, 2, 3));
  return <T>(f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1));
}

/** Lane i is the sum of the f32 lanes of argument i. */
export function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(f32x4.shuffle(a, b, 0, 4, 1, 5), f32x4.shuffle(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(f32x4.shuffle(c, d, 0, 4, 1, 5), f32x4.shuffle(c, d, 2, 6, 3, 7));
  return f32x4.add(f64x2.shuffle(ab, cd, 0, 2), f64x2.shuffle(ab, cd, 1, 3));
}

/** a . b */
export function dot<T>(a: usize, b: usize, bytes: usize): T {
  let sum = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) sum = mulAdd<T>(sum, v128.load(a + at), v128.load(b + at));
  return sumLanes<T>(sum);
}

/** target = a + scale * b */
export function addScaled<T>(target: usize, a: usize, scale: T, b: usize, bytes: usize): void {
  const s = v128.splat<T>(scale);
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, mulAdd<T>(v128.load(a + at), s, v128.load(b + at)));
  }
}

/** Zeroes a short range. memory.fill is a call into the runtime, which costs more than the stores. */
export function clear(target: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(target + at, i32x4.splat(0));
}

/** Copies a short range. */
export function copy(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(target + at, v128.load(source + at));
}
