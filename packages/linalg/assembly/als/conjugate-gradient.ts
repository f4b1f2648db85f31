// A few conjugate-gradient steps from the row's previous factor (Takacs, Pilaszy and Tikk, 2011).
// The matrix is never formed: A p = G p + lambda p + sum_i c_i (y_i . p) y_i.
import { addFour, dotFour } from './four-factors';
import { addScaled, clear, copy, dot, mulAdd, sumLanes } from './lanes';
import { factorOf, gram, gramFloats, liveLanes, matrixWeights, targetWeights, vector, width } from './problem';

/** Steps stop once the squared residual has shrunk by this much, as floats then hold only noise. */
const CONVERGED: f32 = 1e-12;

// target = G p + lambda p
function applyBase(target: usize, p: usize, lambda: f32): void {
  const bytes = width * 4;
  clear(target, bytes);
  addScaled<f32>(target, target, lambda, p, bytes);
  if (!gram) return;
  for (let at: usize = 0; at < bytes; at += 16) {
    const g = gramFloats + at * width;
    inline.always(addFour(target, v128.load(p + at), g, g + bytes, g + 2 * bytes, g + 3 * bytes, bytes));
  }
}

const enum Pass {
  /** target += A p - b, the gradient at p. */
  Gradient,
  /** target += A p. */
  Product,
  /** Only p'A p, which is all that the last step needs. */
  Curvature,
}

// The ratings' part of a pass. Returns their part of p'A p.
function applyRatings(pass: Pass, indices: usize, ratings: usize, count: usize, p: usize, target: usize): f32 {
  const bytes = width * 4;
  let curvature = f32x4.splat(0);
  for (let i: usize = 0; i < count; i += 4) {
    const y0 = inline.always(factorOf(indices, i, count, bytes));
    const y1 = inline.always(factorOf(indices, i + 1, count, bytes));
    const y2 = inline.always(factorOf(indices, i + 2, count, bytes));
    const y3 = inline.always(factorOf(indices, i + 3, count, bytes));
    const live = liveLanes(i, count);
    const r = v128.and(v128.load(ratings + i * 4), live);
    const c = inline.always(matrixWeights(r, live));
    const dots = inline.always(dotFour(y0, y1, y2, y3, p, bytes));
    let weights = f32x4.mul(c, dots);
    curvature = mulAdd<f32>(curvature, weights, dots);
    if (pass == Pass.Curvature) continue;
    if (pass == Pass.Gradient) weights = f32x4.sub(weights, inline.always(targetWeights(r, c)));
    inline.always(addFour(target, weights, y0, y1, y2, y3, bytes));
  }
  return sumLanes<f32>(curvature);
}

/** Improves the factor `x` in place. Returns false if its numbers leave the range of floats. */
export function conjugateGradient(indices: usize, ratings: usize, count: usize, lambda: f32, steps: i32, x: usize): bool {
  const bytes = width * 4;
  const g = vector(0);
  const p = vector(1);
  const product = vector(2);
  applyBase(g, x, lambda);
  applyRatings(Pass.Gradient, indices, ratings, count, x, g);
  copy(p, g, bytes);
  let norm = dot<f32>(g, g, bytes);
  const floor = norm * CONVERGED;
  for (let step = 1; step <= steps && norm > floor; step++) {
    applyBase(product, p, lambda);
    const base = dot<f32>(p, product, bytes);
    const curvature = base + applyRatings(step == steps ? Pass.Curvature : Pass.Product, indices, ratings, count, p, product);
    if (!(curvature > 0 && isFinite(curvature))) return false;
    const length = norm / curvature;
    addScaled<f32>(x, x, -length, p, bytes);
    if (step == steps) break;
    addScaled<f32>(g, g, -length, product, bytes);
    const next = dot<f32>(g, g, bytes);
    addScaled<f32>(p, g, next / norm, p, bytes);
    norm = next;
  }
  return isFinite(norm);
}
