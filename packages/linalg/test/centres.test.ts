import { Centres, denseRows, withScratch } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { blocksOf, flat, randomRows, sum } from './plain-blocks.js';

const DISTORTIONS: ((value: number, row: number, col: number) => number)[] = [
  (value) => value,
  (value) => Math.round(value),
  (value) => value + 1e9,
  (value) => value * 1e-60,
  (value) => value * 1e100,
  (value, row) => value + 1e7 * (row % 3),
  (value, row) => (row % 11 === 0 ? value * 1e6 : value),
  (value, _row, col) => value * 10 ** (col % 7),
  (value) => Math.round(value) + value * 1e-6,
];

it('finds the first nearest centre, whatever the scale, offset, outliers and ties', () => {
  const check = (length: number, size: number, k: number, kind: number) => {
    const make = (count: number, seed: number) =>
      randomRows(count, size, seed).map((row, i) => row.map((value, j) => DISTORTIONS[kind](value, i, j)));
    const [rows, centres] = [make(length, 1), make(k, 2)];
    const all = rows.map((row) => centres.map((centre) => sum(row.map((value, i) => (value - centre[i]) ** 2))));
    const least = all.map((distances) => Math.min(...distances));
    for (const block of blocksOf(rows)) {
      withScratch((space) => {
        const { clusters, distances } = new Centres(denseRows(k, size, flat(centres))).nearest(space, block);
        const excess = (found: number, row: number) => (found === least[row] ? 0 : found / least[row] - 1);
        const errors = least.map((_, row) => [excess(distances[row], row), excess(all[row][clusters[row]], row)]);
        expectClose(
          errors,
          least.map(() => [0, 0]),
          block.type === 'dense' ? 1e-14 : 1e-8,
        );
        if (kind === 1) expect([...clusters]).toEqual(all.map((each, row) => each.indexOf(least[row])));
      });
    }
  };
  const upTo = (max: number) => fc.integer({ min: 1, max });
  fc.assert(fc.property(upTo(300), upTo(21), upTo(70), fc.nat(DISTORTIONS.length - 1), check), {
    seed: 1,
    numRuns: 90,
  });
});

it.each([NaN, Infinity, 1e200])('gives a row that holds %f no finite distance, and leaves the rest alone', (value) => {
  const rows = randomRows(50, 3, 1).with(0, [1, value, 2]);
  for (const block of blocksOf(rows)) {
    withScratch((space) => {
      const { clusters, distances } = new Centres(denseRows(5, 3, flat(rows.slice(1, 6)))).nearest(space, block);
      expect([Number.isFinite(distances[0]), clusters[0] < 5]).toEqual([false, true]);
      expect([...distances.subarray(1, 6)]).toEqual([0, 0, 0, 0, 0]);
    });
  }
});
