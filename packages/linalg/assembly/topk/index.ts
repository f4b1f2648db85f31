// The k largest inner products of each query, without the score matrix. Candidates come in panels of eight,
// transposed, and in order of falling norm. Since q . c <= |q| |c|, a query is finished as soon as that bound
// is below its k-th best score. Each score is summed in floats from first to last, as a single prediction is.
import { EMPTY, entryOf, indexOf, replaceWorst, scoreOf } from './heap';

/** Candidates that all the queries of a call visit before any moves on, so that they stay in cache. */
const BLOCK: usize = 128;

let rank: usize = 0;
let k: usize = 0;
let count: usize = 0;
let panels: usize = 0;
let order: usize = 0;
let norms: usize = 0;
let skipOffsets: usize = 0;
let skipIndices: usize = 0;
let heaps: usize = 0;

/** Sets the candidates. `indices[i]` names the i-th, and `bounds[i]` is a little over its norm. */
export function setCandidates(size: i32, candidates: i32, packed: usize, indices: usize, bounds: usize): void {
  rank = <usize>size;
  count = <usize>candidates;
  panels = packed;
  order = indices;
  norms = bounds;
}

function isSkipped(query: usize, index: i32): bool {
  if (!skipOffsets) return false;
  let low = <usize>load<i32>(skipOffsets + query * 4);
  let high = <usize>load<i32>(skipOffsets + query * 4, 4);
  while (low < high) {
    const middle = (low + high) >> 1;
    const found = load<i32>(skipIndices + middle * 4);
    if (found == index) return true;
    if (found < index) low = middle + 1;
    else high = middle;
  }
  return false;
}

function threshold(query: usize): f32 {
  return scoreOf(load<i64>(heaps + query * k * 8));
}

// Offers a query the scores of eight candidates, and updates the score to beat at `least`.
function offer(query: usize, first: usize, scores: usize, least: usize): void {
  const heap = heaps + query * k * 8;
  const bar = v128.load32_splat(least);
  let lanes = i32x4.bitmask(f32x4.ge(v128.load(scores), bar)) | (i32x4.bitmask(f32x4.ge(v128.load(scores, 16), bar)) << 4);
  for (; lanes; lanes &= lanes - 1) {
    const lane = <usize>ctz(lanes);
    if (first + lane >= count) break;
    const index = load<i32>(order + (first + lane) * 4);
    const entry = entryOf(load<f32>(scores + lane * 4), index);
    if (entry > load<i64>(heap) && !isSkipped(query, index)) replaceWorst(heap, k, entry);
  }
  store<f32>(least, threshold(query));
}

function reaches(low: v128, high: v128, least: usize): v128 {
  return f32x4.ge(f32x4.pmax(low, high), v128.load32_splat(least));
}

// Scores four queries, interleaved at `q`, against one panel. Keeps the scores only if one reaches its bar.
function scorePanel(q: usize, panel: usize, bars: usize, scores: usize): bool {
  let s00 = f32x4.splat(0);
  let s01 = s00;
  let s10 = s00;
  let s11 = s00;
  let s20 = s00;
  let s21 = s00;
  let s30 = s00;
  let s31 = s00;
  const end = q + rank * 16;
  do {
    const low = v128.load(panel);
    const high = v128.load(panel, 16);
    let x = v128.load32_splat(q);
    s00 = f32x4.add(s00, f32x4.mul(x, low));
    s01 = f32x4.add(s01, f32x4.mul(x, high));
    x = v128.load32_splat(q, 4);
    s10 = f32x4.add(s10, f32x4.mul(x, low));
    s11 = f32x4.add(s11, f32x4.mul(x, high));
    x = v128.load32_splat(q, 8);
    s20 = f32x4.add(s20, f32x4.mul(x, low));
    s21 = f32x4.add(s21, f32x4.mul(x, high));
    x = v128.load32_splat(q, 12);
    s30 = f32x4.add(s30, f32x4.mul(x, low));
    s31 = f32x4.add(s31, f32x4.mul(x, high));
    q += 16;
    panel += 32;
  } while (q != end);
  const upper = v128.or(reaches(s00, s01, bars), reaches(s10, s11, bars + 4));
  if (!v128.any_true(v128.or(upper, v128.or(reaches(s20, s21, bars + 8), reaches(s30, s31, bars + 12))))) return false;
  v128.store(scores, s00);
  v128.store(scores, s01, 16);
  v128.store(scores, s10, 32);
  v128.store(scores, s11, 48);
  v128.store(scores, s20, 64);
  v128.store(scores, s21, 80);
  v128.store(scores, s30, 96);
  v128.store(scores, s31, 112);
  return true;
}

