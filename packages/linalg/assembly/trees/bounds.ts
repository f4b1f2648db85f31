// The best score that any cut of one feature's cells could have. The search skips a feature that cannot beat its best.
import { laneSum } from '../shared/spans';

/**
 * The most that sum(l^2) / sum(l) + sum(r^2) / sum(r) reaches, over the class counts l and r of a cut's two sides.
 * `sums` holds the node's counts, and `left` is scratch of the same size.
 */
export function giniBound(cells: usize, numBins: u32, cellBytes: usize, sums: usize, left: usize): f64 {
  const zeros = f64x2.splat(0);
  let counts = zeros;
  for (let at: usize = 0; at < cellBytes; at += 16) {
    v128.store(left + at, zeros);
    counts = f64x2.add(counts, v128.load(sums + at));
  }
  const total = laneSum(counts);
  let best: f64 = 0;
  for (const end = cells + (numBins - 1) * cellBytes; cells < end; cells += cellBytes) {
    let leftSquares = zeros;
    let rightSquares = zeros;
    counts = zeros;
    for (let at: usize = 0; at < cellBytes; at += 16) {
      const l = f64x2.add(v128.load(left + at), v128.load(cells + at));
      const r = f64x2.sub(v128.load(sums + at), l);
      v128.store(left + at, l);
      counts = f64x2.add(counts, l);
      leftSquares = f64x2.add(leftSquares, f64x2.mul(l, l));
      rightSquares = f64x2.add(rightSquares, f64x2.mul(r, r));
    }
    const count = laneSum(counts);
    if (count == total) break;
    if (count == 0) continue;
    const score = laneSum(leftSquares) / count + laneSum(rightSquares) / (total - count);
    if (score > best) best = score;
  }
  return best;
}

/** The most that GL^2 / (HL + l2) + GR^2 / (HR + l2) reaches. Cells whose hessian is at most `empty` are passed over. */
export function newtonBound(cells: usize, numBins: u32, g: f64, h: f64, l2: f64, empty: f64, minHessian: f64): f64 {
  let gl: f64 = 0;
  let hl: f64 = 0;
  let best = f64x2.splat(0);
  for (const end = cells + ((numBins - 1) << 4); cells < end; cells += 16) {
    if (!(load<f64>(cells, 8) > empty)) continue;
    gl += load<f64>(cells);
    hl += load<f64>(cells, 8);
    const gr = g - gl;
    const hr = h - hl;
    if (hl < minHessian || hr < minHessian) continue;
    best = f64x2.pmax(best, f64x2.splat((gl * gl * (hr + l2) + gr * gr * (hl + l2)) / ((hl + l2) * (hr + l2))));
  }
  return f64x2.extract_lane(best, 0);
}
