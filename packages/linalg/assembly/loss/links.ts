// A link turns a tile's margins, in place, into the derivatives of the weighted loss by them, and returns that loss.
import { expPair, log1pPair } from '../shared/exp-log';
import { laneSum } from '../shared/spans';
import { addProduct, addTo } from './tile';

const BINOMIAL = 0;
const MULTINOMIAL = 1;
const SQUARED = 2;

/** Two rows' values; the second is 0 past the end. */
@inline function pairAt(values: usize, at: usize, end: usize): v128 {
  return at + 8 < end ? v128.load(values + at) : v128.load64_zero(values + at);
}

@inline function weightsAt(weights: usize, at: usize, end: usize): v128 {
  if (weights) return pairAt(weights, at, end);
  return at + 8 < end ? f64x2.splat(1) : f64x2(1, 0);
}

/** For each lane, ln(1 + pending) is loss that has not been returned yet. Each thread has its own. */
let pending = f64x2.splat(0);
const MAX_PENDING = 1e100;

/** The loss that `applyLink` has held back. Call it after the last tile. */
export function takePendingLoss(): f64 {
  const loss = laneSum(log1pPair(pending));
  pending = f64x2.splat(0);
  return loss;
}

/**
 * With z = m for label 0 and -m for label 1, the loss is ln(1 + e^z) = max(z, 0) + ln(1 + e^-|z|).
 * Without weights, the factors 1 + e^-|z| are multiplied up, so that hundreds of rows share one logarithm.
 */
function binomial(tile: usize, end: usize, labels: usize, weights: usize): f64 {
  let loss = f64x2.splat(0), product = pending;
  for (let at: usize = 0; at < end; at += 16) {
    const weight = weightsAt(weights, at, end);
    const sign = i64x2.shl(f64x2.gt(pairAt(labels, at, end), f64x2.splat(0)), 63);
    const z = v128.xor(v128.load(tile + at), sign);
    const small = expPair(f64x2.neg(f64x2.abs(z)));
    const isWrong = f64x2.gt(z, f64x2.splat(0));
    const one = f64x2.splat(1);
    const miss = f64x2.div(v128.bitselect(one, small, isWrong), f64x2.add(one, small));
    v128.store(tile + at, v128.xor(f64x2.mul(weight, miss), sign));
    loss = addProduct(loss, weight, v128.and(z, isWrong));
    if (weights) loss = addProduct(loss, weight, log1pPair(small));
    else product = addProduct(product, f64x2.mul(weight, small), f64x2.add(one, product));
  }
  pending = product;
  return laneSum(loss) + (laneSum(product) < MAX_PENDING ? 0 : takePendingLoss());
}

/**
 * The loss is ln(sum_k e^m_k) - m_label, and its derivative is softmax(m) less 1 at the label. The last class has no
 * output: its margin is 0, in the tile's next row. Without weights, rows share a logarithm, as above.
 */
function multinomial(tile: usize, stride: usize, end: usize, outputs: usize, labels: usize, weights: usize): f64 {
  let loss = f64x2.splat(0);
  const one = f64x2.splat(1);
  const last = tile + (outputs + 1) * stride;
  for (let at: usize = 0; at < end; at += 16) {
    v128.store(last - stride + at, f64x2.splat(0));
    const weight = weightsAt(weights, at, end);
    const label = pairAt(labels, at, end);
    const first = tile + at + <usize>f64x2.extract_lane(label, 0) * stride;
    const second = tile + at + 8 + <usize>f64x2.extract_lane(label, 1) * stride;
    const own = f64x2(load<f64>(first), load<f64>(second));
    let top = own;
    for (let cell = tile + at; cell < last; cell += stride) top = f64x2.pmax(top, v128.load(cell));
    let total = f64x2.splat(0);
    for (let cell = tile + at; cell < last; cell += stride) {
      const power = expPair(f64x2.sub(v128.load(cell), top));
      v128.store(cell, power);
      total = f64x2.add(total, power);
    }
    const scale = f64x2.div(weight, total);
    for (let cell = tile + at; cell < last; cell += stride) v128.store(cell, f64x2.mul(v128.load(cell), scale));
    addTo(first, -f64x2.extract_lane(weight, 0));
    addTo(second, -f64x2.extract_lane(weight, 1));
    const excess = f64x2.sub(total, one);
    loss = addProduct(loss, weight, f64x2.sub(top, own));
    if (weights) loss = addProduct(loss, weight, log1pPair(excess));
    else pending = addProduct(pending, f64x2.mul(weight, excess), f64x2.add(one, pending));
    if (laneSum(pending) > MAX_PENDING) loss = f64x2.add(loss, f64x2(takePendingLoss(), 0));
  }
  return laneSum(loss);
}

/** (m - y)^2 / 2 */
function squared(tile: usize, end: usize, labels: usize, weights: usize): f64 {
  let loss = f64x2.splat(0);
  for (let at: usize = 0; at < end; at += 16) {
    const error = f64x2.sub(v128.load(tile + at), pairAt(labels, at, end));
    const weighted = f64x2.mul(weightsAt(weights, at, end), error);
    v128.store(tile + at, weighted);
    loss = addProduct(loss, weighted, error);
  }
  return laneSum(loss) / 2;
}

/** max(0, 1 + s m), where s is 1 for label 0 and -1 for label 1. */
function hinge(tile: usize, end: usize, labels: usize, weights: usize): f64 {
  let loss = f64x2.splat(0);
  const zero = f64x2.splat(0);
  for (let at: usize = 0; at < end; at += 16) {
    const sign = i64x2.shl(f64x2.gt(pairAt(labels, at, end), zero), 63);
    const shortfall = f64x2.add(f64x2.splat(1), v128.xor(v128.load(tile + at), sign));
    const weight = v128.and(weightsAt(weights, at, end), f64x2.gt(shortfall, zero));
    v128.store(tile + at, v128.xor(weight, sign));
    loss = addProduct(loss, weight, shortfall);
  }
  return laneSum(loss);
}

/** Applies a link to the tile of `rows` rows from row `first`, whose outputs are `stride` bytes apart. Adds their sums to `sums`. */
export function applyLink(
  link: i32, tile: usize, stride: usize, first: usize, rows: usize, outputs: usize, labels: usize, weights: usize, sums: usize,
): f64 {
  const end = rows * 8;
  labels += first * 8;
  if (weights) weights += first * 8;
  // An odd last row is paired with a margin of 0 that weighs nothing.
  if (rows & 1) for (let k: usize = 0; k < outputs; k++) store<f64>(tile + k * stride + end, 0);
  let loss: f64;
  if (link === BINOMIAL) loss = binomial(tile, end, labels, weights);
  else if (link === MULTINOMIAL) loss = multinomial(tile, stride, end, outputs, labels, weights);
  else if (link === SQUARED) loss = squared(tile, end, labels, weights);
  else loss = hinge(tile, end, labels, weights);
  for (let k: usize = 0; k < outputs; k++) {
    let sum = f64x2.splat(0);
    for (let at: usize = 0; at < end; at += 16) sum = f64x2.add(sum, v128.load(tile + k * stride + at));
    addTo(sums + k * 8, laneSum(sum));
  }
  return loss;
}
