// Two outputs at once, so that each value loaded from a row serves twice. The second output's coefficients and gradient
// are `width` bytes after the first's, and its margins TILE_BYTES after.
import { TILE_BYTES, addProduct, addTo, sumEach } from './tile';

/** The margins of four rows, `gap` bytes apart, for two outputs. */
export function marginsOfPair(a: usize, gap: usize, width: usize, w: usize, intercepts: usize, out: usize): void {
  let a0 = f64x2.splat(0), b0 = a0, c0 = a0, d0 = a0, a1 = a0, b1 = a0, c1 = a0, d1 = a0;
  const end = w + width - 8;
  for (; w < end; w += 16, a += 16) {
    const first = v128.load(w), second = v128.load(w + width), b = a + gap, c = b + gap;
    let x = v128.load(a);
    a0 = addProduct(a0, first, x);
    a1 = addProduct(a1, second, x);
    x = v128.load(b);
    b0 = addProduct(b0, first, x);
    b1 = addProduct(b1, second, x);
    x = v128.load(c);
    c0 = addProduct(c0, first, x);
    c1 = addProduct(c1, second, x);
    x = v128.load(c + gap);
    d0 = addProduct(d0, first, x);
    d1 = addProduct(d1, second, x);
  }
  v128.store(out, f64x2.add(sumEach(a0, b0), v128.load64_splat(intercepts)));
  v128.store(out, f64x2.add(sumEach(c0, d0), v128.load64_splat(intercepts)), 16);
  v128.store(out + TILE_BYTES, f64x2.add(sumEach(a1, b1), v128.load64_splat(intercepts, 8)));
  v128.store(out + TILE_BYTES, f64x2.add(sumEach(c1, d1), v128.load64_splat(intercepts, 8)), 16);
  if (w > end) return;
  for (let at: usize = 0; at < 32; at += 8, a += gap) {
    addTo(out + at, load<f64>(w) * load<f64>(a));
    addTo(out + TILE_BYTES + at, load<f64>(w + width) * load<f64>(a));
  }
}

/** Adds four rows, `gap` bytes apart and each times its derivative, to the gradients of two outputs. */
export function gradientOfPair(a: usize, gap: usize, width: usize, derivatives: usize, g: usize): void {
  const others = derivatives + TILE_BYTES;
  const a0 = v128.load64_splat(derivatives), b0 = v128.load64_splat(derivatives, 8);
  const c0 = v128.load64_splat(derivatives, 16), d0 = v128.load64_splat(derivatives, 24);
  const a1 = v128.load64_splat(others), b1 = v128.load64_splat(others, 8);
  const c1 = v128.load64_splat(others, 16), d1 = v128.load64_splat(others, 24);
  const end = g + width - 8;
  for (; g < end; g += 16, a += 16) {
    const b = a + gap, c = b + gap;
    let x = v128.load(a);
    let first = addProduct(v128.load(g), a0, x), second = addProduct(v128.load(g + width), a1, x);
    x = v128.load(b);
    first = addProduct(first, b0, x);
    second = addProduct(second, b1, x);
    x = v128.load(c);
    first = addProduct(first, c0, x);
    second = addProduct(second, c1, x);
    x = v128.load(c + gap);
    v128.store(g, addProduct(first, d0, x));
    v128.store(g + width, addProduct(second, d1, x));
  }
  if (g > end) return;
  for (let at: usize = 0; at < 32; at += 8, a += gap) {
    addTo(g, load<f64>(derivatives + at) * load<f64>(a));
    addTo(g + width, load<f64>(others + at) * load<f64>(a));
  }
}
