import { lossKernels, PositionalRandom, withScratch, type Scratch } from '@kindling/linalg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';

const [BINOMIAL, MULTINOMIAL, SQUARED, HINGE] = [0, 1, 2, 3];
const SEEDED = { seed: 1, numRuns: 150 };
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const range = (length: number) => Array.from({ length }, (_, i) => i);

function plainLink(link: number, margins: number[], label: number): [number, number[]] {
  const [m, sign] = [margins[0], 2 * label - 1];
  if (link === BINOMIAL) return [Math.log1p(Math.exp(-sign * m)), [-sign / (1 + Math.exp(sign * m))]];
  if (link === SQUARED) return [(m - label) ** 2 / 2, [m - label]];
  if (link === HINGE) return sign * m < 1 ? [1 - sign * m, [-sign]] : [0, [0]];
  const total = sum(margins.map(Math.exp));
  return [Math.log(total) - margins[label], margins.map((each, k) => Math.exp(each) / total - Number(k === label))];
}

const problems = fc
  .record({
    link: fc.integer({ min: 0, max: 3 }),
    numRows: fc.integer({ min: 0, max: 100 }),
    size: fc.oneof({ arbitrary: fc.integer({ min: 1, max: 60 }), weight: 9 }, fc.integer({ min: 160, max: 170 })),
    classes: fc.integer({ min: 2, max: 7 }),
    weighted: fc.boolean(),
    counts: fc.boolean(),
    seed: fc.nat(),
  })
  .map(({ link, numRows, size, classes, weighted, counts, seed }) => {
    const random = new PositionalRandom(seed);
    let position = 0;
    const [normal, below] = [
      () => random.normal(position++),
      (n: number) => Math.floor(random.uniform(position++) * n),
    ];
    const outputs = link === MULTINOMIAL ? classes : 1;
    return {
      link,
      size,
      outputs,
      counts,
      rows: range(numRows).map(() => range(size).map(() => below(2) * (counts ? below(4) : normal()))),
      labels: range(numRows).map(() => (link === SQUARED ? normal() : below(Math.max(outputs, 2)))),
      weights: weighted ? range(numRows).map(() => below(5) / 2) : undefined,
      coefficients: range(outputs).map(() => range(size).map(normal)),
      intercepts: range(outputs).map(normal),
    };
  });
type Problem = typeof problems extends fc.Arbitrary<infer T> ? T : never;

function plainLoss({ link, rows, labels, weights, coefficients, intercepts }: Problem) {
  const [gradient, sums] = [coefficients.map((row) => row.map(() => 0)), intercepts.map(() => 0)];
  const losses = rows.map((row, i) => {
    const margins = coefficients.map((w, k) => intercepts[k] + sum(row.map((x, j) => x * w[j])));
    const [loss, derivatives] = plainLink(link, margins, labels[i]);
    const weight = weights?.[i] ?? 1;
    derivatives.forEach((derivative, k) => {
      sums[k] += weight * derivative;
      row.forEach((x, j) => (gradient[k][j] += weight * derivative * x));
    });
    return weight * loss;
  });
  return [sum(losses), gradient, sums];
}

/** Arrays between NaNs, so that a kernel that reads too far spoils its result. */
function guarded(scratch: Scratch, values?: number[]): number {
  return values ? scratch.put(Float64Array.from([NaN, ...values, NaN, NaN, NaN, NaN])).byteOffset + 8 : 0;
}

const dirtyTile = (scratch: Scratch, outputs: number) =>
  scratch.empty(Float64Array, 128 * outputs).fill(NaN).byteOffset;

function denseLoss({ link, rows, size, outputs, labels, weights, coefficients, intercepts }: Problem) {
  return withScratch((scratch) => {
    const [gradient, sums] = [scratch.zeros(Float64Array, size * outputs), scratch.zeros(Float64Array, outputs)];
    const [x, y, w, c, b] = [rows.flat(), labels, weights, coefficients.flat(), intercepts].map((a) =>
      guarded(scratch, a),
    );
    const out = [gradient.byteOffset, sums.byteOffset, dirtyTile(scratch, outputs)] as const;
    const loss = scratch.kernels(lossKernels).denseLoss(link, rows.length, size, outputs, x, y, w, c, b, ...out);
    return [loss, [...gradient], [...sums]];
  });
}

