// Builds a row's system in `matrix`. Its factors are gathered a panel at a time, scaled by sqrt(c).
import { entry, pitchOf } from './cholesky';
import { clear, copy, mulAdd } from './lanes';
import { addOuterProducts } from './outer-products';
import {
  alpha,
  factorOf,
  factors,
  gram,
  gramFloats,
  liveLanes,
  locatePanel,
  panelRows,
  panelWeights,
  matrix,
  matrixWeights,
  panel,
  PANEL_ROWS,
  rank,
  targetWeights,
  vector,
  width,
} from './problem';
import { addRows, touchRows } from './weighted-rows';

function gatherFloats(indices: usize, ratings: usize, count: usize, b: usize): void {
  const bytes = width * 4;
  const rows = panelRows;
  const weights = panelWeights;
  locatePanel(indices, count);
  touchRows(rows, count, bytes, weights);
  for (let i: usize = 0; i < count; i += 4) {
    const live = liveLanes(i, count);
    const r = v128.and(v128.load(ratings + i * 4), live);
    const c = inline.always(matrixWeights(r, live));
    v128.store(weights + i * 4, inline.always(targetWeights(r, c)));
    inline.always(scaleFour(panel + i * bytes, f32x4.sqrt(c), rows + i * 4, bytes));
  }
  addRows(b, rows, count, weights, bytes);
}

// Writes four rows, each times its lane of `scales`, one after another.
function scaleFour(target: usize, scales: v128, rows: usize, bytes: usize): void {
  const y0 = load<usize>(rows);
  const y1 = load<usize>(rows, 4);
  const y2 = load<usize>(rows, 8);
  const y3 = load<usize>(rows, 12);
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

function widen(floats: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(floats));
}

function gatherDoubles(indices: usize, ratings: usize, count: usize, b: usize): void {
  const bytes = width * 8;
  for (let i: usize = 0; i < count; i++) {
    const y = factorOf(indices, i, count, width * 4);
    const r = <f64>load<f32>(ratings + i * 4);
    const c = gram ? alpha * abs(r) : 1;
    const w = f64x2.splat(gram ? (r > 0 ? 1 + c : 0) : r);
    const scale = f64x2.splat(sqrt(c));
    const row = panel + i * bytes;
    for (let at: usize = 0; at < bytes; at += 16) {
      const v = widen(y + (at >> 1));
      v128.store(row + at, f64x2.mul(scale, v));
      v128.store(b + at, mulAdd<f64>(v128.load(b + at), w, v));
    }
  }
}

/** Fills `matrix` with the system of one row, in the precision T. */
export function buildSystem<T>(indices: usize, ratings: usize, count: usize, lambda: f64): void {
  const size = width;
  const pitch = pitchOf<T>(size);
  const bytes = size * sizeof<T>();
  const g = sizeof<T>() == 4 ? gramFloats : gram;
  for (let j: usize = 0; j < size; j++) {
    const from = (j & ~3) * sizeof<T>();
    if (gram) inline.always(copy(matrix + j * pitch + from, g + j * bytes + from, bytes - from));
    else inline.always(clear(matrix + j * pitch + from, bytes - from));
  }
  const b = vector(0);
  clear(b, bytes);
  for (let i: usize = 0; i < count; i += PANEL_ROWS) {
    const rows = min(PANEL_ROWS, count - i);
    if (sizeof<T>() == 4) gatherFloats(indices + i * 4, ratings + i * 4, rows, b);
    else gatherDoubles(indices + i * 4, ratings + i * 4, rows, b);
    addOuterProducts<T>(matrix, pitch, panel, size, rows);
  }
  finishSystem<T>(matrix, size, rank, <T>lambda, b);
}

/** Adds the ridge and the right-hand side `b`. Unknowns from `used` on are padding, and come out as zero. */
export function finishSystem<T>(system: usize, size: usize, used: usize, lambda: T, b: usize): void {
  for (let j: usize = 0; j < size; j++) {
    const diagonal = entry<T>(system, size, j, j);
    store<T>(diagonal, j < used ? <T>(load<T>(diagonal) + lambda) : <T>1);
    const side = j < used ? load<T>(b + j * sizeof<T>()) : <T>0;
    v128.store(entry<T>(system, size, j, size), v128.replace_lane<T>(i32x4.splat(0), 0, side));
  }
}

/** target = Y'Y over the first `count` factors, as a full matrix of doubles. */
export function gramOf(count: i32, target: usize): void {
  const pitch = width * 8;
  clear(target, width * pitch);
  for (let i: usize = 0; i < <usize>count; i += PANEL_ROWS) {
    const rows = min(PANEL_ROWS, <usize>count - i);
    const y = factors + i * width * 4;
    for (let at: usize = 0; at < rows * pitch; at += 16) v128.store(panel + at, widen(y + (at >> 1)));
    addOuterProducts<f64>(target, pitch, panel, width, rows);
  }
  mirror(target, pitch, width);
}

/** Copies the upper triangle of a matrix of doubles to the lower. */
export function mirror(target: usize, pitch: usize, size: usize): void {
  for (let j: usize = 1; j < size; j++) {
    for (let l: usize = 0; l < j; l++) store<f64>(target + j * pitch + l * 8, load<f64>(target + l * pitch + j * 8));
  }
}
