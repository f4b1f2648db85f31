// The same rows with their vectors stored in each way.
import { PositionalRandom, Vector, Vectors } from '@kindling/linalg';

export const LAYOUTS = ['dense', 'sparse', 'mixed'] as const;

/** The rows with each list of numbers as a vector. `mixed` makes the first half dense and the rest sparse. */
export function stored<Row extends object>(
  rows: readonly Row[],
  layout: (typeof LAYOUTS)[number],
): Record<string, unknown>[] {
  return rows.map((row, i) => {
    const sparse = layout === 'sparse' || (layout === 'mixed' && 2 * i >= rows.length);
    const convert = (value: unknown): unknown => {
      const vector = Array.isArray(value) ? Vectors.dense(value) : value;
      return sparse && vector instanceof Vector ? vector.toSparse() : vector;
    };
    return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, convert(value)]));
  });
}

/** A row of `features` for each list of numbers. */
export function featureRows(
  lists: readonly number[][],
  layout: (typeof LAYOUTS)[number] = 'dense',
): Record<string, unknown>[] {
  return stored(
    lists.map((features) => ({ features })),
    layout,
  );
}

/** Rows scattered by 1 around `count` centres, which are scattered by `spread` around `offset`. */
export function blobs(length: number, size: number, count: number, spread: number, offset = 0): number[][] {
  const [centres, noise] = [new PositionalRandom(1), new PositionalRandom(2)];
  return Array.from({ length }, (_, row) =>
    Array.from(
      { length: size },
      (_, i) => offset + spread * centres.normal((row % count) * size + i) + noise.normal(row * size + i),
    ),
  );
}
