@inline function loadFloats(at: usize): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(at));
  return v128.shuffle<f32>(low, f32x4.demote_f64x2_zero(v128.load(at, 16)), 0, 1, 4, 5);
}

@inline function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** exp(-x) for x >= 0, as 2^n * 2^r with |r| <= 1/2, to about 3e-6. It never falls below 2^-40. */
@inline function expOfMinus(x: v128): v128 {
  const power = f32x4.pmax(f32x4.mul(x, f32x4.splat(-1.442695)), f32x4.splat(-40));
  // Adding 1.5 * 2^23 rounds to a whole number, which then sits in the low bits.
  const shifted = f32x4.add(power, f32x4.splat(12582912));
  const r = f32x4.sub(power, f32x4.sub(shifted, f32x4.splat(12582912)));
  let sum = horner(f32x4.splat(0.0013333558), r, 0.009618129);
  sum = horner(horner(horner(horner(sum, r, 0.05550411), r, 0.2402265), r, 0.6931472), r, 1);
  return i32x4.add(sum, i32x4.shl(shifted, 23));
}

/**
 * Writes the pair w * (y - p, p * (1 - p)) as floats for each row, with p = 1 / (1 + exp(-2 * score)), and returns
 * the weighted log loss. Rows go four at a time: the arrays are padded, with zero weights.
 */
export function logisticPairs(scores: usize, labels: usize, weights: usize, count: u32, pairs: usize): f64 {
  const one = f32x4.splat(1);
  let loss = f64x2.splat(0);
  for (let at: usize = 0; at < count << 3; at += 32) {
    const score = loadFloats(scores + at);
    const weight = v128.load(weights + (at >> 1));
    // The sign bit is set where the label is 0. The margin is positive where the row is on the right side.
    const flip = i32x4.shl(f32x4.lt(loadFloats(labels + at), one), 31);
    const margin = v128.xor(f32x4.add(score, score), flip);
    const size = f32x4.abs(margin);
    const odds = expOfMinus(size);
    const likely = f32x4.div(one, f32x4.add(one, odds));
    const unlikely = f32x4.mul(odds, likely);
    const wrong = i32x4.shr_s(margin, 31);
    const residual = v128.xor(f32x4.mul(weight, v128.bitselect(likely, unlikely, wrong)), flip);
    const curvature = f32x4.mul(weight, f32x4.mul(likely, unlikely));
    v128.store(pairs + at, v128.shuffle<f32>(residual, curvature, 0, 4, 1, 5));
    v128.store(pairs + at, v128.shuffle<f32>(residual, curvature, 2, 6, 3, 7), 16);

    // log(1 + odds) = 2 * atanh(s), by its series.
    const s = f32x4.div(unlikely, f32x4.add(one, likely));
    const square = f32x4.mul(s, s);
    const log = f32x4.mul(s, horner(horner(horner(f32x4.splat(0.2857143), square, 0.4), square, 0.6666667), square, 2));
    const losses = f32x4.mul(weight, f32x4.add(log, v128.and(size, wrong)));
    loss = f64x2.add(loss, f64x2.promote_low_f32x4(f32x4.add(losses, v128.shuffle<f32>(losses, losses, 2, 3, 0, 1))));
  }
  return f64x2.extract_lane(loss, 0) + f64x2.extract_lane(loss, 1);
}
