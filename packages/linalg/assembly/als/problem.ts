// The half-step being solved, with the symbols of Hu, Koren and Volinsky (2008). Y holds the fixed side's
// factors. For each row, with ratings r_i of the factors y_i, find x in
//   (G + sum_i c_i y_i y_i' + lambda I) x = sum_i w_i y_i
// Explicit: G = 0, c = 1, w = r. Implicit: G = Y'Y, c = alpha |r|, and w = 1 + c where r > 0, else 0.
// Globals belong to an instance, and each thread has its own.

/** Ratings gathered at a time: a panel of rank 64 then fills half of a 32 KiB cache. */
export const PANEL_ROWS: usize = 64;

export let rank: usize = 0;
/** The rank rounded up to whole vectors. Factors are padded with zeros. */
export let width: usize = 0;
export let factors: usize = 0;
export let regParam: f64 = 0;
export let alpha: f64 = 0;
/** G as a full matrix of doubles, or 0 for explicit feedback. */
export let gram: usize = 0;
export let gramFloats: usize = 0;

// Scratch: a panel, two matrices with room for the right-hand side as a last column, and vectors.
export let panel: usize = 0;
export let matrix: usize = 0;
export let spareMatrix: usize = 0;
let vectors: usize = 0;
/** The addresses of G's rows, and of the factors in the panel; and a float for each of the latter. */
export let gramRows: usize = 0;
export let panelRows: usize = 0;
export let panelWeights: usize = 0;

/** Scratch vector `index`, of 8. Each has room for doubles. */
export function vector(index: usize): usize {
  return vectors + index * width * 8;
}

/** The size of the scratch that `configure` needs. */
export function scratchBytes(paddedRank: i32): f64 {
  const k = <f64>paddedRank;
  return 8 * k * (<f64>PANEL_ROWS + 3 * (k + 4) + 9) + 8 * <f64>PANEL_ROWS;
}

/** Sets the problem for the calls that follow. */
export function configure(k: i32, y: usize, g: usize, reg: f64, confidence: f64, scratch: usize): void {
  rank = <usize>k;
  width = (rank + 3) & ~3;
  factors = y;
  gram = g;
  regParam = reg;
  alpha = confidence;
  const matrixBytes = width * (width + 4) * 8;
  panel = scratch;
  matrix = panel + PANEL_ROWS * width * 8;
  spareMatrix = matrix + matrixBytes;
  gramFloats = spareMatrix + matrixBytes;
  vectors = gramFloats + matrixBytes;
  panelRows = vector(8);
  panelWeights = panelRows + PANEL_ROWS * 4;
  gramRows = panelWeights + PANEL_ROWS * 4;
  for (let j: usize = 0; j < width; j++) store<usize>(gramRows + j * 4, gramFloats + j * width * 4);
  if (g) for (let i: usize = 0; i < width * width; i++) store<f32>(gramFloats + i * 4, <f32>load<f64>(g + i * 8));
}

/** How many times a row's penalty counts: once a rating, or once a positive rating if implicit. */
export function penaltyCount(ratings: usize, count: usize): f64 {
  if (!gram) return <f64>count;
  let positive = i32x4.splat(0);
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) positive = i32x4.sub(positive, f32x4.gt(v128.load(ratings + i * 4), f32x4.splat(0)));
  let total = i32x4.extract_lane(positive, 0) + i32x4.extract_lane(positive, 1);
  total += i32x4.extract_lane(positive, 2) + i32x4.extract_lane(positive, 3);
  for (; i < count; i++) total += <i32>(load<f32>(ratings + i * 4) > 0);
  return <f64>total;
}

/** Where y_i starts. Past the last rating it repeats that one, so that groups of four need no tail. */
export function factorOf(indices: usize, i: usize, count: usize, rowBytes: usize): usize {
  return factors + <usize>load<i32>(indices + min(i, count - 1) * 4) * rowBytes;
}

/** Fills `panelRows` with the addresses of `count` factors, and pads it with the first factor of all. */
export function locatePanel(indices: usize, count: usize): void {
  const rowBytes = i32x4.splat(<i32>width * 4);
  const first = i32x4.splat(<i32>factors);
  const target = panelRows;
  for (let i: usize = 0; i < count; i += 4) {
    const rows = v128.and(v128.load(indices + i * 4), liveLanes(i, count));
    v128.store(target + i * 4, i32x4.add(first, i32x4.mul(rows, rowBytes)));
  }
}

/** All ones in the lanes of i to i + 3 that are below `count`. */
export function liveLanes(i: usize, count: usize): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>(count - i)));
}

/** c for four ratings, which are zero in the lanes that are not live. */
export function matrixWeights(ratings: v128, live: v128): v128 {
  return gram ? f32x4.mul(f32x4.splat(<f32>alpha), f32x4.abs(ratings)) : v128.and(f32x4.splat(1), live);
}

/** w for four ratings, given their c. */
export function targetWeights(ratings: v128, c: v128): v128 {
  return gram ? v128.and(f32x4.add(f32x4.splat(1), c), f32x4.gt(ratings, f32x4.splat(0))) : ratings;
}
