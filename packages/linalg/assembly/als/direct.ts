// Exact solves. Floats are twice as fast as doubles, so a row is tried in floats first, and
// solved again in doubles if its pivots show that floats would lose too many digits.
import { choleskySolve, entry, pitchOf } from './cholesky';
import { addScaled, clear } from './lanes';
import { solveNonnegative } from './nonnegative';
import { buildSystem, finishSystem } from './normal-equations';
import { addOuterProducts } from './outer-products';
import { factorOf, gram, matrix, rank, spareMatrix, vector, width } from './problem';

const FLOAT_PIVOT: f32 = 1.0 / 128;
const DOUBLE_PIVOT: f64 = 1e-12;
const MAX_FLOAT_RATINGS: usize = 1 << 20;
/** The ridge that stands in for none, relative to the trace. It picks the shortest of many solutions. */
const SINGULAR_RIDGE: f64 = 1e-10;

// With fewer explicit ratings than unknowns, x = Y'(Y Y' + lambda I)^-1 r is the same answer from a smaller system.
function solveDual(indices: usize, ratings: usize, count: usize, lambda: f64, x: usize): bool {
  const size = (count + 3) & ~3;
  const bytes = width * 4;
  const transposed = spareMatrix;
  for (let i: usize = 0; i < size; i++) {
    const y = inline.always(factorOf(indices, i, count, bytes));
    const keep = i < count ? -1 : 0;
    for (let at: usize = 0; at < bytes; at += 4) store<i32>(transposed + at * size + i * 4, load<i32>(y + at) & keep);
  }
  const weights = vector(1);
  clear(matrix, size * pitchOf<f32>(size));
  addOuterProducts<f32>(matrix, pitchOf<f32>(size), transposed, size, rank);
  finishSystem<f32>(matrix, size, count, <f32>lambda, ratings);
  if (!choleskySolve<f32>(matrix, size, weights, FLOAT_PIVOT)) return false;
  clear(x, bytes);
  for (let i: usize = 0; i < count; i++) {
    addScaled<f32>(x, x, load<f32>(weights + i * 4), inline.always(factorOf(indices, i, count, bytes)), bytes);
  }
  return true;
}

function solveInFloats(indices: usize, ratings: usize, count: usize, lambda: f64, x: usize): bool {
  if (!gram && count + 4 <= width) return solveDual(indices, ratings, count, lambda, x);
  buildSystem<f32>(indices, ratings, count, lambda);
  return choleskySolve<f32>(matrix, width, x, FLOAT_PIVOT);
}

function solveBuilt(nonnegative: bool, x: usize): bool {
  return nonnegative ? solveNonnegative(x, DOUBLE_PIVOT) : choleskySolve<f64>(matrix, width, x, DOUBLE_PIVOT);
}

/** Whether every value of a factor is finite. */
export function isFiniteFactor(x: usize): bool {
  let zeros = f32x4.splat(0);
  for (let at: usize = 0; at < width * 4; at += 16) {
    zeros = f32x4.add(zeros, f32x4.mul(v128.load(x + at), f32x4.splat(0)));
  }
  return i32x4.all_true(f32x4.eq(zeros, zeros));
}

/** Solves one row into `x`. Returns false if its numbers overflow. */
export function solveDirect(indices: usize, ratings: usize, count: usize, lambda: f64, nonnegative: bool, x: usize): bool {
  const inFloats = !nonnegative && count <= MAX_FLOAT_RATINGS;
  if (inFloats && solveInFloats(indices, ratings, count, lambda, x) && isFiniteFactor(x)) return true;
  const solution = vector(1);
  buildSystem<f64>(indices, ratings, count, lambda);
  let trace: f64 = 0;
  for (let j: usize = 0; j < rank; j++) trace += load<f64>(entry<f64>(matrix, width, j, j));
  if (!solveBuilt(nonnegative, solution)) {
    buildSystem<f64>(indices, ratings, count, trace == 0 ? 1 : lambda + SINGULAR_RIDGE * trace);
    if (!solveBuilt(nonnegative, solution)) return false;
  }
  for (let j: usize = 0; j < width; j++) store<f32>(x + j * 4, <f32>load<f64>(solution + j * 8));
  return isFiniteFactor(x);
}
