import { addLoss, columnMoments, PositionalRandom, toColumns, withScratch, type Scratch } from '@kindling/linalg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';

const SEEDED = { seed: 1, numRuns: 150 };
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const range = (length: number) => Array.from({ length }, (_, i) => i);

function plainLink(link: string, margins: number[], label: number): [number, number[]] {
  const [m, sign] = [margins[0], 2 * label - 1];
  if (link === 'binomial') return [Math.log1p(Math.exp(-sign * m)), [-sign / (1 + Math.exp(sign * m))]];
  if (link === 'squared') return [(m - label) ** 2 / 2, [m - label]];
  if (link === 'hinge') return sign * m < 1 ? [1 - sign * m, [-sign]] : [0, [0]];
  const total = sum(margins.map(Math.exp)) + 1;
  return [
    Math.log(total) - (margins[label] ?? 0),
    margins.map((each, k) => Math.exp(each) / total - Number(k === label)),
  ];
}

const problems = fc
  .record({
    link: fc.constantFrom('binomial', 'multinomial', 'squared', 'hinge'),
    numRows: fc.oneof(fc.integer({ min: 0, max: 12 }), fc.integer({ min: 0, max: 100 })),
    size: fc.oneof({ arbitrary: fc.integer({ min: 1, max: 60 }), weight: 9 }, fc.integer({ min: 160, max: 170 })),
    classes: fc.integer({ min: 2, max: 8 }),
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
    const outputs = link === 'multinomial' ? classes - 1 : 1;
    return {
      link,
      size,
      outputs,
      counts,
      rows: range(numRows).map(() => range(size).map(() => below(2) * (counts ? below(4) : normal()))),
      labels: range(numRows).map(() => (link === 'squared' ? normal() : below(outputs + 1))),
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

/** An array between NaNs, so that a kernel that reads too far spoils its result. */
function guarded(scratch: Scratch, values: number[]): Float64Array {
  return scratch.put(Float64Array.from([NaN, ...values, NaN, NaN])).subarray(1, -2);
}

/** Feature j is stored as `j * spacing`, which spreads the features over several bands. */
function compress(scratch: Scratch, { rows, size }: Problem, spacing: number) {
  const stored = rows.map((row) => range(size).filter((j) => row[j] !== 0));
  let count = 0;
  return {
    type: 'sparse' as const,
    length: rows.length,
    size: size * spacing,
    offsets: Int32Array.from([0, ...stored.map((row) => (count += row.length))]),
    indices: Int32Array.from(stored.flat(), (j) => j * spacing),
    values: guarded(scratch, rows.flat().filter(Boolean)),
  };
}

const SPACING = 1024;

function lossIn(layout: string, problem: Problem) {
  const { link, size, outputs, labels, weights, coefficients, intercepts } = problem;
  return withScratch((scratch) => {
    scratch.scope(() => scratch.empty(Float64Array, 20_000).fill(NaN));
    const values = guarded(scratch, problem.rows.flat());
    const sparse = compress(scratch, problem, layout === 'columns' ? SPACING : 1);
    const dense = { type: 'dense' as const, length: labels.length, size, values };
    const rows = layout === 'dense' ? dense : layout === 'sparse' ? sparse : (toColumns(scratch, sparse)[0] ?? sparse);
    const used = rows.type === 'columns' ? Array.from(rows.used, (j) => j / SPACING) : range(size);
    const own = coefficients.flatMap((w) => used.map((j) => w[j]));
    const data = { rows, labels: guarded(scratch, labels), weights: weights && guarded(scratch, weights) };
    const model = { coefficients: guarded(scratch, own), intercepts: guarded(scratch, intercepts) };
    const sums = {
      coefficients: scratch.zeros(Float64Array, own.length),
      intercepts: scratch.zeros(Float64Array, outputs),
    };
    const loss = addLoss(scratch, link, data, model, sums);
    const slope = (k: number, j: number) =>
      used.includes(j) ? sums.coefficients[k * used.length + used.indexOf(j)] : 0;
    return [loss, range(outputs).map((k) => range(size).map((j) => slope(k, j))), [...sums.intercepts]];
  });
}

describe.each(['dense', 'sparse', 'columns'])('the loss of %s', (layout) => {
  const kernel = (problem: Problem) => lossIn(layout, problem);

  it('equals the plain loss and gradient', () => {
    fc.assert(
      fc.property(problems, (problem) => expectClose(kernel(problem), plainLoss(problem), 1e-10)),
      SEEDED,
    );
  });

  const atMargin = (margin: number) => {
    const oneRow = { size: 1, outputs: 1, counts: false, rows: [[1]], labels: [0], weights: undefined };
    return kernel({ ...oneRow, link: 'binomial', coefficients: [[margin]], intercepts: [0] }).flat(2);
  };

  it('has exp and log right to the last places', () => {
    for (let margin = -700; margin < 40; margin += margin < -5 ? 3.7 : 0.0531) {
      const [loss, derivative] = atMargin(margin);
      expect(Math.abs(loss / Math.log1p(Math.exp(margin)) - 1)).toBeLessThan(1e-15);
      expect(Math.abs(derivative * (1 + Math.exp(-margin)) - 1)).toBeLessThan(1e-15);
    }
  });

  it.each([1, 2, 9])('loses no loss where thousands of rows share logarithms, with %i outputs', (outputs) => {
    const [rows, zeros] = [range(3001).map(() => [1]), range(outputs).map(() => 0)];
    const data = { size: 1, outputs, counts: false, rows, labels: rows.map(() => 1), weights: undefined };
    const link = outputs === 1 ? 'binomial' : 'multinomial';
    const [loss] = kernel({ ...data, link, coefficients: zeros.map(() => [0]), intercepts: zeros });
    expectClose(loss, 3001 * Math.log(outputs + 1), 1e-12);
  });

  it('does not overflow at huge margins', () => {
    expectClose([atMargin(1e300), atMargin(-1e300), atMargin(-750)], [1e300, 1, 1, 0, 0, 0, 0, 0, 0], 0);
  });
});

describe('columns', () => {
  it('have the plain moments of the stored values', () => {
    const check = (problem: Problem) =>
      withScratch((scratch) => {
        const { rows, weights } = problem;
        for (const columns of toColumns(scratch, compress(scratch, problem, SPACING))) {
          const expected = Array.from(columns.used, (feature) => {
            const stored = rows.map((row, i) => [row[feature / SPACING], weights?.[i] ?? 1]).filter(([x]) => x !== 0);
            const weight = sum(stored.map(([, w]) => w));
            const mean = weight && sum(stored.map(([x, w]) => w * x)) / weight;
            return [weight, mean, sum(stored.map(([x, w]) => w * (x - mean) ** 2))];
          });
          const moments = scratch.empty(Float64Array, 3 * columns.used.length).fill(NaN);
          columnMoments(scratch, moments, columns, weights && guarded(scratch, weights));
          expectClose(moments, expected, 1e-10);
        }
      });
    fc.assert(fc.property(problems, check), SEEDED);
  });

  const oneColumn = (values: number[]) => ({
    type: 'sparse' as const,
    length: values.length,
    size: 2 ** 14,
    offsets: Int32Array.from(range(values.length + 1)),
    indices: new Int32Array(values.length).fill(2 ** 14 - 1),
    values: Float64Array.from(values),
  });

  it('store only the values above the least', () => {
    withScratch((scratch) => {
      const [{ units, unitRows, otherRows, otherValues }] = toColumns(scratch, oneColumn([3, 0.5, 1, 0.5, 0.5]));
      expect([units, unitRows, otherRows, otherValues].map((array) => [...array])).toEqual([
        [0.5],
        [1, 3, 4],
        [0, 2],
        [3, 1],
      ]);
    });
  });

  it('come in pieces whose rows fit 16 bits', () => {
    const piecesOf = (length: number) =>
      withScratch((scratch) =>
        toColumns(scratch, oneColumn(Array(length).fill(1))).map((piece) => piece.unitRows.at(-1)),
      );
    expect([0, 65_536, 65_538].map(piecesOf)).toEqual([[], [65_535], [32_768, 32_768]]);
  });
});
