import { PositionalRandom, withScratch } from '@kindling/linalg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../../test/support/index.js';
import { reshapeRows, widthOf } from '../../src/recommendation/factors.js';
import { arrangeCandidates, findBest } from '../../src/recommendation/ranking/top-k.js';
import { RowSolver, type Objective } from '../../src/recommendation/training/row-solver.js';
import { dot, eliminate, normalEquations } from './reference.js';

const RUNS = { seed: 4, numRuns: 150 };
const EXPLICIT = { regParam: 0.1, implicitPrefs: false, alpha: 1, nonnegative: false };

function randomRows(seed: number, count: number, rank: number): number[][] {
  const random = new PositionalRandom(seed);
  const row = (i: number): number[] =>
    Array.from({ length: rank }, (_, j) => Math.fround(random.normal(i * rank + j) / 2));
  return Array.from({ length: count }, (_, i) => row(i));
}

const padded = (rows: number[][], rank: number): Float32Array =>
  reshapeRows(Float32Array.from(rows.flat()), rank, widthOf(rank));

function solve(
  objective: Objective,
  factors: number[][],
  ratings: [number, number][],
  steps = 0,
): number[] | 'overflow' {
  const { rank } = objective;
  return withScratch((space) => {
    // Whatever lies in scratch memory, or after the last rating, must not matter.
    space.scope(() => space.empty(Float32Array, 1 << 16).fill(Number.NaN));
    const fixed = padded(factors, rank);
    const gram = objective.implicitPrefs ? new RowSolver(space, objective, fixed).gram() : undefined;
    const rows = {
      offsets: Int32Array.of(7, 7 + ratings.length),
      indices: Int32Array.from(ratings, ([row]) => row),
      ratings: Float32Array.from(ratings, ([, rating]) => rating),
    };
    const x = space.empty(Float32Array, widthOf(rank));
    const start = steps > 0 ? { previous: padded(randomRows(9, 1, rank), rank), steps } : undefined;
    if (new RowSolver(space, objective, fixed, gram).solve(rows, x, start) >= 0) return 'overflow';
    expect(x.subarray(rank).every((value) => value === 0)).toBe(true);
    return [...x.subarray(0, rank)];
  });
}

const problems = fc.record({
  seed: fc.nat(),
  rank: fc.integer({ min: 1, max: 37 }),
  implicitPrefs: fc.boolean(),
  regParam: fc.constantFrom(1e-4, 0.01, 0.1, 2),
  alpha: fc.constantFrom(0, 1, 40, 1e5),
  ratings: fc.array(fc.tuple(fc.nat(79), fc.integer({ min: -2, max: 5 })), {
    minLength: 1,
    maxLength: 150,
    size: 'max',
  }),
});

const largest = (values: number[]): number => Math.max(...values.map(Math.abs));

describe('solving one row', () => {
  it('agrees with elimination in doubles, however the system is conditioned', () => {
    const property = fc.property(problems, fc.integer({ min: 1, max: 150 }), ({ seed, ratings, ...rest }, count) => {
      const objective = { ...EXPLICIT, ...rest };
      const factors = randomRows(seed, 80, rest.rank);
      const expected = eliminate(normalEquations(objective, factors, ratings.slice(0, count)));
      expectClose(solve(objective, factors, ratings.slice(0, count)), expected, 1e-4 * largest(expected) + 1e-6);
    });
    fc.assert(property, RUNS);
  });

  it('reaches the same answer by enough conjugate-gradient steps', () => {
    const property = fc.property(problems, ({ seed, ratings, rank, implicitPrefs }) => {
      const objective = { ...EXPLICIT, rank, implicitPrefs };
      const factors = randomRows(seed, 80, rank);
      expectClose(
        solve(objective, factors, ratings, 2 * rank),
        eliminate(normalEquations(objective, factors, ratings)),
        1e-3,
      );
    });
    fc.assert(property, RUNS);
  });

  it('meets the optimality conditions when factors must not be negative', () => {
    const property = fc.property(problems, ({ seed, ratings, ...rest }) => {
      const objective = { ...rest, nonnegative: true };
      const factors = randomRows(seed, 80, rest.rank);
      const { a, b } = normalEquations(objective, factors, ratings);
      const x = solve(objective, factors, ratings) as number[];
      const slack = 1e-5 * (largest(b) + largest(a.flat()) * largest(x));
      for (const [j, value] of x.entries()) {
        const gradient = dot(a[j], x) - b[j];
        expect(value).toBeGreaterThanOrEqual(0);
        expect(value > 0 ? Math.abs(gradient) : -gradient).toBeLessThanOrEqual(slack);
      }
    });
    fc.assert(property, RUNS);
  });

  it.each([1, 2, 9])('gives the shortest solution of a singular system of %i equal ratings', (count) => {
    const ratings = Array.from({ length: count }, (): [number, number] => [0, 18]);
    expectClose(solve({ ...EXPLICIT, rank: 5, regParam: 0 }, [[1, 2, 0, 2, 0]], ratings), [2, 4, 0, 4, 0], 1e-4);
  });

  it.each([0, 3])('gives zero against factors that are zero, with %i steps', (steps) => {
    const x = solve({ ...EXPLICIT, rank: 3, regParam: steps / 10 }, [[0, 0, 0]], [[0, 5]], steps);
    expectClose(x, [0, 0, 0], 1e-6);
  });

  it.each([0, 3])('reports a factor that a float cannot hold, with %i steps', (steps) => {
    expect(solve({ ...EXPLICIT, rank: 1, regParam: 0 }, [[1e-10]], [[0, 1e35]], steps)).toBe('overflow');
  });
});

describe('top k', () => {
  it('equals a full sort of the scores, with ties, exclusions and norms that prune', () => {
    const cases = fc.record({
      seed: fc.nat(),
      rank: fc.integer({ min: 1, max: 12 }),
      count: fc.integer({ min: 1, max: 600 }),
      numQueries: fc.integer({ min: 1, max: 9 }),
      k: fc.integer({ min: 1, max: 30 }),
      skipEvery: fc.integer({ min: 1, max: 7 }),
    });
    const property = fc.property(cases, ({ seed, rank, count, numQueries, k, skipEvery }) => {
      // Small whole numbers make every score exact, and ties common.
      const items = randomRows(seed, count, rank).map((row, i) =>
        row.map((value) => Math.round(value * (1 + (i % 13)))),
      );
      const queries = randomRows(seed + 1, numQueries, rank).map((row) => row.map((value) => Math.round(3 * value)));
      const skips = queries.map((_, query) => [...items.keys()].filter((i) => (i + query) % skipEvery === 0));
      const offsets = Int32Array.from([0, ...skips], (_, query) => skips.slice(0, query).flat().length);
      const candidates = arrangeCandidates(padded(items, rank), rank);
      const best = withScratch((space) =>
        findBest(space, candidates, Float32Array.from(queries.flat()), k, {
          offsets,
          indices: Int32Array.from(skips.flat()),
        }),
      );
      for (const [query, q] of queries.entries()) {
        const scores = items.map((item) => dot(q, item));
        const allowed = [...items.keys()].filter((i) => (i + query) % skipEvery !== 0);
        const expected = allowed.sort((a, b) => scores[b] - scores[a]).slice(0, k);
        const found = [...best.indices.subarray(query * best.k, (query + 1) * best.k)];
        expect(found).toEqual([...expected, ...Array.from({ length: best.k - expected.length }, () => -1)]);
        expectClose(
          best.scores.subarray(query * best.k, query * best.k + expected.length),
          expected.map((i) => scores[i]),
          0,
        );
      }
    });
    fc.assert(property, RUNS);
  });
});
