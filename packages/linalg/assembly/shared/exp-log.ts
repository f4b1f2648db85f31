// exp and log of two doubles at once, to within a few units in the last place, and the same on every machine.

const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;
/** Adding 1.5 * 2^52 rounds to a whole number and leaves it in the low bits. The 1023 is the exponent's bias. */
const ROUNDER: f64 = 6755399441055744.0 + 1023.0;

/** a + b * x */
@inline function line(a: f64, b: f64, x: v128): v128 {
  return f64x2.add(f64x2.splat(a), f64x2.mul(f64x2.splat(b), x));
}

/** a + b * x */
@inline function plusTimes(a: v128, b: v128, x: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, x));
}

/** e^x for x up to 709. Below -708 it is 0. */
@inline export function expPair(x: v128): v128 {
  // x = k ln 2 + r with |r| <= ln 2 / 2, so e^x = 2^k e^r, and 14 terms of the series give e^r.
  const shifted = line(ROUNDER, 1.4426950408889634, x);
  const k = f64x2.sub(shifted, f64x2.splat(ROUNDER));
  const r = f64x2.sub(f64x2.sub(x, f64x2.mul(k, f64x2.splat(LN2_HIGH))), f64x2.mul(k, f64x2.splat(LN2_LOW)));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = plusTimes(line(1.0 / 2, 1.0 / 6, r), line(1.0 / 24, 1.0 / 120, r), r2);
  const middle = plusTimes(line(1.0 / 720, 1.0 / 5040, r), line(1.0 / 40320, 1.0 / 362880, r), r2);
  const high = plusTimes(line(1.0 / 3628800, 1.0 / 39916800, r), line(1.0 / 479001600, 1.0 / 6227020800.0, r), r2);
  const series = f64x2.add(f64x2.splat(1), plusTimes(r, plusTimes(low, plusTimes(middle, high, r4), r4), r2));
  return v128.andnot(f64x2.mul(series, i64x2.shl(shifted, 52)), f64x2.lt(x, f64x2.splat(-708)));
}

/** The biased exponent k + 1023 for which x / 2^k lies between 1 / sqrt 2 and sqrt 2. */
@inline function nearestExponent(x: v128): v128 {
  return i64x2.shr_u(f64x2.mul(x, f64x2.splat(1.4142135623730951)), 52);
}

/** ln(2^k (1 + s) / (1 - s)) = k ln 2 + 2 (s + s^3 / 3 + s^5 / 5 + ...), for |s| < 0.172. */
@inline function logOfParts(exponent: v128, s: v128): v128 {
  const k = f64x2.sub(v128.or(exponent, f64x2.splat(ROUNDER - 1023)), f64x2.splat(ROUNDER));
  const z = f64x2.mul(s, s);
  const z2 = f64x2.mul(z, z);
  const z4 = f64x2.mul(z2, z2);
  const low = plusTimes(line(2.0 / 3, 2.0 / 5, z), line(2.0 / 7, 2.0 / 9, z), z2);
  const middle = plusTimes(line(2.0 / 11, 2.0 / 13, z), line(2.0 / 15, 2.0 / 17, z), z2);
  const tail = plusTimes(low, plusTimes(middle, f64x2.splat(2.0 / 19), z4), z4);
  return plusTimes(plusTimes(f64x2.add(s, s), f64x2.mul(s, z), tail), k, f64x2.splat(0.6931471805599453));
}

/** ln x for x from 1e-307 to 1e307. */
@inline export function logPair(x: v128): v128 {
  const exponent = nearestExponent(x);
  const power = i64x2.shl(exponent, 52);
  return logOfParts(exponent, f64x2.div(f64x2.sub(x, power), f64x2.add(x, power)));
}

/** ln(1 + x) for x from 0 to 1e307, accurate for tiny x too. */
@inline export function log1pPair(x: v128): v128 {
  const one = f64x2.splat(1);
  const exponent = nearestExponent(f64x2.add(x, one));
  const power = i64x2.shl(exponent, 52);
  return logOfParts(exponent, f64x2.div(f64x2.sub(x, f64x2.sub(power, one)), f64x2.add(x, f64x2.add(power, one))));
}
