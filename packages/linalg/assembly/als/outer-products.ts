// Sums of outer products of a panel's rows: the inner loop of both the normal equations and Cholesky.
import { mulAdd } from './lanes';

function settle<T>(target: usize, sign: v128, sum: v128): void {
  v128.store(target, mulAdd<T>(v128.load(target), sign, sum));
}

// Four rows by two vectors: eight sums stay in registers, and six loads feed sixteen operations.
function wideTile<T>(target: usize, pitch: usize, sign: v128, a: usize, b: usize, step: usize, end: usize): void {
  let s00 = i32x4.splat(0);
  let s01 = s00;
  let s10 = s00;
  let s11 = s00;
  let s20 = s00;
  let s21 = s00;
  let s30 = s00;
  let s31 = s00;
  do {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let x = v128.load_splat<T>(a);
    s00 = mulAdd<T>(s00, x, b0);
    s01 = mulAdd<T>(s01, x, b1);
    x = v128.load_splat<T>(a, sizeof<T>());
    s10 = mulAdd<T>(s10, x, b0);
    s11 = mulAdd<T>(s11, x, b1);
    x = v128.load_splat<T>(a, 2 * sizeof<T>());
    s20 = mulAdd<T>(s20, x, b0);
    s21 = mulAdd<T>(s21, x, b1);
    x = v128.load_splat<T>(a, 3 * sizeof<T>());
    s30 = mulAdd<T>(s30, x, b0);
    s31 = mulAdd<T>(s31, x, b1);
    a += step;
    b += step;
  } while (a != end);
  settleColumn<T>(target, pitch, sign, s00, s10, s20, s30);
  settleColumn<T>(target + 16, pitch, sign, s01, s11, s21, s31);
}

function narrowTile<T>(target: usize, pitch: usize, sign: v128, a: usize, b: usize, step: usize, end: usize): void {
  let s0 = i32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  do {
    const y = v128.load(b);
    s0 = mulAdd<T>(s0, v128.load_splat<T>(a), y);
    s1 = mulAdd<T>(s1, v128.load_splat<T>(a, sizeof<T>()), y);
    s2 = mulAdd<T>(s2, v128.load_splat<T>(a, 2 * sizeof<T>()), y);
    s3 = mulAdd<T>(s3, v128.load_splat<T>(a, 3 * sizeof<T>()), y);
    a += step;
    b += step;
  } while (a != end);
  settleColumn<T>(target, pitch, sign, s0, s1, s2, s3);
}

function settleColumn<T>(target: usize, pitch: usize, sign: v128, s0: v128, s1: v128, s2: v128, s3: v128): void {
  inline.always(settle<T>(target, sign, s0));
  inline.always(settle<T>(target + pitch, sign, s1));
  inline.always(settle<T>(target + 2 * pitch, sign, s2));
  inline.always(settle<T>(target + 3 * pitch, sign, s3));
}

/**
 * For the four rows j from `row`, and the columns l from `row` to the end of a panel row:
 * target[j][l] += sign * sum_p panel[p][j] panel[p][l]. `pitch` and `step` are the bytes in a row of each.
 */
export function updateRows<T>(
  target: usize,
  pitch: usize,
  row: usize,
  sign: T,
  panel: usize,
  step: usize,
  count: usize,
): void {
  const signs = v128.splat<T>(sign);
  const a = panel + row * sizeof<T>();
  const end = a + count * step;
  const line = target + row * pitch;
  let at = row * sizeof<T>();
  for (; at + 32 <= step; at += 32) wideTile<T>(line + at, pitch, signs, a, panel + at, step, end);
  if (at < step) narrowTile<T>(line + at, pitch, signs, a, panel + at, step, end);
}

/** The upper triangle of target += panel' panel, for `count` rows of `size` values. */
export function addOuterProducts<T>(target: usize, pitch: usize, panel: usize, size: usize, count: usize): void {
  for (let row: usize = 0; row < size; row += 4) updateRows<T>(target, pitch, row, <T>1, panel, size * sizeof<T>(), count);
}
