// Most of the cost here is waiting for memory, and WebAssembly has no prefetch. The processor's own prefetcher keeps up
// only while reads look like one forward stream, so the size of a tile and the order of reads depend on the row's width.
import { gradientOfPair, marginsOfPair } from './dense-pairs';
import { applyLink, takePendingLoss } from './links';
import { TILE_BYTES, TILE_ROWS, addProduct, addTo, sumEach, sumLanes } from './tile';

/** Rows up to this many bytes are a stream as they are. */
const NARROW: usize = 256;
/** Rows over this many bytes are read one at a time. Between the two, the gradient loop touches the next tile. */
const WIDE: usize = 1280;

/** Keeps the compiler from dropping reads that only fetch memory. */
let touched = 0;

/** a[0..4] . b[0..4], as two halves. */
@inline function dotOfFour(low: v128, high: v128, row: usize): v128 {
  return addProduct(f64x2.mul(low, v128.load(row)), high, v128.load(row, 16));
}

@inline function marginsOfFour(a: usize, width: usize, w: usize, intercept: f64, out: usize): void {
  let sa = f64x2.splat(0), sb = sa, sc = sa, sd = sa;
  const end = w + width;
  for (; w + 32 <= end; w += 32, a += 32) {
    const low = v128.load(w), high = v128.load(w, 16), b = a + width, c = b + width;
    sa = f64x2.add(sa, dotOfFour(low, high, a));
    sb = f64x2.add(sb, dotOfFour(low, high, b));
    sc = f64x2.add(sc, dotOfFour(low, high, c));
    sd = f64x2.add(sd, dotOfFour(low, high, c + width));
  }
  let ab = sumEach(sa, sb), cd = sumEach(sc, sd);
  for (; w < end; w += 8, a += 8) {
    const one = v128.load64_splat(w), b = a + width, c = b + width;
    ab = addProduct(ab, one, v128.load64_lane(b, v128.load64_zero(a), 1));
    cd = addProduct(cd, one, v128.load64_lane(c + width, v128.load64_zero(c), 1));
  }
  v128.store(out, f64x2.add(ab, f64x2.splat(intercept)));
  v128.store(out, f64x2.add(cd, f64x2.splat(intercept)), 16);
}

@inline function marginOfOne(row: usize, width: usize, w: usize): f64 {
  let even = f64x2.splat(0), odd = even;
  const end = w + width;
  for (; w + 64 <= end; w += 64, row += 64) {
    even = f64x2.add(even, dotOfFour(v128.load(w), v128.load(w, 16), row));
    odd = f64x2.add(odd, dotOfFour(v128.load(w, 32), v128.load(w, 48), row + 32));
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; w < end; w += 8, row += 8) sum += load<f64>(w) * load<f64>(row);
  return sum;
}

/** Adds four rows, each times its derivative, to `g`. If `touches`, it also fetches as many bytes from `ahead`. */
@inline function gradientOfFour(touches: bool, a: usize, width: usize, derivatives: usize, g: usize, ahead: usize): void {
  const ma = v128.load64_splat(derivatives), mb = v128.load64_splat(derivatives, 8);
  const mc = v128.load64_splat(derivatives, 16), md = v128.load64_splat(derivatives, 24);
  const end = g + width;
  let seen = 0;
  for (; g + 32 <= end; g += 32, a += 32, ahead += 128) {
    if (touches) seen |= load<i32>(ahead) | load<i32>(ahead, 64);
    const b = a + width, c = b + width, d = c + width;
    const low = f64x2.add(addProduct(f64x2.mul(ma, v128.load(a)), mb, v128.load(b)), addProduct(f64x2.mul(mc, v128.load(c)), md, v128.load(d)));
    const high = f64x2.add(addProduct(f64x2.mul(ma, v128.load(a, 16)), mb, v128.load(b, 16)), addProduct(f64x2.mul(mc, v128.load(c, 16)), md, v128.load(d, 16)));
    v128.store(g, f64x2.add(v128.load(g), low));
    v128.store(g, f64x2.add(v128.load(g, 16), high), 16);
  }
  for (; g < end; g += 8, a += 8, ahead += 32) {
    if (touches) seen |= load<i32>(ahead);
    const b = a + width, c = b + width;
    const ab = load<f64>(derivatives) * load<f64>(a) + load<f64>(derivatives, 8) * load<f64>(b);
    addTo(g, ab + (load<f64>(derivatives, 16) * load<f64>(c) + load<f64>(derivatives, 24) * load<f64>(c + width)));
  }
  if (touches) touched = seen;
}

function tileMargins(row: usize, count: usize, width: usize, w: usize, intercept: f64, out: usize, inFours: bool): void {
  const end = out + count * 8;
  if (inFours) for (; out + 32 <= end; out += 32, row += 4 * width) marginsOfFour(row, width, w, intercept, out);
  for (; out < end; out += 8, row += width) store<f64>(out, intercept + marginOfOne(row, width, w));
}

function tileGradient(row: usize, count: usize, width: usize, derivatives: usize, g: usize, lead: usize): void {
  const end = derivatives + count * 8;
  for (; derivatives + 32 <= end; derivatives += 32, row += 4 * width) {
    if (lead) gradientOfFour(true, row, width, derivatives, g, row + lead);
    else gradientOfFour(false, row, width, derivatives, g, 0);
  }
  for (; derivatives < end; derivatives += 8, row += width) {
    for (let j: usize = 0; j < width; j += 8) addTo(g + j, load<f64>(derivatives) * load<f64>(row + j));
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
  const tileRows: usize = width <= NARROW ? TILE_ROWS : width <= 384 || width > WIDE ? 8 : 4;
  let loss: f64 = 0;
  for (let first: usize = 0; first < rows; first += tileRows) {
    const count = min(tileRows, rows - first), row = values + first * width;
    // Outputs go in pairs but for one or two, whose loops are the ones that fetch the rows.
    const singles: usize = count === tileRows ? 2 - (outputs & 1) : outputs;
    for (let k: usize = 0; k < singles; k++) {
      const intercept = load<f64>(intercepts + k * 8);
      tileMargins(row, count, width, coefficients + k * width, intercept, tile + k * TILE_BYTES, k > 0 || width <= WIDE);
    }
    for (let k = singles; k < outputs; k += 2) {
      for (let i: usize = 0; i < count; i += 4) {
        marginsOfPair(row + i * width, width, coefficients + k * width, intercepts + k * 8, tile + k * TILE_BYTES + i * 8);
      }
    }
    loss += applyLink(link, tile, TILE_BYTES, first, count, outputs, labels, weights, sums);
    const lead = width > NARROW && width <= WIDE && first + 2 * tileRows <= rows ? tileRows * width : 0;
    for (let k = singles; k < outputs; k += 2) {
      for (let i: usize = 0; i < count; i += 4) {
        gradientOfPair(row + i * width, width, tile + k * TILE_BYTES + i * 8, gradient + k * width);
      }
    }
    for (let k: usize = 0; k < singles; k++) {
      tileGradient(row, count, width, tile + k * TILE_BYTES, gradient + k * width, k === singles - 1 ? lead : 0);
    }
  }
  return loss + takePendingLoss();
}
