// The nearest centre of dense rows. Whichever route a row takes, its answer is the first centre of least
// `squaredDistance`: the faster routes only rule centres out, with a margin for their own rounding.
//
// A row's hint is its nearest centre (i32) and a lower bound on its distance from every other (f32).
// Arrays with an entry for each centre are padded to `width`, a multiple of 4.
import { addTile } from '../shared/tile';
import { squaredDistance } from './distance';

const MARGIN = 1e-11;

function laneMin(pair: v128): f64 {
  return f64x2.extract_lane(f64x2.pmin(pair, v128.shuffle<f64>(pair, pair, 1, 0)), 0);
}

function storeHint(hint: usize, nearest: i32, others: f64): void {
  store<i32>(hint, nearest);
  // Rounded down, and kept inside the range of a float.
  store<f32>(hint, others < 1e-30 ? 0 : others > 1e38 ? 1e38 : <f32>(others * (1 - 1e-6)), 4);
}

/**
 * Settles the rows for which last round's hints leave few rivals, lists the rest in `pending`, and returns their count.
 * With u the distance to the row's old centre a, centre j is no nearer than the old bound less j's move, nor than
 * gap(a, j) - u. `gaps` holds Infinity for j = a and for padding.
 */
export function settleByBounds(hints: usize, distances: usize, pending: usize, oldHints: usize, values: usize, rows: i32, size: usize, centres: usize, width: usize, gaps: usize, moves: usize, bounds: usize): i32 {
  const bytes = size << 3;
  const mostRivals = <i32>(width >> 2) + 1;
  let count = 0;
  for (let row = 0; row < rows; row++, values += bytes, hints += 8, oldHints += 8, distances += 8) {
    let nearest = load<i32>(oldHints);
    let least = inline.always(squaredDistance(values, centres + <usize>nearest * bytes, bytes));
    const reach = sqrt(least) * (1 + MARGIN);
    const reaches = f64x2.splat(reach);
    const oldBound = f64x2.splat(<f64>load<f32>(oldHints, 4));
    const gapRow = gaps + ((<usize>nearest * width) << 3);
    let lowest = f64x2.splat(Infinity);
    let rivalLanes = i64x2.splat(0);
    for (let at: usize = 0; at < width << 3; at += 16) {
      const bound = f64x2.pmax(f64x2.sub(oldBound, v128.load(moves + at)), f64x2.sub(v128.load(gapRow + at), reaches));
      const isRival = f64x2.le(bound, reaches);
      v128.store(bounds + at, bound);
      rivalLanes = i64x2.sub(rivalLanes, isRival);
      lowest = f64x2.pmin(lowest, v128.bitselect(lowest, bound, isRival));
    }
    let rivals = i32x4.extract_lane(rivalLanes, 0) + i32x4.extract_lane(rivalLanes, 2);
    if (rivals > mostRivals) {
      store<i32>(pending + (count++ << 2), row);
      continue;
    }
    let second: f64 = Infinity;
    for (let j = 0; rivals > 0; j++) {
      if (load<f64>(bounds + (j << 3)) > reach) continue;
      rivals--;
      const distance = squaredDistance(values, centres + <usize>j * bytes, bytes);
      const wins = distance < least || (distance === least && j < nearest);
      const loser = wins ? least : distance;
      second = loser < second ? loser : second;
      least = wins ? distance : least;
      nearest = wins ? j : nearest;
    }
    store<f64>(distances, least);
    inline.always(storeHint(hints, nearest, laneMin(f64x2.pmin(lowest, f64x2.splat(sqrt(second))))));
  }
  return count;
}

// Chooses from one row's scores, which are its squared distances less its own squared norm.
function choose(hint: usize, distance: usize, x: usize, bytes: usize, scores: usize, centres: usize, width: usize): void {
  let best = f64x2.splat(Infinity);
  let next = best;
  let where = i64x2.splat(0);
  let here = i64x2(0, 1);
  for (let at: usize = 0; at < width << 3; at += 16, here = i64x2.add(here, i64x2.splat(2))) {
    const score = v128.load(scores + at);
    where = v128.bitselect(here, where, f64x2.lt(score, best));
    next = f64x2.pmin(next, f64x2.pmax(best, score));
    best = f64x2.pmin(best, score);
  }
  const swapped = v128.shuffle<f64>(best, best, 1, 0);
  const first = laneMin(best);
  let second = laneMin(f64x2.pmin(next, f64x2.pmax(best, swapped)));
  let nearest = select<i32>(i32x4.extract_lane(where, 0), i32x4.extract_lane(where, 2), f64x2.extract_lane(best, 0) === first);
  let least = inline.always(squaredDistance(x, centres + <usize>nearest * bytes, bytes));
  const slack = MARGIN * (abs(first) + 2 * least);
  if (second - first <= slack && slack < Infinity) {
    for (let j = 0; j < <i32>width; j++) {
      if (load<f64>(scores + (j << 3)) - first > slack) continue;
      const found = squaredDistance(x, centres + <usize>j * bytes, bytes);
      if (found < least || (found === least && j < nearest)) {
        least = found;
        nearest = j;
      }
    }
    second = first + slack;
  }
  store<f64>(distance, least);
  inline.always(storeHint(hint, nearest, sqrt(max(least + (second - first - slack), 0))));
}

/**
 * Compares the listed rows with every centre, four rows at a time, by |x - c|^2 - |x|^2 = |c|^2 - 2 x.c.
 * `panels` holds -2c, `norms` holds |c|^2 with Infinity for padding, and `scores` has room for four rows.
 */
export function searchAll(hints: usize, distances: usize, pending: usize, count: i32, values: usize, size: usize, centres: usize, width: usize, panels: usize, norms: usize, scores: usize): void {
  const bytes = size << 3;
  const line = width << 3;
  for (; count > 0; count -= 4, pending += 16) {
    const first = load<usize>(pending);
    const to1 = count > 1 ? (load<usize>(pending, 4) - first) * bytes : 0;
    const to2 = count > 2 ? (load<usize>(pending, 8) - first) * bytes : 0;
    const to3 = count > 3 ? (load<usize>(pending, 12) - first) * bytes : 0;
    for (let at: usize = 0; at < line; at += 16) {
      const norm = v128.load(norms + at);
      v128.store(scores + at, norm);
      v128.store(scores + line + at, norm);
      v128.store(scores + 2 * line + at, norm);
      v128.store(scores + 3 * line + at, norm);
    }
    for (let col: usize = 0; col < width; col += 4) {
      addTile(values + first * bytes, to1, to2, to3, 8, panels + col * bytes, <i32>size, scores + (col << 3), line, 4, 4);
    }
    for (let i: usize = 0; i < <usize>min(count, 4); i++) {
      const row = load<usize>(pending + (i << 2));
      choose(hints + (row << 3), distances + (row << 3), values + row * bytes, bytes, scores + i * line, centres, width);
    }
  }
}