/** Compressed rows whose features have been renumbered by the kernel, and packed if they are counts. */
function compress(scratch: Scratch, { rows, size, counts }: Problem) {
  const kernels = scratch.kernels(lossKernels);
  const stored = rows.map((row) => range(size).filter((j) => row[j] !== 0));
  let count = 0;
  const offsets = scratch.put(Int32Array.from([0, ...stored.map((row) => (count += row.length))])).byteOffset;
  const values = guarded(scratch, rows.flat().filter(Boolean));
  const indices = scratch.put(Int32Array.from(stored.flat())).byteOffset;
  const [numbers, features, entries] = [size, size + 1, count].map((length) => scratch.zeros(Int32Array, length));
  const out = [numbers.byteOffset, features.byteOffset, entries.byteOffset] as const;
  const found = kernels.renumber(count, indices, counts ? values : 0, ...out);
  expect([...features.subarray(0, found)]).toEqual([...new Set(stored.flat())]);
  return { block: [offsets, entries.byteOffset, counts ? 0 : values] as const, features: features.subarray(0, found) };
}

function sparseLoss(problem: Problem) {
  const { link, rows, size, outputs, labels, weights, coefficients, intercepts } = problem;
  return withScratch((scratch) => {
    const kernels = scratch.kernels(lossKernels);
    const { block, features } = compress(scratch, problem);
    const byFeature = range(size).flatMap((j) => coefficients.map((w) => w[j]));
    const [y, w, c, b] = [labels, weights, byFeature, intercepts].map((values) => guarded(scratch, values));
    const cells = scratch.empty(Float64Array, 2 * size * outputs).fill(NaN).byteOffset;
    const [local, sums] = [scratch.zeros(Float64Array, size * outputs), scratch.zeros(Float64Array, outputs)];
    kernels.fillCells(features.length, outputs, features.byteOffset, c, cells);
    const tile = dirtyTile(scratch, outputs);
    const loss = kernels.sparseLoss(link, rows.length, outputs, ...block, y, w, cells, b, sums.byteOffset, tile);
    kernels.readCells(features.length, outputs, cells, local.byteOffset);
    const gradient = range(outputs).map((k) => range(size).map((j) => local[features.indexOf(j) * outputs + k] ?? 0));
    return [loss, gradient, [...sums]];
  });
}

describe.each([denseLoss, sparseLoss].map((kernel) => [kernel.name, kernel] as const))('%s', (_, kernel) => {
  it('equals the plain loss and gradient', () => {
    fc.assert(
      fc.property(problems, (problem) => expectClose(kernel(problem), plainLoss(problem), 1e-10)),
      SEEDED,
    );
  });

  const atMargin = (margin: number) => {
    const oneRow = { size: 1, outputs: 1, counts: false, rows: [[1]], labels: [0], weights: undefined };
    return kernel({ ...oneRow, link: BINOMIAL, coefficients: [[margin]], intercepts: [0] }).flat(2);
  };

  it('has exp and log right to the last places', () => {
    for (let margin = -700; margin < 40; margin += margin < -5 ? 3.7 : 0.0131) {
      const [loss, derivative] = atMargin(margin);
      expect(Math.abs(loss / Math.log1p(Math.exp(margin)) - 1)).toBeLessThan(1e-15);
      expect(Math.abs(derivative * (1 + Math.exp(-margin)) - 1)).toBeLessThan(1e-15);
    }
  });

  it('does not overflow at huge margins', () => {
    expectClose([atMargin(1e300), atMargin(-1e300), atMargin(-750)], [1e300, 1, 1, 0, 0, 0, 0, 0, 0], 0);
  });
});

describe('the pass before training', () => {
  it('sums moments about an origin', () => {
    const check = (problem: Problem) => {
      const { rows, size, weights } = problem;
      const moment = (j: number, origin: number, power: number) =>
        sum(rows.map((row, i) => (row[j] ? (weights?.[i] ?? 1) * (row[j] - origin) ** power : 0)));
      withScratch((scratch) => {
        const kernels = scratch.kernels(lossKernels);
        const [w, cells] = [guarded(scratch, weights), scratch.zeros(Float64Array, 4 * size)];
        const { block, features } = compress(scratch, problem);
        kernels.sparseMoments(rows.length, ...block, w, cells.byteOffset);
        features.forEach((j, local) => {
          const [weight, from, ...rest] = cells.subarray(4 * local, 4 * local + 4);
          expect(rows.map((row) => row[j])).toContain(from);
          const stored = [0, 1, 2].map((power) => moment(j, from, power));
          expectClose([weight, ...rest], stored, 1e-9);
        });
      });
    };
    fc.assert(fc.property(problems, check), SEEDED);
  });

  it('packs only whole numbers from 0 to 255', () => {
    const areBytes = (values: number[]) =>
      withScratch((scratch) => Boolean(scratch.kernels(lossKernels).areBytes(values.length, guarded(scratch, values))));
    expect([[], [0], range(256), range(255)].map(areBytes)).not.toContain(false);
    for (const wrong of [256, -1, 0.5, 1 + 2 ** -52, 2 ** 52, NaN, Infinity]) {
      expect([[wrong], [1, wrong], [...range(3000).fill(1), wrong]].map(areBytes)).not.toContain(true);
    }
  });
});
