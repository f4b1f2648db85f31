// Products with a list of rows that lie anywhere in memory. `rows` holds their addresses, padded to a multiple of four.
import { mulAdd, sumEach } from './lanes';

// V8 issues all the loads of a block before its arithmetic, so a step may load only what fits in registers.
function dotPair(sum: v128, y: usize, x0: v128, x1: v128): v128 {
  return f32x4.add(sum, mulAdd<f32>(f32x4.mul(x0, v128.load(y)), x1, v128.load(y, 16)));
}

/** target[i] = row_i . x */
export function dotRows(target: usize, rows: usize, count: usize, x: usize, bytes: usize): void {
  const end = rows + count * 4;
  for (; rows < end; rows += 16, target += 16) {
    const y0 = load<usize>(rows);
    const y1 = load<usize>(rows, 4);
    const y2 = load<usize>(rows, 8);
    const y3 = load<usize>(rows, 12);
    let s0 = i32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let at: usize = 0;
    for (; at < (bytes & ~31); at += 32) {
      const x0 = v128.load(x + at);
      const x1 = v128.load(x + at, 16);
      s0 = inline.always(dotPair(s0, y0 + at, x0, x1));
      s1 = inline.always(dotPair(s1, y1 + at, x0, x1));
      s2 = inline.always(dotPair(s2, y2 + at, x0, x1));
      s3 = inline.always(dotPair(s3, y3 + at, x0, x1));
    }
    if (at < bytes) {
      const v = v128.load(x + at);
      s0 = mulAdd<f32>(s0, v, v128.load(y0 + at));
      s1 = mulAdd<f32>(s1, v, v128.load(y1 + at));
      s2 = mulAdd<f32>(s2, v, v128.load(y2 + at));
      s3 = mulAdd<f32>(s3, v, v128.load(y3 + at));
    }
    v128.store(target, inline.always(sumEach(s0, s1, s2, s3)));
  }
}

function combine(w0: v128, y0: v128, w1: v128, y1: v128, w2: v128, y2: v128, w3: v128, y3: v128): v128 {
  return f32x4.add(mulAdd<f32>(f32x4.mul(w0, y0), w1, y1), mulAdd<f32>(f32x4.mul(w2, y2), w3, y3));
}

/** target += sum_i weights[i] row_i. The weights of the padding must be zero. */
export function addRows(target: usize, rows: usize, count: usize, weights: usize, bytes: usize): void {
  for (let i: usize = 0; i < count * 4; i += 16) {
    const y0 = load<usize>(rows + i);
    const y1 = load<usize>(rows + i, 4);
    const y2 = load<usize>(rows + i, 8);
    const y3 = load<usize>(rows + i, 12);
    const w0 = v128.load32_splat(weights + i);
    const w1 = v128.load32_splat(weights + i, 4);
    const w2 = v128.load32_splat(weights + i, 8);
    const w3 = v128.load32_splat(weights + i, 12);
    let at: usize = 0;
    let sum: v128;
    for (; at < (bytes & ~63); at += 64) {
      const a = y0 + at;
      const b = y1 + at;
      const c = y2 + at;
      const d = y3 + at;
      const to = target + at;
      sum = inline.always(combine(w0, v128.load(a), w1, v128.load(b), w2, v128.load(c), w3, v128.load(d)));
      v128.store(to, f32x4.add(v128.load(to), sum));
      sum = inline.always(combine(w0, v128.load(a, 16), w1, v128.load(b, 16), w2, v128.load(c, 16), w3, v128.load(d, 16)));
      v128.store(to, f32x4.add(v128.load(to, 16), sum), 16);
      sum = inline.always(combine(w0, v128.load(a, 32), w1, v128.load(b, 32), w2, v128.load(c, 32), w3, v128.load(d, 32)));
      v128.store(to, f32x4.add(v128.load(to, 32), sum), 32);
      sum = inline.always(combine(w0, v128.load(a, 48), w1, v128.load(b, 48), w2, v128.load(c, 48), w3, v128.load(d, 48)));
      v128.store(to, f32x4.add(v128.load(to, 48), sum), 48);
    }
    for (; at < bytes; at += 16) {
      sum = inline.always(combine(w0, v128.load(y0 + at), w1, v128.load(y1 + at), w2, v128.load(y2 + at), w3, v128.load(y3 + at)));
      v128.store(target + at, f32x4.add(v128.load(target + at), sum));
    }
  }
}

/**
 * Brings the rows into cache. WebAssembly has no prefetch, but a loop of nothing but loads keeps many
 * misses in flight, where arithmetic between them would allow only a few. `sink` keeps the loads alive.
 */
export function touchRows(rows: usize, count: usize, bytes: usize, sink: usize): void {
  let bits = 0;
  const end = rows + count * 4;
  for (; rows < end; rows += 16) {
    const y0 = load<usize>(rows);
    const y1 = load<usize>(rows, 4);
    const y2 = load<usize>(rows, 8);
    const y3 = load<usize>(rows, 12);
    let at: usize = 0;
    do {
      bits |= load<i32>(y0 + at) | load<i32>(y1 + at) | load<i32>(y2 + at) | load<i32>(y3 + at);
      at += 64;
    } while (at < bytes);
    // Rows that are not whole cache lines may end in one more.
    at = bytes - 4;
    if (bytes & 63) bits |= load<i32>(y0 + at) | load<i32>(y1 + at) | load<i32>(y2 + at) | load<i32>(y3 + at);
  }
  store<i32>(sink, bits);
}
