// The variational step of latent Dirichlet allocation. A row over topics is padded with zeros to an even `width`.
import { expPair, logPair } from '../shared/exp-log';
import { addScaled, dotProduct, laneSum } from '../shared/spans';

/** Keeps a word that no topic explains from dividing by zero. */
const TINY = 1e-100;
const MEAN_CHANGE = 1e-3;
/** Counts so large that rounding exceeds MEAN_CHANGE would never settle. */
const MAX_ROUNDS = 100000;

/** 1 / x + 1 / (x + 1), with one division. */
function twoReciprocals(x: v128): v128 {
  const next = f64x2.add(x, f64x2.splat(1));
  return f64x2.div(f64x2.add(x, next), f64x2.mul(x, next));
}

function horner(coefficient: f64, rest: v128, z: v128): v128 {
  return f64x2.mul(f64x2.sub(f64x2.splat(coefficient), rest), z);
}

/**
 * How far Spark's digamma lies below the true one: at most 3e-9. It steps x up to y >= 49 and gives two terms of the
 * series the wrong sign. Inference magnifies that, so without it topic shares would differ from Spark's by over 1e-10.
 */
function sparkShortfall(x: v128): v128 {
  const y = f64x2.add(x, f64x2.pmax(f64x2.splat(0), f64x2.ceil(f64x2.sub(f64x2.splat(49), x))));
  const z = f64x2.div(f64x2.splat(1), f64x2.mul(y, y));
  return f64x2.mul(horner(1.0 / 60, f64x2.mul(f64x2.splat(1.0 / 126), z), z), z);
}

/** Spark's digamma function: eight steps of its recurrence, then its asymptotic series. It is -Infinity at 0. */
function digammaPair(x: v128): v128 {
  const near = f64x2.add(inline.always(twoReciprocals(x)), inline.always(twoReciprocals(f64x2.add(x, f64x2.splat(2)))));
  const far = f64x2.add(inline.always(twoReciprocals(f64x2.add(x, f64x2.splat(4)))), inline.always(twoReciprocals(f64x2.add(x, f64x2.splat(6)))));
  const y = f64x2.add(x, f64x2.splat(8));
  const inverse = f64x2.div(f64x2.splat(1), y);
  const z = f64x2.mul(inverse, inverse);
  const tail = horner(1.0 / 132, horner(691.0 / 32760, f64x2.mul(f64x2.splat(1.0 / 12), z), z), z);
  const series = horner(1.0 / 12, horner(1.0 / 120, horner(1.0 / 252, horner(1.0 / 240, tail, z), z), z), z);
  return f64x2.sub(f64x2.sub(logPair(y), f64x2.add(f64x2.mul(inverse, f64x2.splat(0.5)), series)), f64x2.add(f64x2.add(near, far), inline.always(sparkShortfall(x))));
}

/** digamma(x). */
export function digamma(x: f64): f64 {
  return f64x2.extract_lane(digammaPair(f64x2.splat(x)), 0);
}

/** In place, x becomes digamma(x) - offsets[column], or the exponential of that. */
export function expectedLogs(values: usize, rows: i32, width: usize, offsets: usize, exponentiate: bool): void {
  for (let row = 0; row < rows; row++) {
    for (let at: usize = 0; at < width << 3; at += 16, values += 16) {
      const log = f64x2.sub(inline.always(digammaPair(v128.load(values))), v128.load(offsets + at));
      v128.store(values, exponentiate ? expPair(log) : log);
    }
  }
}

// theta = exp(E[log theta]) under Dirichlet(gamma).
function setTheta(theta: usize, gamma: usize, bytes: usize): void {
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) sum = f64x2.add(sum, v128.load(gamma + at));
  const offset = inline.always(digammaPair(f64x2.splat(laneSum(sum))));
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(theta + at, expPair(f64x2.sub(inline.always(digammaPair(v128.load(gamma + at))), offset)));
  }
}

/**
 * Iterates gamma = alpha + theta * sum over words of (count / (beta[word] . theta)) beta[word], for one document, until
 * it settles. Then, if there are `statistics`, adds (count / (beta[word] . theta)) theta to each word's row of them.
 * `work` has room for one row and a number for each word.
 */
export function inferDocument(gamma: usize, alpha: usize, k: i32, width: usize, beta: usize, words: usize, counts: usize, length: usize, work: usize, statistics: usize): void {
  const bytes = width << 3;
  const theta = work;
  const ratios = work + bytes;
  let change: f64 = Infinity;
  for (let round = 0; ; round++) {
    setTheta(theta, gamma, bytes);
    for (let i: usize = 0; i < length; i++) {
      const chance = inline.always(dotProduct(beta + load<usize>(words + (i << 2)) * bytes, theta, bytes));
      store<f64>(ratios + (i << 3), load<f64>(counts + (i << 3)) / (chance + TINY));
    }
    if (!(change > MEAN_CHANGE) || round === MAX_ROUNDS) break;
    let changes = f64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += 16) {
      let sum = f64x2.splat(0);
      for (let i: usize = 0; i < length; i++) {
        const cell = v128.load(beta + load<usize>(words + (i << 2)) * bytes + at);
        sum = f64x2.add(sum, f64x2.mul(v128.load64_splat(ratios + (i << 3)), cell));
      }
      const next = f64x2.add(v128.load(alpha + at), f64x2.mul(v128.load(theta + at), sum));
      changes = f64x2.add(changes, f64x2.abs(f64x2.sub(next, v128.load(gamma + at))));
      v128.store(gamma + at, next);
    }
    change = laneSum(changes) / k;
  }
  if (!statistics) return;
  for (let i: usize = 0; i < length; i++) {
    inline.always(addScaled(statistics + load<usize>(words + (i << 2)) * bytes, theta, bytes, load<f64>(ratios + (i << 3))));
  }
}
