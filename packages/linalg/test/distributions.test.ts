import { loadDistributions } from '@kindling/linalg';
import { expect, it } from 'vitest';
import { sparkFixture } from '../../../test/support/spark.js';

const { chiSquareUpperTail, normalCdf, studentTwoSided } = await loadDistributions();

it.each([
  ['student', studentTwoSided],
  ['chiSquare', chiSquareUpperTail],
  ['normal', normalCdf],
])("gives SciPy's %s probabilities, to nine digits even far out", (name, probability) => {
  for (const row of sparkFixture('distributions')[name]) {
    const error = Math.abs(probability(...row.slice(0, -1)) - row.at(-1));
    expect(error, String(row)).toBeLessThanOrEqual(Math.min(1e-12, 1e-9 * row.at(-1)));
  }
});

it('takes the ends of the range', () => {
  expect([studentTwoSided(Infinity, 3), studentTwoSided(NaN, 3), studentTwoSided(1, 0)]).toEqual([0, NaN, NaN]);
  expect([chiSquareUpperTail(Infinity, 3), chiSquareUpperTail(NaN, 3), chiSquareUpperTail(1e40, 3)]).toEqual([
    0,
    NaN,
    0,
  ]);
});
