// Products of compressed sparse rows with row-major blocks.
import { addScaled } from '../shared/spans';

/** C[rows x width] += A B. */
export function addSparseProduct(c: usize, offsets: usize, indices: usize, values: usize, rows: i32, b: usize, width: i32): void {
  const bytes = (<usize>width) << 3;
  for (let row = 0; row < rows; row++, offsets += 4, c += bytes) {
    let at = load<usize>(offsets);
    const end = load<usize>(offsets, 4);
    if (width === 1) {
      let sum = load<f64>(c);
      for (; at < end; at++) sum += load<f64>(values + (at << 3)) * load<f64>(b + (load<usize>(indices + (at << 2)) << 3));
      store<f64>(c, sum);
    }
    for (; at < end; at++) {
      inline.always(addScaled(c, b + load<usize>(indices + (at << 2)) * bytes, bytes, load<f64>(values + (at << 3))));
    }
  }
}

/** C[size x width] += A'B, where B has a row for each of A's. */
export function addSparseTransposedProduct(c: usize, offsets: usize, indices: usize, values: usize, rows: i32, b: usize, width: i32): void {
  const bytes = (<usize>width) << 3;
  for (let row = 0; row < rows; row++, offsets += 4, b += bytes) {
    for (let at = load<usize>(offsets), end = load<usize>(offsets, 4); at < end; at++) {
      inline.always(addScaled(c + load<usize>(indices + (at << 2)) * bytes, b, bytes, load<f64>(values + (at << 3))));
    }
  }
}

/** The upper triangle of C += A'WA. Weights are optional; rows of weight 0 are skipped. */
export function addSparseGramian(c: usize, cStride: usize, offsets: usize, indices: usize, values: usize, rows: i32, weights: usize): void {
  for (let row = 0; row < rows; row++, offsets += 4) {
    const weight = weights ? load<f64>(weights + ((<usize>row) << 3)) : 1.0;
    if (weight === 0) continue;
    for (let at = load<usize>(offsets), end = load<usize>(offsets, 4); at < end; at++) {
      const line = c + ((load<usize>(indices + (at << 2)) * cStride) << 3);
      const factor = weight * load<f64>(values + (at << 3));
      for (let other = at; other < end; other++) {
        const cell = line + (load<usize>(indices + (other << 2)) << 3);
        store<f64>(cell, load<f64>(cell) + factor * load<f64>(values + (other << 3)));
      }
    }
  }
}
