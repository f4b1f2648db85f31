// Column statistics of a row-major block, two columns to a register. Rows of weight 0 are skipped.
// Each statistic is an array padded to an even length.

function loadPair(row: usize, at: usize, bytes: usize): v128 {
  return at + 16 <= bytes ? v128.load(row + at) : v128.load64_zero(row + at);
}

function weightOf(weights: usize, row: i32, rows: i32): f64 {
  return row >= rows ? 0 : weights ? load<f64>(weights + ((<usize>row) << 3)) : 1;
}

/**
 * Welford's update, four rows a step, on values measured from the row `origin`. With d = x - origin - mean:
 * step = sum(w d) / total weight;  mean += step;  squares += sum(w d d) - step sum(w d).
 */
export function addMoments(mean: usize, squares: usize, origin: usize, values: usize, weights: usize, rows: i32, size: i32): void {
  const bytes = (<usize>size) << 3;
  // The four rows come from the block's four quarters, since the prefetcher follows those better than neighbours.
  const quarter = (rows + 3) >> 2, gap = <usize>quarter * bytes;
  let total = 0.0;
  for (let row = 0; row < quarter; row++, values += bytes) {
    const w0 = weightOf(weights, row, rows), w1 = weightOf(weights, row + quarter, rows), w2 = weightOf(weights, row + 2 * quarter, rows), w3 = weightOf(weights, row + 3 * quarter, rows);
    total += w0 + w1 + (w2 + w3);
    if (total === 0) continue;
    // A skipped row may hold NaN, or lie past the end, so the origin is read in its place.
    const x0 = w0 !== 0 ? values : origin, x1 = w1 !== 0 ? values + gap : origin, x2 = w2 !== 0 ? values + gap * 2 : origin, x3 = w3 !== 0 ? values + gap * 3 : origin;
    const v0 = f64x2.splat(w0), v1 = f64x2.splat(w1), v2 = f64x2.splat(w2), v3 = f64x2.splat(w3);
    const share = f64x2.splat(1 / total);
    let at: usize = 0;
    do {
      const from = inline.always(loadPair(origin, at, bytes));
      const centre = v128.load(mean + at);
      const d0 = f64x2.sub(f64x2.sub(inline.always(loadPair(x0, at, bytes)), from), centre);
      const d1 = f64x2.sub(f64x2.sub(inline.always(loadPair(x1, at, bytes)), from), centre);
      const d2 = f64x2.sub(f64x2.sub(inline.always(loadPair(x2, at, bytes)), from), centre);
      const d3 = f64x2.sub(f64x2.sub(inline.always(loadPair(x3, at, bytes)), from), centre);
      const e0 = f64x2.mul(v0, d0), e1 = f64x2.mul(v1, d1), e2 = f64x2.mul(v2, d2), e3 = f64x2.mul(v3, d3);
      const sum = f64x2.add(f64x2.add(e0, e1), f64x2.add(e2, e3));
      const sumOfSquares = f64x2.add(f64x2.add(f64x2.mul(e0, d0), f64x2.mul(e1, d1)), f64x2.add(f64x2.mul(e2, d2), f64x2.mul(e3, d3)));
      const step = f64x2.mul(sum, share);
      v128.store(mean + at, f64x2.add(centre, step));
      v128.store(squares + at, f64x2.add(v128.load(squares + at), f64x2.sub(sumOfSquares, f64x2.mul(step, sum))));
    } while ((at += 16) < bytes);
  }
}

/** Updates the least and greatest values (passing over NaN), the count of non-zeros, and the sum of w |x|. */
export function addExtents(least: usize, greatest: usize, nonzeros: usize, magnitudes: usize, values: usize, weights: usize, rows: i32, size: i32): void {
  const bytes = (<usize>size) << 3;
  const zeros = f64x2.splat(0);
  const ones = f64x2.splat(1);
  for (let row = 0; row < rows; row++, values += bytes) {
    const weight = weightOf(weights, row, rows);
    if (weight === 0) continue;
    const factor = f64x2.splat(weight);
    for (let at: usize = 0; at < bytes; at += 16) {
      const x = inline.always(loadPair(values, at, bytes));
      v128.store(least + at, f64x2.pmin(v128.load(least + at), x));
      v128.store(greatest + at, f64x2.pmax(v128.load(greatest + at), x));
      v128.store(nonzeros + at, f64x2.add(v128.load(nonzeros + at), v128.and(f64x2.ne(x, zeros), ones)));
      v128.store(magnitudes + at, f64x2.add(v128.load(magnitudes + at), f64x2.mul(factor, f64x2.abs(x))));
    }
  }
}
