// A loss is summed a tile of rows at a time: margins, then the link, then the gradient while the rows are still in cache.

/** The most rows in a tile. The tile buffer holds this many doubles for each output, one output after another. */
export const TILE_ROWS: usize = 32;
export const TILE_BYTES: usize = TILE_ROWS * 8;

/** The sum of a's lanes beside the sum of b's. */
@inline export function sumEach(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** sum + a * b */
@inline export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

@inline export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}
