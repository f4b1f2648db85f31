// Products of a row-major block with one vector.
import { addScaled, dotProduct } from '../shared/spans';

/** y = A x. */
export function multiplyVector(y: usize, a: usize, x: usize, rows: i32, cols: i32): void {
  const bytes = (<usize>cols) << 3;
  for (let row = 0; row < rows; row++, a += bytes, y += 8) store<f64>(y, inline.always(dotProduct(a, x, bytes)));
}

/** y += factor * A'x. */
export function addTransposedProduct(y: usize, a: usize, x: usize, rows: i32, cols: i32, factor: f64): void {
  const bytes = (<usize>cols) << 3;
  for (let row = 0; row < rows; row++, a += bytes, x += 8) addScaled(y, a, bytes, factor * load<f64>(x));
}
