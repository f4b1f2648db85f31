// Compressed rows of few enough features that their coefficients stay in cache.
import { applyLink, takePendingLoss } from './links';
import { TILE_BYTES, TILE_ROWS, addTo } from './tile';

@inline function termAt(at: usize, indices: usize, values: usize, w: usize): f64 {
  return load<f64>(values + at * 8) * load<f64>(w + load<u32>(indices + at * 4) * 8);
}

function tileMargins(rows: usize, offsets: usize, indices: usize, values: usize, w: usize, intercept: f64, out: usize): void {
  let at: usize = load<u32>(offsets);
  for (let i: usize = 0; i < rows; i++) {
    const end: usize = load<u32>(offsets + i * 4, 4);
    let even = intercept, odd: f64 = 0;
    for (; at + 1 < end; at += 2) {
      even += termAt(at, indices, values, w);
      odd += termAt(at + 1, indices, values, w);
    }
    if (at < end) even += termAt(at++, indices, values, w);
    store<f64>(out + i * 8, even + odd);
  }
}

function tileGradient(rows: usize, offsets: usize, indices: usize, values: usize, derivatives: usize, g: usize): void {
  let at: usize = load<u32>(offsets);
  for (let i: usize = 0; i < rows; i++) {
    const derivative = load<f64>(derivatives + i * 8);
    for (const end: usize = load<u32>(offsets + i * 4, 4); at < end; at++) {
      addTo(g + load<u32>(indices + at * 4) * 8, derivative * load<f64>(values + at * 8));
    }
  }
}

/** As `denseLoss`, for compressed rows. */
export function sparseLoss(
  link: i32, rows: usize, size: usize, outputs: usize, offsets: usize, indices: usize, values: usize, labels: usize,
  weights: usize, coefficients: usize, intercepts: usize, gradient: usize, sums: usize, tile: usize,
): f64 {
  let loss: f64 = 0;
  for (let first: usize = 0; first < rows; first += TILE_ROWS) {
    const count = min(TILE_ROWS, rows - first), starts = offsets + first * 4;
    for (let k: usize = 0; k < outputs; k++) {
      tileMargins(count, starts, indices, values, coefficients + k * size * 8, load<f64>(intercepts + k * 8), tile + k * TILE_BYTES);
    }
    loss += applyLink(link, tile, TILE_BYTES, first, count, outputs, labels, weights, sums);
    for (let k: usize = 0; k < outputs; k++) {
      tileGradient(count, starts, indices, values, tile + k * TILE_BYTES, gradient + k * size * 8);
    }
  }
  return loss + takePendingLoss();
}
