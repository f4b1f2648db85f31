// WebAssembly has no prefetch, and the processor's own keeps up only with reads that go steadily forward. So a block is
// read as four streams, its quarters, and a step takes one row from each: the four rows are `gap` bytes apart.
import { gradientOfPair, marginsOfPair } from './dense-pairs';
import { applyLink, takePendingLoss } from './links';
import { TILE_BYTES, TILE_ROWS, addProduct, addTo, sumEach } from './tile';
import { addScaled, dotProduct } from '../shared/spans';

/** a[0..4] . b[0..4], as two halves. */
@inline function dotOfFour(low: v128, high: v128, row: usize): v128 {
  return addProduct(f64x2.mul(low, v128.load(row)), high, v128.load(row, 16));
}

@inline function marginsOfFour(a: usize, gap: usize, width: usize, w: usize, intercept: usize, out: usize): void {
  let sa = f64x2.splat(0), sb = sa, sc = sa, sd = sa;
  for (const end = w + (width & ~31); w < end; w += 32, a += 32) {
    const low = v128.load(w), high = v128.load(w, 16), b = a + gap, c = b + gap;
    sa = f64x2.add(sa, dotOfFour(low, high, a));
    sb = f64x2.add(sb, dotOfFour(low, high, b));
    sc = f64x2.add(sc, dotOfFour(low, high, c));
    sd = f64x2.add(sd, dotOfFour(low, high, c + gap));
  }
  let ab = sumEach(sa, sb), cd = sumEach(sc, sd);
  for (const end = w + (width & 31); w < end; w += 8, a += 8) {
    const one = v128.load64_splat(w), b = a + gap, c = b + gap;
    ab = addProduct(ab, one, v128.load64_lane(b, v128.load64_zero(a), 1));
    cd = addProduct(cd, one, v128.load64_lane(c + gap, v128.load64_zero(c), 1));
  }
  v128.store(out, f64x2.add(ab, v128.load64_splat(intercept)));
  v128.store(out, f64x2.add(cd, v128.load64_splat(intercept)), 16);
}

/** Adds four rows, each times its derivative, to `g`. */
@inline function gradientOfFour(a: usize, gap: usize, width: usize, derivatives: usize, g: usize): void {
  const ma = v128.load64_splat(derivatives), mb = v128.load64_splat(derivatives, 8);
  const mc = v128.load64_splat(derivatives, 16), md = v128.load64_splat(derivatives, 24);
  for (const end = g + (width & ~31); g < end; g += 32, a += 32) {
    const b = a + gap, c = b + gap, d = c + gap;
    const low = f64x2.add(addProduct(f64x2.mul(ma, v128.load(a)), mb, v128.load(b)), addProduct(f64x2.mul(mc, v128.load(c)), md, v128.load(d)));
    const high = f64x2.add(addProduct(f64x2.mul(ma, v128.load(a, 16)), mb, v128.load(b, 16)), addProduct(f64x2.mul(mc, v128.load(c, 16)), md, v128.load(d, 16)));
    v128.store(g, f64x2.add(v128.load(g), low));
    v128.store(g, f64x2.add(v128.load(g, 16), high), 16);
  }
  for (const end = g + (width & 31); g < end; g += 8, a += 8) {
    const b = a + gap, c = b + gap;
    const ab = load<f64>(derivatives) * load<f64>(a) + load<f64>(derivatives, 8) * load<f64>(b);
    addTo(g, ab + (load<f64>(derivatives, 16) * load<f64>(c) + load<f64>(derivatives, 24) * load<f64>(c + gap)));
  }
}

function tileMargins(row: usize, steps: usize, gap: usize, width: usize, w: usize, intercept: usize, out: usize): void {
  for (const end = out + steps * 32; out < end; out += 32, row += width) marginsOfFour(row, gap, width, w, intercept, out);
}

function tileGradient(row: usize, steps: usize, gap: usize, width: usize, derivatives: usize, g: usize): void {
  for (const end = derivatives + steps * 32; derivatives < end; derivatives += 32, row += width) {
    gradientOfFour(row, gap, width, derivatives, g);
  }
}

/** Copies a number for each row of some steps, in the order of the tile. The streams are `gap` bytes apart. */
@inline function interleave(source: usize, steps: usize, gap: usize, out: usize): void {
  for (const end = out + steps * 32; out < end; out += 32, source += 8) {
    store<f64>(out, load<f64>(source));
    store<f64>(out, load<f64>(source + gap), 8);
    store<f64>(out, load<f64>(source + 2 * gap), 16);
    store<f64>(out, load<f64>(source + 3 * gap), 24);
  }
}

/**
 * The loss of a row-major block. Adds its derivatives by the coefficients to `gradient`, and by the intercepts to `sums`.
 * Coefficients and gradient hold `size` values for each output in turn. `tile` has room for three outputs more.
 */
export function denseLoss(
  link: i32, rows: usize, size: usize, outputs: usize, values: usize, labels: usize, weights: usize,
  coefficients: usize, intercepts: usize, gradient: usize, sums: usize, tile: usize,
): f64 {
  const width = size * 8, quarter = rows >> 2, gap = quarter * width;
  const ownLabels = tile + (outputs + 1) * TILE_BYTES, ownWeights = weights ? ownLabels + TILE_BYTES : 0;
  // Memory stands idle while a tile's gradient is summed, so tiles of long rows are short.
  const tileSteps: usize = width <= 256 ? TILE_ROWS / 4 : width <= 512 ? 4 : outputs > 1 ? 2 : 1;
  const singles = outputs & 1;
  let loss: f64 = 0;
  for (let first: usize = 0; first < quarter; first += tileSteps) {
    const steps = min(tileSteps, quarter - first), row = values + first * width;
    if (singles) tileMargins(row, steps, gap, width, coefficients, intercepts, tile);
    for (let i: usize = 0; i < steps; i++) {
      for (let k = singles; k < outputs; k += 2) {
        marginsOfPair(row + i * width, gap, width, coefficients + k * width, intercepts + k * 8, tile + k * TILE_BYTES + i * 32);
      }
    }
    interleave(labels + first * 8, steps, quarter * 8, ownLabels);
    if (weights) interleave(weights + first * 8, steps, quarter * 8, ownWeights);
    loss += applyLink(link, tile, TILE_BYTES, 0, 4 * steps, outputs, ownLabels, ownWeights, sums);
    for (let i: usize = 0; i < steps; i++) {
      for (let k = singles; k < outputs; k += 2) {
        gradientOfPair(row + i * width, gap, width, tile + k * TILE_BYTES + i * 32, gradient + k * width);
      }
    }
    if (singles) tileGradient(row, steps, gap, width, tile, gradient);
  }
  for (let last = quarter * 4; last < rows; last++) {
    const row = values + last * width;
    for (let k: usize = 0; k < outputs; k++) {
      store<f64>(tile + k * TILE_BYTES, load<f64>(intercepts + k * 8) + dotProduct(row, coefficients + k * width, width));
    }
    loss += applyLink(link, tile, TILE_BYTES, last, 1, outputs, labels, weights, sums);
    for (let k: usize = 0; k < outputs; k++) addScaled(gradient + k * width, row, width, load<f64>(tile + k * TILE_BYTES));
  }
  return loss + takePendingLoss();
}
