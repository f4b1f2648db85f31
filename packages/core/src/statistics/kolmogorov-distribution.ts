// The distribution of the two-sided Kolmogorov-Smirnov statistic, by the methods that Simard and L'Ecuyer (2011)
// advise, and that Spark uses.
import { addProduct, rowMajor, withScratch } from '@kindling/linalg';

const MAX_EXACT_COUNT = 140;
/** Beyond this n d^2 the tail is under 1e-6, and the series below has lost its digits. */
const FAR_TAIL = 7.24;
const SERIES_TERMS = 40;

/** Durbin's formula, as Marsaglia, Tsang and Wang (2003) arrange it: n! / n^n times the middle entry of H^n. */
function exactCdf(d: number, n: number): number {
  const k = Math.ceil(n * d);
  const [order, h] = [2 * k - 1, k - n * d];
  const factorials = [1];
  for (let i = 1; i <= order; i++) factorials.push(i * factorials[i - 1]);
  const entry = (row: number, col: number): number => {
    const power = row - col + 1;
    if (power < 0) return 0;
    const edges = Number(col === 0) + Number(row === order - 1);
    const corner = edges === 2 ? Math.max(0, 2 * h - 1) ** order : 0;
    return (1 - edges * h ** power + corner) / factorials[power];
  };
  return withScratch((space) => {
    const matrix = space.empty(Float64Array, order * order);
    for (let at = 0; at < matrix.length; at++) matrix[at] = entry(Math.floor(at / order), at % order);
    let row = space.zeros(Float64Array, order);
    row[k - 1] = 1;
    for (let step = 1; step <= n; step++) {
      const next = space.zeros(Float64Array, order);
      addProduct(
        space,
        next,
        rowMajor(
          1,
          order,
          row.map((value) => (value * step) / n),
        ),
        rowMajor(order, order, matrix),
      );
      row = next;
    }
    return row[k - 1];
  });
}

/** Pelz and Good's (1976) expansion in powers of 1 / sqrt(n). */
function seriesCdf(d: number, n: number): number {
  const root = Math.sqrt(n);
  const z = root * d;
  const y = z * z;
  let [k0, k1, k2, k3] = [0, 0, 0, 0];
  for (let i = 0; i < SERIES_TERMS; i++) {
    const [a, b] = [(Math.PI * (i + 0.5)) ** 2, (Math.PI * (i + 1)) ** 2];
    const [e, f] = [Math.exp(-a / (2 * y)), Math.exp(-b / (2 * y))];
    k0 += (2 * e) / z;
    k1 += ((a - y) * e) / (3 * y ** 2);
    k2 += ((6 * y ** 3 + 2 * y ** 2 + (2 * y ** 2 - 5 * y) * a + (1 - 2 * y) * a ** 2) * e) / (36 * z ** 7);
    k2 -= (b * f) / (18 * z ** 3);
    const cubic = (5 - 30 * y) * a ** 3 + (212 * y ** 2 - 60 * y) * a ** 2 + (135 * y ** 2 - 96 * y ** 3) * a;
    k3 += ((cubic - 30 * y ** 3 - 90 * y ** 4) * e) / (3240 * y ** 5) + ((3 * b * y - b ** 2) * f) / (108 * y ** 3);
  }
  return Math.sqrt(Math.PI / 2) * (k0 + k1 / root + k2 / n + k3 / (n * root));
}

/** The chance of a statistic of `d` or more from `n` draws. */
export function kolmogorovUpperTail(d: number, n: number): number {
  if (d <= 0.5 / n) return 1;
  if (d >= 1 - 1 / n) return 2 * (1 - d) ** n;
  if (n * d * d > FAR_TAIL) return 2 * Math.exp(-(2.000071 + 0.331 / Math.sqrt(n) + 1.409 / n) * n * d * d);
  return Math.min(1, Math.max(0, 1 - (n <= MAX_EXACT_COUNT ? exactCdf(d, n) : seriesCdf(d, n))));
}
