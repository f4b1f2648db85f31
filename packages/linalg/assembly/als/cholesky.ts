// A system of `size` unknowns (a multiple of 4) is a row-major upper triangle with one more vector a row,
// whose first lane is the right-hand side. Factoring A = U'U then does the forward substitution too.
import { dot } from './lanes';
import { updateRows } from './outer-products';

/** The bytes in a row of a system. */
export function pitchOf<T>(size: usize): usize {
  return size * sizeof<T>() + 16;
}

/** Where entry (row, column) of a system is. Column `size` is the right-hand side. */
export function entry<T>(system: usize, size: usize, row: usize, column: usize): usize {
  return system + row * pitchOf<T>(size) + column * sizeof<T>();
}

/**
 * Solves a system into `x`, destroying it. Returns false, with no answer, if a pivot falls to
 * `tolerance` times its diagonal entry: the system is then too near singular for T.
 */
export function choleskySolve<T>(system: usize, size: usize, x: usize, tolerance: T): bool {
  const s = sizeof<T>();
  const pitch = pitchOf<T>(size);
  for (let j: usize = 0; j < size; j++) store<T>(x + j * s, <T>(tolerance * load<T>(system + j * (pitch + s))));
  for (let j: usize = 0; j < size; j += 4) {
    if (j) updateRows<T>(system, pitch, j, <T>-1, system, pitch, j);
    if (!factorFourRows<T>(system + j * (pitch + s), pitch, pitch - j * s, x + j * s)) return false;
  }
  for (let j = size; j > 0; j -= 4) {
    substituteFourRows<T>(system + (j - 4) * (pitch + s), pitch, (size - j) * s, x + (j - 4) * s);
  }
  return true;
}

// Factors the 4 x 4 corner in scalars, leaving reciprocals on its diagonal, then solves the rest of its rows.
function factorFourRows<T>(r0: usize, pitch: usize, bytes: usize, floors: usize): bool {
  const s = sizeof<T>();
  const r1 = r0 + pitch;
  const r2 = r1 + pitch;
  const r3 = r2 + pitch;
  const p0 = load<T>(r0);
  const d0 = <T>(1 / sqrt<T>(p0));
  const u01 = <T>(load<T>(r0 + s) * d0);
  const u02 = <T>(load<T>(r0 + 2 * s) * d0);
  const u03 = <T>(load<T>(r0 + 3 * s) * d0);
  const p1 = <T>(load<T>(r1 + s) - u01 * u01);
  const d1 = <T>(1 / sqrt<T>(p1));
  const u12 = <T>((load<T>(r1 + 2 * s) - u01 * u02) * d1);
  const u13 = <T>((load<T>(r1 + 3 * s) - u01 * u03) * d1);
  const p2 = <T>(load<T>(r2 + 2 * s) - u02 * u02 - u12 * u12);
  const d2 = <T>(1 / sqrt<T>(p2));
  const u23 = <T>((load<T>(r2 + 3 * s) - u02 * u03 - u12 * u13) * d2);
  const p3 = <T>(load<T>(r3 + 3 * s) - u03 * u03 - u13 * u13 - u23 * u23);
  const d3 = <T>(1 / sqrt<T>(p3));
  if (!(p0 > load<T>(floors) && p1 > load<T>(floors + s))) return false;
  if (!(p2 > load<T>(floors + 2 * s) && p3 > load<T>(floors + 3 * s))) return false;
  store<T>(r0, d0);
  store<T>(r0 + s, u01);
  store<T>(r0 + 2 * s, u02);
  store<T>(r0 + 3 * s, u03);
  store<T>(r1 + s, d1);
  store<T>(r1 + 2 * s, u12);
  store<T>(r1 + 3 * s, u13);
  store<T>(r2 + 2 * s, d2);
  store<T>(r2 + 3 * s, u23);
  store<T>(r3 + 3 * s, d3);
  for (let at: usize = 4 * s; at < bytes; at += 16) {
    const v0 = v128.mul<T>(v128.load(r0 + at), v128.splat<T>(d0));
    const v1 = v128.mul<T>(less<T>(v128.load(r1 + at), u01, v0), v128.splat<T>(d1));
    const v2 = v128.mul<T>(less<T>(less<T>(v128.load(r2 + at), u02, v0), u12, v1), v128.splat<T>(d2));
    const v3 = less<T>(less<T>(less<T>(v128.load(r3 + at), u03, v0), u13, v1), u23, v2);
    v128.store(r0 + at, v0);
    v128.store(r1 + at, v1);
    v128.store(r2 + at, v2);
    v128.store(r3 + at, v128.mul<T>(v3, v128.splat<T>(d3)));
  }
  return true;
}

function less<T>(v: v128, scale: T, other: v128): v128 {
  return v128.sub<T>(v, v128.mul<T>(v128.splat<T>(scale), other));
}

// The right-hand side of a row, less the part that the unknowns after the corner account for.
function remainder<T>(row: usize, solved: usize, bytes: usize): T {
  const rest = row + 4 * sizeof<T>();
  return <T>(load<T>(rest + bytes) - inline.always(dot<T>(rest, solved, bytes)));
}

function substituteFourRows<T>(r0: usize, pitch: usize, solvedBytes: usize, x: usize): void {
  const s = sizeof<T>();
  const r1 = r0 + pitch;
  const r2 = r1 + pitch;
  const r3 = r2 + pitch;
  const solved = x + 4 * s;
  const z3 = remainder<T>(r3, solved, solvedBytes);
  const z2 = remainder<T>(r2, solved, solvedBytes);
  const z1 = remainder<T>(r1, solved, solvedBytes);
  const z0 = remainder<T>(r0, solved, solvedBytes);
  const x3 = <T>(z3 * load<T>(r3 + 3 * s));
  const x2 = <T>((z2 - load<T>(r2 + 3 * s) * x3) * load<T>(r2 + 2 * s));
  const x1 = <T>((z1 - load<T>(r1 + 3 * s) * x3 - load<T>(r1 + 2 * s) * x2) * load<T>(r1 + s));
  store<T>(x, <T>((z0 - load<T>(r0 + 3 * s) * x3 - load<T>(r0 + 2 * s) * x2 - load<T>(r0 + s) * x1) * load<T>(r0)));
  store<T>(x + s, x1);
  store<T>(x + 2 * s, x2);
  store<T>(x + 3 * s, x3);
}
