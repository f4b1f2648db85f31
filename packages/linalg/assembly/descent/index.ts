// The vector work of the quasi-Newton optimisers. Lengths are in bytes, and every vector is padded with zeros to 32.

@inline function total(a: v128, b: v128): f64 {
  const pair = f64x2.add(a, b);
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** a . b */
export function dot(bytes: usize, a: usize, b: usize): f64 {
  let even = f64x2.splat(0), odd = even;
  for (let at: usize = 0; at < bytes; at += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(a + at), v128.load(b + at)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + at, 16), v128.load(b + at, 16)));
  }
  return total(even, odd);
}

/** out = scale (a + factor b). Returns out . probe, where the probe may be `out` itself. */
export function combine(bytes: usize, out: usize, scale: f64, a: usize, factor: f64, b: usize, probe: usize): f64 {
  const scales = f64x2.splat(scale), factors = f64x2.splat(factor);
  let even = f64x2.splat(0), odd = even;
  for (let at: usize = 0; at < bytes; at += 32) {
    const first = f64x2.mul(scales, f64x2.add(v128.load(a + at), f64x2.mul(factors, v128.load(b + at))));
    const second = f64x2.mul(scales, f64x2.add(v128.load(a + at, 16), f64x2.mul(factors, v128.load(b + at, 16))));
    v128.store(out + at, first);
    v128.store(out + at, second, 16);
    even = f64x2.add(even, f64x2.mul(first, v128.load(probe + at)));
    odd = f64x2.add(odd, f64x2.mul(second, v128.load(probe + at, 16)));
  }
  return total(even, odd);
}

/** Writes the least steep subgradient of f(x) + sum l1 |x| to `out`, and returns sum l1 |x|. */
export function penalize(bytes: usize, out: usize, x: usize, gradient: usize, l1: usize): f64 {
  const zero = f64x2.splat(0);
  let penalty = zero;
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = v128.load(x + at), slope = v128.load(gradient + at), strength = v128.load(l1 + at);
    const right = f64x2.add(slope, strength), left = f64x2.sub(slope, strength);
    const isZero = f64x2.eq(value, zero);
    const goesRight = v128.or(f64x2.gt(value, zero), v128.and(isZero, f64x2.lt(right, zero)));
    const goesLeft = v128.or(f64x2.lt(value, zero), v128.and(isZero, f64x2.gt(left, zero)));
    v128.store(out + at, v128.or(v128.and(right, goesRight), v128.and(left, goesLeft)));
    penalty = f64x2.add(penalty, f64x2.abs(f64x2.mul(strength, value)));
  }
  return total(penalty, zero);
}

/** Zeroes the parts of a direction that do not go down the gradient. */
export function keepDescending(bytes: usize, direction: usize, gradient: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const part = v128.load(direction + at);
    v128.store(direction + at, v128.and(part, f64x2.lt(f64x2.mul(part, v128.load(gradient + at)), f64x2.splat(0))));
  }
}

/** out = x + step * direction, but 0 wherever that changes the sign. */
export function stepInOrthant(bytes: usize, out: usize, x: usize, step: f64, direction: usize): void {
  const zero = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const from = v128.load(x + at);
    const to = f64x2.add(from, f64x2.mul(f64x2.splat(step), v128.load(direction + at)));
    const crosses = v128.and(f64x2.ne(from, zero), i64x2.shr_s(v128.xor(from, to), 63));
    v128.store(out + at, v128.andnot(to, crosses));
  }
}
