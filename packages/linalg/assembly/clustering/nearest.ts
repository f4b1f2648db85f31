// The nearest centre of dense rows. Sketches of the rows and centres, in 16-bit integers, give each distance to about
// four digits at a quarter of the cost. They only rule centres out, with a margin for their own error, so the answer
// is always the first centre of least `squaredDistance`.
//
// A sketch is a vector's direction from an origin, scaled to length LENGTH and rounded, with its radius kept apart.
// Four sketches make a group, which holds for each pair of columns the four vectors' pairs, in one register.
import { squaredDistance } from './distance';

const LENGTH: f64 = 32000;
/** Adding this rounds to a whole number and leaves it in the low bits. */
const ROUNDER: f64 = 6755399441055744.0;

function groupBytes(size: usize): usize {
  return ((size + 1) >> 1) << 4;
}

function storePair(target: usize, pair: v128, origin: v128, factor: v128): void {
  const rounded = f64x2.add(f64x2.mul(f64x2.sub(pair, origin), factor), f64x2.splat(ROUNDER));
  v128.store32_lane(target, i8x16.swizzle(rounded, i32x4.splat(0x09080100)), 0);
}

/** Writes the sketch and the radius of each row. */
export function sketchRows(cells: usize, radii: usize, values: usize, rows: usize, size: usize, origin: usize): void {
  const bytes = size << 3;
  for (let row: usize = 0; row < rows; row++, values += bytes) {
    const radius = sqrt(inline.always(squaredDistance(values, origin, bytes)));
    store<f64>(radii + (row << 3), radius);
    const factor = f64x2.splat(radius > 0 ? LENGTH / radius : 0);
    const target = cells + (row >> 2) * groupBytes(size) + ((row & 3) << 2);
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) inline.always(storePair(target + at, v128.load(values + at), v128.load(origin + at), factor));
    if (at < bytes) storePair(target + at, v128.load64_zero(values + at), v128.load64_zero(origin + at), factor);
  }
}

// The inner products of a group of centres with two groups of rows: for each centre, eight in a line.
function groupDots(dots: usize, centres: usize, rows: usize, bytes: usize): void {
  let low0 = i32x4.splat(0), low1 = low0, low2 = low0, low3 = low0, high0 = low0, high1 = low0, high2 = low0, high3 = low0;
  const end = rows + bytes;
  // With the test first, V8 would compute the addresses afresh in every turn.
  do {
    const low = v128.load(rows);
    const high = v128.load(rows + bytes);
    let pair = v128.load32_splat(centres);
    low0 = i32x4.add(low0, i32x4.dot_i16x8_s(pair, low));
    high0 = i32x4.add(high0, i32x4.dot_i16x8_s(pair, high));
    pair = v128.load32_splat(centres, 4);
    low1 = i32x4.add(low1, i32x4.dot_i16x8_s(pair, low));
    high1 = i32x4.add(high1, i32x4.dot_i16x8_s(pair, high));
    pair = v128.load32_splat(centres, 8);
    low2 = i32x4.add(low2, i32x4.dot_i16x8_s(pair, low));
    high2 = i32x4.add(high2, i32x4.dot_i16x8_s(pair, high));
    pair = v128.load32_splat(centres, 12);
    low3 = i32x4.add(low3, i32x4.dot_i16x8_s(pair, low));
    high3 = i32x4.add(high3, i32x4.dot_i16x8_s(pair, high));
    centres += 16;
  } while ((rows += 16) < end);
  v128.store(dots, low0);
  v128.store(dots, high0, 16);
  v128.store(dots, low1, 32);
  v128.store(dots, high1, 48);
  v128.store(dots, low2, 64);
  v128.store(dots, high2, 80);
  v128.store(dots, low3, 96);
  v128.store(dots, high3, 112);
}

// Four doubles, each times `factor`, as floats.
function floatsAt(doubles: usize, factor: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(doubles), factor));
  return v128.shuffle<f32>(low, f32x4.demote_f64x2_zero(f64x2.mul(v128.load(doubles, 16), factor)), 0, 1, 4, 5);
}

