// Steps on four factors at once, so that each load of the other operand serves four products.
import { mulAdd, sumEach } from './lanes';

/** Lane i is y_i . x */
export function dotFour(y0: usize, y1: usize, y2: usize, y3: usize, x: usize, bytes: usize): v128 {
  let s0 = i32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let at: usize = 0;
  do {
    const v = v128.load(x + at);
    s0 = mulAdd<f32>(s0, v, v128.load(y0 + at));
    s1 = mulAdd<f32>(s1, v, v128.load(y1 + at));
    s2 = mulAdd<f32>(s2, v, v128.load(y2 + at));
    s3 = mulAdd<f32>(s3, v, v128.load(y3 + at));
    at += 16;
  } while (at != bytes);
  return inline.always(sumEach(s0, s1, s2, s3));
}

/** target += sum_i weights_i y_i */
export function addFour(target: usize, weights: v128, y0: usize, y1: usize, y2: usize, y3: usize, bytes: usize): void {
  const w0 = f32x4.shuffle(weights, weights, 0, 0, 0, 0);
  const w1 = f32x4.shuffle(weights, weights, 1, 1, 1, 1);
  const w2 = f32x4.shuffle(weights, weights, 2, 2, 2, 2);
  const w3 = f32x4.shuffle(weights, weights, 3, 3, 3, 3);
  let at: usize = 0;
  do {
    const low = mulAdd<f32>(f32x4.mul(w0, v128.load(y0 + at)), w1, v128.load(y1 + at));
    const high = mulAdd<f32>(f32x4.mul(w2, v128.load(y2 + at)), w3, v128.load(y3 + at));
    v128.store(target + at, f32x4.add(v128.load(target + at), f32x4.add(low, high)));
    at += 16;
  } while (at != bytes);
}

/** Writes scales_i y_i to four rows from `target`. */
export function scaleFour(target: usize, scales: v128, y0: usize, y1: usize, y2: usize, y3: usize, bytes: usize): void {
  const s0 = f32x4.shuffle(scales, scales, 0, 0, 0, 0);
  const s1 = f32x4.shuffle(scales, scales, 1, 1, 1, 1);
  const s2 = f32x4.shuffle(scales, scales, 2, 2, 2, 2);
  const s3 = f32x4.shuffle(scales, scales, 3, 3, 3, 3);
  let at: usize = 0;
  do {
    v128.store(target + at, f32x4.mul(s0, v128.load(y0 + at)));
    v128.store(target + at + bytes, f32x4.mul(s1, v128.load(y1 + at)));
    v128.store(target + at + 2 * bytes, f32x4.mul(s2, v128.load(y2 + at)));
    v128.store(target + at + 3 * bytes, f32x4.mul(s3, v128.load(y3 + at)));
    at += 16;
  } while (at != bytes);
}
