// A few conjugate-gradient steps from the row's previous factor (Takacs, Pilaszy and Tikk, 2011).
// The matrix is never formed: A p = G p + lambda p + sum_i c_i (y_i . p) y_i.
import { addScaled, clear, copy, dot, mulAdd, sumLanes } from './lanes';
import { gram, gramRows, liveLanes, locatePanel, matrixWeights, PANEL_ROWS, panelRows, panelWeights } from './problem';
import { targetWeights, vector, width } from './problem';
import { addRows, dotRows, touchRows } from './weighted-rows';

/** Steps stop once the squared residual has shrunk by this much, as floats then hold only noise. */
const CONVERGED: f32 = 1e-12;

/** A row's factors stay in cache from one pass to the next if they take less than this. */
const CACHE_BYTES: usize = 1 << 19;

// target = G p + lambda p
function applyBase(target: usize, p: usize, lambda: f32): void {
  const bytes = width * 4;
  clear(target, bytes);
  addScaled<f32>(target, target, lambda, p, bytes);
  if (gram) addRows(target, gramRows, width, p, bytes);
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
  for (let first: usize = 0; first < count; first += PANEL_ROWS) {
    const rows = min(PANEL_ROWS, count - first);
    const weights = panelWeights;
    locatePanel(indices + first * 4, rows);
    if (pass == Pass.Gradient || count * bytes > CACHE_BYTES) touchRows(panelRows, rows, bytes, weights);
    dotRows(weights, panelRows, rows, p, bytes);
    for (let i: usize = 0; i < rows; i += 4) {
      const live = liveLanes(i, rows);
      const r = v128.and(v128.load(ratings + (first + i) * 4), live);
      const c = inline.always(matrixWeights(r, live));
      const dots = v128.load(weights + i * 4);
      const scaled = f32x4.mul(c, dots);
      curvature = mulAdd<f32>(curvature, scaled, dots);
      v128.store(weights + i * 4, pass == Pass.Gradient ? f32x4.sub(scaled, inline.always(targetWeights(r, c))) : scaled);
    }
    if (pass != Pass.Curvature) addRows(target, panelRows, rows, weights, bytes);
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
