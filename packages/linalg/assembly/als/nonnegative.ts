// Non-negative least squares by block principal pivoting (Judice and Pires, 1994): guess which unknowns
// are free, solve for those, and swap every unknown that breaks x >= 0 or gradient >= 0. It ends at the exact optimum.
import { choleskySolve, entry, pitchOf } from './cholesky';
import { clear, dot } from './lanes';
import { finishSystem, mirror } from './normal-equations';
import { matrix, rank, spareMatrix, vector, width } from './problem';

/** Swaps of the whole set that may fail to shrink it, before single swaps, which cannot cycle. */
const BLOCK_TRIES = 3;
const GRADIENT_SLACK: f64 = 1e-11;

function rightSide(j: usize): f64 {
  return load<f64>(entry<f64>(matrix, width, j, width));
}

function solveFree(free: usize, x: usize, tolerance: f64): bool {
  const members = vector(3);
  const b = vector(4);
  const solution = vector(5);
  let count: usize = 0;
  for (let j: usize = 0; j < rank; j++) if (load<u8>(free + j)) store<usize>(members + 4 * count++, j);
  const size = (count + 3) & ~3;
  clear(spareMatrix, size * pitchOf<f64>(size));
  for (let i: usize = 0; i < count; i++) {
    const j = load<usize>(members + i * 4);
    const from = entry<f64>(matrix, width, j, 0);
    const to = entry<f64>(spareMatrix, size, i, 0);
    for (let l = i; l < count; l++) store<f64>(to + l * 8, load<f64>(from + load<usize>(members + l * 4) * 8));
    store<f64>(b + i * 8, rightSide(j));
  }
  finishSystem<f64>(spareMatrix, size, count, 0, b);
  if (!choleskySolve<f64>(spareMatrix, size, solution, tolerance)) return false;
  clear(x, width * 8);
  for (let i: usize = 0; i < count; i++) store<f64>(x + load<usize>(members + i * 4) * 8, load<f64>(solution + i * 8));
  return true;
}

/** Minimises the system of doubles in `matrix` over x >= 0. Returns false if it is too near singular. */
export function solveNonnegative(x: usize, tolerance: f64): bool {
  const free = vector(2);
  const wrong = vector(6);
  mirror(matrix, pitchOf<f64>(width), width);
  let slack: f64 = 0;
  for (let j: usize = 0; j < rank; j++) {
    store<u8>(free + j, <u8>(rightSide(j) > 0));
    slack = max(slack, GRADIENT_SLACK * abs(rightSide(j)));
  }
  let fewest = rank + 1;
  let tries = BLOCK_TRIES;
  for (let round: usize = 0; round < 100 + 20 * rank; round++) {
    if (!solveFree(free, x, tolerance)) return false;
    let count: usize = 0;
    for (let j: usize = 0; j < rank; j++) {
      const breaks = load<u8>(free + j)
        ? load<f64>(x + j * 8) < 0
        : dot<f64>(entry<f64>(matrix, width, j, 0), x, width * 8) - rightSide(j) < -slack;
      if (breaks) store<usize>(wrong + 4 * count++, j);
    }
    if (count == 0) return true;
    tries = count < fewest ? BLOCK_TRIES : tries - 1;
    fewest = min(fewest, count);
    for (let i: usize = tries >= 0 ? 0 : count - 1; i < count; i++) {
      const flag = free + load<usize>(wrong + i * 4);
      store<u8>(flag, load<u8>(flag) ^ 1);
    }
  }
  return descend(x);
}

// Pivoting can wander on a nearly singular system. Coordinate descent cannot, so it finishes from where that stopped.
function descend(x: usize): bool {
  for (let j: usize = 0; j < rank; j++) store<f64>(x + j * 8, max(0, load<f64>(x + j * 8)));
  for (let sweep = 0; sweep < 1000; sweep++) {
    for (let j: usize = 0; j < rank; j++) {
      const row = entry<f64>(matrix, width, j, 0);
      const diagonal = load<f64>(row + j * 8);
      if (!(diagonal > 0)) return false;
      store<f64>(x + j * 8, max(0, load<f64>(x + j * 8) + (rightSide(j) - dot<f64>(row, x, width * 8)) / diagonal));
    }
  }
  return true;
}
