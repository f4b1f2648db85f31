import * as linalg from '@kindling/linalg';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { blocksOf, dot, flat, randomRows, range, sum, times, transpose } from './plain-blocks.js';

const { withScratch } = linalg;
const side = fc.oneof(
  { arbitrary: fc.integer({ min: 1, max: 11 }), weight: 4 },
  { arbitrary: fc.integer({ min: 126, max: 134 }), weight: 1 },
);
const forShapes = (check: (m: number, k: number, n: number) => void) =>
  fc.assert(fc.property(side, side, side, check), { seed: 1, numRuns: 40 });
const weightsFor = (length: number) => range(length).map((row) => [0.5, 0, 3, 1, 0.01][row % 5]);

it('multiplies in every order of storage', () =>
  forShapes((m, k, n) => {
    const [a, b] = [randomRows(m, k, 1), randomRows(k, n, 2)];
    const expected = times(a, b);
    const layouts = (rows) => [true, false].map((order) => linalg.Matrices.fromRows(rows).toDense(order));
    const check = (add) =>
      withScratch((space) => {
        const target = space.zeros(Float64Array, m * n);
        add(space, target);
        expectClose(target, expected, 1e-12);
      });
    for (const left of layouts(a))
      for (const right of layouts(b)) check((...to) => linalg.addProduct(...to, left, right));
    for (const rows of blocksOf(a)) check((...to) => linalg.addRowProduct(...to, rows, flat(b), n));
    for (const rows of blocksOf(transpose(a)))
      check((...to) => linalg.addTransposedRowProduct(...to, rows, flat(b), n));
    const column = b.map((row) => row[0]);
    for (const rows of blocksOf(a)) {
      withScratch((space) =>
        expectClose(
          linalg.rowDots(space, rows, flat([column])),
          expected.map((row) => row[0]),
          1e-12,
        ),
      );
    }
  }));

it('sums weighted, shifted outer products with extra columns', () =>
  forShapes((length, size, choice) => {
    const [rows, extra] = [randomRows(length, size, 3), randomRows(choice % 3, length, 4)];
    const weights = choice % 2 ? weightsFor(length) : undefined;
    for (const shift of [undefined, randomRows(1, size, 5)[0]]) {
      const full = rows.map((row, i) => [...row.map((x, j) => x - (shift?.[j] ?? 0)), ...extra.map((c) => c[i])]);
      const expected = times(
        transpose(full),
        full.map((row, i) => row.map((x) => x * (weights?.[i] ?? 1))),
      );
      const options = {
        weights: weights && flat([weights]),
        shift: shift && flat([shift]),
        extra: extra.map((c) => flat([c])),
      };
      for (const block of blocksOf(rows))
        withScratch((space) => expectClose(linalg.gramian(space, block, options), expected, 1e-11));
    }
  }));

function statisticsOf(parts: number[][][], weights: number[][], layout: number) {
  const each = (measure) =>
    parts.map((rows, i) => withScratch((space) => measure(space, blocksOf(rows)[layout], flat([weights[i]]))));
  const moments = each(linalg.momentsOf).reduce(linalg.mergeMoments);
  return { ...moments, ...each(linalg.extentsOf).reduce(linalg.mergeExtents), variance: linalg.varianceOf(moments) };
}

it('measures and merges columns, skipping rows of weight 0', () =>
  forShapes((first, second, size) => {
    const weights = [weightsFor(first), weightsFor(second)];
    const parts = [first, second].map((length, part) =>
      randomRows(length, size, part).map((row, i) => (weights[part][i] ? row : row.map(() => NaN))),
    );
    const w = weights.flat().filter(Boolean);
    const columns = transpose(parts.flat().filter((row) => !Number.isNaN(row[0])));
    const mean = columns.map((column) => dot(w, column) / sum(w));
    const denominator = sum(w) - dot(w, w) / sum(w);
    const expected = {
      count: w.length,
      mean,
      variance: columns.map(
        (column, j) =>
          dot(
            w,
            column.map((x) => (x - mean[j]) ** 2),
          ) / denominator,
      ),
      min: columns.map((column) => Math.min(...column)),
      max: columns.map((column) => Math.max(...column)),
      numNonZeros: columns.map((column) => column.filter(Boolean).length),
      normL1: columns.map((column) => dot(w, column.map(Math.abs))),
    };
    for (const layout of [0, 1]) {
      const found = statisticsOf(parts, weights, layout);
      for (const name of Object.keys(expected)) expectClose(found[name], expected[name], 1e-11);
    }
  }));

it.each([0, 1])('is exact for constant columns and stable for large means (layout %i)', (layout) => {
  const rows = range(1001).map((i) => [0.1, 1e9 + (i % 7) - 3]);
  const { mean, variance } = statisticsOf([rows, rows], [rows.map(() => 0.3), rows.map(() => 0.3)], layout);
  expect([mean[0], variance[0]]).toEqual([0.1, 0]);
  expectClose(variance[1], (4 * 2002) / 2001, 1e-7);
});