// Runs up to four of the `active` queries over one block of candidates.
function scanBlock(queries: usize, active: usize, members: usize, from: usize, scratch: usize): void {
  const bars = scratch;
  const scores = scratch + 16;
  const interleaved = scores + 128;
  for (let i: usize = 0; i < 4; i++) {
    const query = load<usize>(active + min(i, members - 1) * 4);
    store<f32>(bars + i * 4, i < members ? threshold(query) : f32.NaN);
    const row = queries + query * rank * 4;
    for (let j: usize = 0; j < rank; j++) store<f32>(interleaved + j * 16 + i * 4, load<f32>(row + j * 4));
  }
  for (let first = from; first < min(count, from + BLOCK); first += 8) {
    if (!scorePanel(interleaved, panels + first * rank * 4, bars, scores)) continue;
    for (let i: usize = 0; i < members; i++) offer(load<usize>(active + i * 4), first, scores + i * 32, bars + i * 4);
  }
}

function normOf(row: usize): f64 {
  let sum: f64 = 0;
  for (let j: usize = 0; j < rank; j++) sum += <f64>load<f32>(row + j * 4) * <f64>load<f32>(row + j * 4);
  return sqrt(sum);
}

/** The size of the scratch that `findBest` needs. */
export function scratchBytes(queries: i32, best: i32): f64 {
  return <f64>queries * (<f64>best * 8 + 12) + 160 + <f64>rank * 16;
}

/**
 * Writes `best` indices and scores for each row of `queries`, best first, then -1 if the candidates run out.
 * Query j skips the ascending indices skipped[offsets[j]..offsets[j + 1]], unless `offsets` is 0.
 */
export function findBest(
  queries: usize,
  numQueries: i32,
  best: i32,
  offsets: usize,
  skipped: usize,
  scratch: usize,
  indices: usize,
  scores: usize,
): void {
  const total = <usize>numQueries;
  k = <usize>best;
  skipOffsets = offsets;
  skipIndices = skipped;
  heaps = scratch;
  const lengths = heaps + total * k * 8;
  const active = lengths + total * 8;
  for (let i: usize = 0; i < total * k; i++) store<i64>(heaps + i * 8, EMPTY);
  for (let query: usize = 0; query < total; query++) {
    store<f64>(lengths + query * 8, normOf(queries + query * rank * 4));
    store<usize>(active + query * 4, query);
  }
  let remaining = total;
  for (let from: usize = 0; from < count && remaining > 0; from += BLOCK) {
    const longest = load<f64>(norms + from * 8);
    let kept: usize = 0;
    for (let i: usize = 0; i < remaining; i++) {
      const query = load<usize>(active + i * 4);
      if (!(load<f64>(lengths + query * 8) * longest < <f64>threshold(query))) store<usize>(active + 4 * kept++, query);
    }
    remaining = kept;
    for (let i: usize = 0; i < kept; i += 4) scanBlock(queries, active + i * 4, min(4, kept - i), from, active + total * 4);
  }
  for (let query: usize = 0; query < total; query++) drain(heaps + query * k * 8, indices + query * k * 4, scores + query * k * 4);
}

function drain(heap: usize, indices: usize, scores: usize): void {
  for (let size = k; size > 0; size--) {
    const worst = load<i64>(heap);
    store<i32>(indices + (size - 1) * 4, indexOf(worst));
    store<f32>(scores + (size - 1) * 4, scoreOf(worst));
    replaceWorst(heap, size - 1, load<i64>(heap + (size - 1) * 8));
  }
}
