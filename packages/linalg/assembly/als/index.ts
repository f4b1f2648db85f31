// Alternating least squares. Call `configure`, then work on rows: row j's ratings are entries
// offsets[j] to offsets[j + 1] of `indices` and `ratings`, counted from offsets[0].
// Up to 12 bytes past the last rating are read and ignored.
import { conjugateGradient } from './conjugate-gradient';
import { isFiniteFactor, solveDirect } from './direct';
import { clear, copy, dot } from './lanes';
import { alpha, factorOf, gram, penaltyCount, regParam, width } from './problem';

export { gramOf } from './normal-equations';
export { configure, scratchBytes } from './problem';

function startOf(offsets: usize, row: i32): usize {
  return <usize>(load<i32>(offsets + <usize>row * 4) - load<i32>(offsets));
}

/**
 * Writes the factors of `rows` rows to `target`: exact ones if `steps` is 0, else those in `previous` (or zeros) after that
 * many conjugate-gradient steps. Returns the first row whose numbers overflow, or -1.
 */
export function solveRows(
  offsets: usize,
  indices: usize,
  ratings: usize,
  rows: i32,
  nonnegative: i32,
  steps: i32,
  previous: usize,
  target: usize,
): i32 {
  const bytes = width * 4;
  for (let row = 0; row < rows; row++) {
    const start = startOf(offsets, row);
    const count = startOf(offsets, row + 1) - start;
    const i = indices + start * 4;
    const r = ratings + start * 4;
    const lambda = regParam * penaltyCount(r, count);
    const x = target + <usize>row * bytes;
    if (steps) {
      if (previous) copy(x, previous + <usize>row * bytes, bytes);
      else clear(x, bytes);
      if (conjugateGradient(i, r, count, <f32>lambda, steps, x) && isFiniteFactor(x)) continue;
    }
    if (!solveDirect(i, r, count, lambda, nonnegative != 0, x)) return row;
  }
  return -1;
}

/**
 * The penalty of the rows' factors `solved`, plus their error on the ratings if `withError`. For implicit
 * feedback that is the error beyond (x . y)^2, which the caller adds for all pairs at once.
 */
export function lossOfRows(offsets: usize, indices: usize, ratings: usize, rows: i32, solved: usize, withError: i32): f64 {
  const bytes = width * 4;
  let loss: f64 = 0;
  for (let row = 0; row < rows; row++) {
    const start = startOf(offsets, row);
    const end = startOf(offsets, row + 1);
    const x = solved + <usize>row * bytes;
    loss += regParam * penaltyCount(ratings + start * 4, end - start) * <f64>dot<f32>(x, x, bytes);
    if (!withError) continue;
    for (let i = start; i < end; i++) {
      const r = <f64>load<f32>(ratings + i * 4);
      const score = <f64>inline.always(dot<f32>(x, factorOf(indices, i, end, bytes), bytes));
      const error = (gram ? <f64>(r > 0) : r) - score;
      loss += gram ? (1 + alpha * abs(r)) * error * error - score * score : error * error;
    }
  }
  return loss;
}
