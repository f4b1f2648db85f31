import { applyLink } from './links';
import { TILE_BYTES, TILE_ROWS, addProduct, sumEach } from './tile';

/** The margins of four rows from `a`. Rows past `last` repeat it. */
function marginsOfFour(a: usize, last: usize, width: usize, w: usize, intercept: f64, out: usize): void {
  const b = min(a + width, last), c = min(b + width, last), d = min(c + width, last);
  let sa = f64x2.splat(0), sb = sa, sc = sa, sd = sa;
  let j: usize = 0;
  for (; j + 16 <= width; j += 16) {
    const pair = v128.load(w + j);
    sa = addProduct(sa, pair, v128.load(a + j));
    sb = addProduct(sb, pair, v128.load(b + j));
    sc = addProduct(sc, pair, v128.load(c + j));
    sd = addProduct(sd, pair, v128.load(d + j));
  }
  let ab = sumEach(sa, sb), cd = sumEach(sc, sd);
  if (j < width) {
    const odd = v128.load64_splat(w + j);
    ab = addProduct(ab, odd, f64x2(load<f64>(a + j), load<f64>(b + j)));
    cd = addProduct(cd, odd, f64x2(load<f64>(c + j), load<f64>(d + j)));
  }
  v128.store(out, f64x2.add(ab, f64x2.splat(intercept)));
  v128.store(out, f64x2.add(cd, f64x2.splat(intercept)), 16);
}

/** Adds four rows from `a`, each times its derivative, to the gradient `g`. */
function gradientOfFour(a: usize, last: usize, width: usize, derivatives: usize, g: usize): void {
  const b = min(a + width, last), c = min(b + width, last), d = min(c + width, last);
  const ma = v128.load64_splat(derivatives), mb = v128.load64_splat(derivatives, 8);
  const mc = v128.load64_splat(derivatives, 16), md = v128.load64_splat(derivatives, 24);
  let j: usize = 0;
  for (; j + 16 <= width; j += 16) {
    const ab = addProduct(f64x2.mul(ma, v128.load(a + j)), mb, v128.load(b + j));
    const cd = addProduct(f64x2.mul(mc, v128.load(c + j)), md, v128.load(d + j));
    v128.store(g + j, f64x2.add(v128.load(g + j), f64x2.add(ab, cd)));
  }
  if (j < width) {
    const ab = addProduct(f64x2.mul(ma, v128.load64_zero(a + j)), mb, v128.load64_zero(b + j));
    const cd = addProduct(f64x2.mul(mc, v128.load64_zero(c + j)), md, v128.load64_zero(d + j));
    store<f64>(g + j, load<f64>(g + j) + f64x2.extract_lane(f64x2.add(ab, cd), 0));
  }
}

/**
 * The loss of a row-major block. Adds its derivatives by the coefficients to `gradient`, and by the intercepts to `sums`.
 * Coefficients and gradient hold `size` values for each output in turn.
 */
export function denseLoss(
  link: i32, rows: usize, size: usize, outputs: usize, values: usize, labels: usize, weights: usize,
  coefficients: usize, intercepts: usize, gradient: usize, sums: usize, tile: usize,
): f64 {
  const width = size * 8;
  const last = values + (rows - 1) * width;
  let loss: f64 = 0;
  for (let first: usize = 0; first < rows; first += TILE_ROWS) {
    const count = min(TILE_ROWS, rows - first);
    for (let i: usize = 0; i < count; i += 4) {
      for (let k: usize = 0; k < outputs; k++) {
        const intercept = load<f64>(intercepts + k * 8);
        marginsOfFour(values + (first + i) * width, last, width, coefficients + k * width, intercept, tile + k * TILE_BYTES + i * 8);
      }
    }
    loss += applyLink(link, tile, first, count, outputs, labels, weights, sums);
    for (let i: usize = 0; i < count; i += 4) {
      for (let k: usize = 0; k < outputs; k++) {
        gradientOfFour(values + (first + i) * width, last, width, tile + k * TILE_BYTES + i * 8, gradient + k * width);
      }
    }
  }
  return loss;
}