// With r and R the radii of a row and a centre, their score |x - c|^2 - r^2 is R^2 - 2 r R cos. For four rows, this
// turns the inner products into lower bounds on the scores. It writes each row's likeliest centre, and an upper bound
// on that one's score, to `verdicts`, and returns a bit for each row whose other centres are all above that.
function boundScores(verdicts: usize, scores: usize, reaches: usize, k: i32, radius: v128, error: v128): i32 {
  const factor = f32x4.mul(radius, f32x4.splat(<f32>(2 / (LENGTH * LENGTH))));
  let least = f32x4.splat(Infinity);
  let second = least;
  let likeliest = i32x4.splat(0);
  for (let j = 0, at = reaches; j < k; j++, scores += 32, at += 16) {
    const dot = f32x4.add(f32x4.convert_i32x4_s(v128.load(scores)), error);
    const score = f32x4.sub(v128.load32_splat(at, 4), f32x4.mul(f32x4.mul(factor, v128.load32_splat(at)), dot));
    v128.store(scores, score);
    likeliest = i32x4.max_s(likeliest, v128.and(f32x4.lt(score, least), v128.load32_splat(at, 8)));
    second = f32x4.pmin(second, f32x4.pmax(least, score));
    least = f32x4.pmin(least, score);
  }
  let reach = v128.load32_splat(reaches + (i32x4.extract_lane(likeliest, 0) << 4));
  reach = v128.load32_lane(reaches + (i32x4.extract_lane(likeliest, 1) << 4), reach, 1);
  reach = v128.load32_lane(reaches + (i32x4.extract_lane(likeliest, 2) << 4), reach, 2);
  reach = v128.load32_lane(reaches + (i32x4.extract_lane(likeliest, 3) << 4), reach, 3);
  const width = f32x4.mul(reach, f32x4.add(f32x4.mul(factor, f32x4.add(error, error)), f32x4.mul(reach, f32x4.splat(3e-6))));
  // This covers underflow here, and rounding in the exact distances. If it overflows, nothing is ruled out.
  const margin = f32x4.add(f32x4.mul(f32x4.mul(radius, radius), f32x4.splat(1e-12)), f32x4.splat(1e-25));
  const limit = f32x4.add(least, f32x4.add(width, margin));
  v128.store(verdicts, likeliest);
  v128.store(verdicts, limit, 32);
  return i32x4.bitmask(f32x4.gt(second, limit));
}

// The first nearest of the centres whose scores, 32 bytes apart, are not above `limit`.
function nearestRival(x: usize, centres: usize, bytes: usize, scores: usize, k: i32, limit: f32): i32 {
  let least: f64 = Infinity;
  let nearest = 0;
  for (let j = 0; j < k; j++, scores += 32, centres += bytes) {
    if (load<f32>(scores) > limit) continue;
    const distance = squaredDistance(x, centres, bytes);
    nearest = distance < least ? j : nearest;
    least = distance < least ? distance : least;
  }
  return nearest;
}

/**
 * Writes each row's nearest centre. Sketches are padded to eight rows, and radii are measured in `unit`s. `reaches`
 * has four cells a centre: its radius and its square less a millionth, as floats, and its number. `work` has room for
 * eight cells a centre, padded to whole groups, and sixteen more.
 */
export function findNearest(clusters: usize, values: usize, cells: usize, radii: usize, rows: i32, size: usize, centres: usize, centreCells: usize, k: i32, reaches: usize, unit: f64, work: usize): void {
  const bytes = size << 3;
  const step = groupBytes(size);
  const scores = work + 64;
  const perUnit = f64x2.splat(1 / unit);
  // Each sketch is off by at most half of 1 in every column; the rest covers arithmetic in floats.
  const error = f32x4.splat(<f32>(LENGTH * sqrt(<f64>size) + <f64>size + 2048));
  for (; rows > 0; rows -= 8, clusters += 32, values += 8 * bytes, cells += 2 * step, radii += 64) {
    for (let j = 0; j < k; j += 4) inline.always(groupDots(scores + (j << 5), centreCells + <usize>(j >> 2) * step, cells, step));
    let settled = inline.always(boundScores(work, scores, reaches, k, floatsAt(radii, perUnit), error));
    settled |= inline.always(boundScores(work + 16, scores + 16, reaches, k, floatsAt(radii + 32, perUnit), error)) << 4;
    if (settled === 0xff && rows >= 8) {
      v128.store(clusters, v128.load(work));
      v128.store(clusters, v128.load(work, 16), 16);
      continue;
    }
    for (let i = 0; i < min(rows, 8); i++) {
      const at = <usize>i << 2;
      const x = values + <usize>i * bytes;
      store<i32>(clusters + at, settled & (1 << i) ? load<i32>(work + at) : nearestRival(x, centres, bytes, scores + at, k, load<f32>(work + at, 32)));
    }
  }
}
