// Sparse rows work on cells: for each feature, its coefficients and then its gradient, so that both share a cache line.
// A block without `values` is packed: each entry is its index times 256, plus its value.
import { applyLink, takePendingLoss } from './links';
import { TILE_BYTES, TILE_ROWS, addProduct, addTo } from './tile';

@inline function indexAt(packed: bool, indices: usize, at: usize): usize {
  return packed ? load<u32>(indices + at * 4) >> 8 : load<u32>(indices + at * 4);
}

@inline function valueAt(packed: bool, indices: usize, values: usize, at: usize): f64 {
  return packed ? <f64>(load<i32>(indices + at * 4) & 255) : load<f64>(values + at * 8);
}

@inline function margins(
  packed: bool, rows: usize, offsets: usize, indices: usize, values: usize, cells: usize, intercept: f64, tile: usize,
): void {
  let at: usize = load<u32>(offsets);
  for (let i: usize = 0; i < rows; i++) {
    const end: usize = load<u32>(offsets + i * 4, 4);
    let even = intercept, odd: f64 = 0;
    for (; at + 1 < end; at += 2) {
      even += valueAt(packed, indices, values, at) * load<f64>(cells + indexAt(packed, indices, at) * 16);
      odd += valueAt(packed, indices, values, at + 1) * load<f64>(cells + indexAt(packed, indices, at + 1) * 16);
    }
    if (at < end) even += valueAt(packed, indices, values, at) * load<f64>(cells + indexAt(packed, indices, at) * 16);
    at = end;
    store<f64>(tile + i * 8, even + odd);
  }
}

@inline function gradient(
  packed: bool, rows: usize, offsets: usize, indices: usize, values: usize, cells: usize, tile: usize,
): void {
  let at: usize = load<u32>(offsets);
  for (let i: usize = 0; i < rows; i++) {
    const end: usize = load<u32>(offsets + i * 4, 4);
    const derivative = load<f64>(tile + i * 8);
    for (; at < end; at++) {
      addTo(cells + 8 + indexAt(packed, indices, at) * 16, derivative * valueAt(packed, indices, values, at));
    }
  }
}

/** target += factor * source, for `width` bytes. */
@inline function addScaled(target: usize, source: usize, width: usize, factor: f64): void {
  let k: usize = 0;
  for (; k + 16 <= width; k += 16) {
    v128.store(target + k, addProduct(v128.load(target + k), f64x2.splat(factor), v128.load(source + k)));
  }
  if (k < width) addTo(target + k, factor * load<f64>(source + k));
}

function marginsOfMany(
  rows: usize, outputs: usize, offsets: usize, indices: usize, values: usize, cells: usize, intercepts: usize, tile: usize,
): void {
  const width = outputs * 8, row = tile + outputs * TILE_BYTES;
  for (let i: usize = 0; i < rows; i++) {
    for (let k: usize = 0; k < width; k += 8) store<f64>(row + k, load<f64>(intercepts + k));
    for (let at: usize = load<u32>(offsets + i * 4), end: usize = load<u32>(offsets + i * 4, 4); at < end; at++) {
      addScaled(row, cells + indexAt(!values, indices, at) * width * 2, width, valueAt(!values, indices, values, at));
    }
    for (let k: usize = 0; k < outputs; k++) store<f64>(tile + k * TILE_BYTES + i * 8, load<f64>(row + k * 8));
  }
}

function gradientOfMany(
  rows: usize, outputs: usize, offsets: usize, indices: usize, values: usize, cells: usize, tile: usize,
): void {
  const width = outputs * 8, row = tile + outputs * TILE_BYTES;
  for (let i: usize = 0; i < rows; i++) {
    for (let k: usize = 0; k < outputs; k++) store<f64>(row + k * 8, load<f64>(tile + k * TILE_BYTES + i * 8));
    for (let at: usize = load<u32>(offsets + i * 4), end: usize = load<u32>(offsets + i * 4, 4); at < end; at++) {
      addScaled(cells + width + indexAt(!values, indices, at) * width * 2, row, width, valueAt(!values, indices, values, at));
    }
  }
}

/** The loss of a block of sparse rows. Adds its derivatives by the coefficients to `cells`, and by the intercepts to `sums`. */
export function sparseLoss(
  link: i32, rows: usize, outputs: usize, offsets: usize, indices: usize, values: usize, labels: usize, weights: usize,
  cells: usize, intercepts: usize, sums: usize, tile: usize,
): f64 {
  let loss: f64 = 0;
  for (let first: usize = 0; first < rows; first += TILE_ROWS) {
    const count = min(TILE_ROWS, rows - first), starts = offsets + first * 4;
    if (outputs > 1) marginsOfMany(count, outputs, starts, indices, values, cells, intercepts, tile);
    else if (values) margins(false, count, starts, indices, values, cells, load<f64>(intercepts), tile);
    else margins(true, count, starts, indices, values, cells, load<f64>(intercepts), tile);
    loss += applyLink(link, tile, first, count, outputs, labels, weights, sums);
    if (outputs > 1) gradientOfMany(count, outputs, starts, indices, values, cells, tile);
    else if (values) gradient(false, count, starts, indices, values, cells, tile);
    else gradient(true, count, starts, indices, values, cells, tile);
  }
  return loss + takePendingLoss();
}

/** Fills a cell for each of `size` features: the coefficients that `slots` picks, a feature after another, and a zero gradient. */
export function fillCells(size: usize, outputs: usize, slots: usize, coefficients: usize, cells: usize): void {
  const width = outputs * 8;
  if (outputs === 1) {
    for (let j: usize = 0; j < size; j++) v128.store(cells + j * 16, v128.load64_zero(coefficients + load<u32>(slots + j * 4) * 8));
    return;
  }
  for (let j: usize = 0; j < size; j++, cells += width * 2) {
    const source = coefficients + load<u32>(slots + j * 4) * width;
    for (let k: usize = 0; k < width; k += 8) {
      store<f64>(cells + k, load<f64>(source + k));
      store<f64>(cells + width + k, 0);
    }
  }
}

/** Copies the gradient out of the cells, a feature after another. */
export function readCells(size: usize, outputs: usize, cells: usize, gradient: usize): void {
  const width = outputs * 8;
  if (outputs === 1) {
    for (let j: usize = 0; j < size; j++) store<f64>(gradient + j * 8, load<f64>(cells + j * 16, 8));
    return;
  }
  for (let j: usize = 0; j < size; j++, cells += width * 2, gradient += width) {
    for (let k: usize = 0; k < width; k += 8) store<f64>(gradient + k, load<f64>(cells + width + k));
  }
}
