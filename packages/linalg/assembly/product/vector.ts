// Products of a row-major block with one vector.

/** target += factor * source. */
export function addScaled(target: usize, source: usize, bytes: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) {
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(factors, v128.load(source + at))));
  }
  if (at < bytes) store<f64>(target + at, load<f64>(target + at) + factor * load<f64>(source + at));
}

/** y = A x. */
export function multiplyVector(y: usize, a: usize, x: usize, rows: i32, cols: i32): void {
  const bytes = (<usize>cols) << 3;
  for (let row = 0; row < rows; row++, a += bytes, y += 8) {
    let low = f64x2.splat(0);
    let high = low;
    let at: usize = 0;
    for (; at + 32 <= bytes; at += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(a + at), v128.load(x + at)));
      high = f64x2.add(high, f64x2.mul(v128.load(a + at, 16), v128.load(x + at, 16)));
    }
    low = f64x2.add(low, high);
    let sum = f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
    for (; at < bytes; at += 8) sum += load<f64>(a + at) * load<f64>(x + at);
    store<f64>(y, sum);
  }
}

/** y += factor * A'x. */
export function addTransposedProduct(y: usize, a: usize, x: usize, rows: i32, cols: i32, factor: f64): void {
  const bytes = (<usize>cols) << 3;
  for (let row = 0; row < rows; row++, a += bytes, x += 8) addScaled(y, a, bytes, factor * load<f64>(x));
}
