import { addLoss, PositionalRandom, stripMoments, toStrips, withScratch, type Scratch } from '@kindling/linalg';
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
  const total = sum(margins.map(Math.exp));
  return [Math.log(total) - margins[label], margins.map((each, k) => Math.exp(each) / total - Number(k === label))];
}

const problems = fc
  .record({
    link: fc.constantFrom('binomial', 'multinomial', 'squared', 'hinge'),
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
    const outputs = link === 'multinomial' ? classes : 1;
    return {
      link,
      size,
      outputs,
      counts,
      rows: range(numRows).map(() => range(size).map(() => below(2) * (counts ? below(4) : normal()))),
      labels: range(numRows).map(() => (link === 'squared' ? normal() : below(Math.max(outputs, 2)))),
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

/** Feature j is stored as `j * spacing`, which spreads the features over several strips. */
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

const SPACING = 512;

function lossIn(layout: string, problem: Problem) {
  const { link, size, outputs, labels, weights, coefficients, intercepts } = problem;
  return withScratch((scratch) => {
    scratch.scope(() => scratch.empty(Float64Array, 20_000).fill(NaN));
    const values = guarded(scratch, problem.rows.flat());
    const sparse = compress(scratch, problem, layout === 'strips' ? SPACING : 1);
    const dense = { type: 'dense' as const, length: labels.length, size, values };
    const rows = layout === 'dense' ? dense : layout === 'sparse' ? sparse : toStrips(scratch, sparse);
    const used = rows.type === 'strips' ? Array.from(rows.used, (j) => j / SPACING) : range(size);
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

describe.each(['dense', 'sparse', 'strips'])('the loss of %s', (layout) => {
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

  it('does not overflow at huge margins', () => {
    expectClose([atMargin(1e300), atMargin(-1e300), atMargin(-750)], [1e300, 1, 1, 0, 0, 0, 0, 0, 0], 0);
  });
});

describe('strips', () => {
  it('have the plain moments of the stored values', () => {
    const check = (problem: Problem) =>
      withScratch((scratch) => {
        const strips = toStrips(scratch, compress(scratch, problem, SPACING));
        const { rows, weights } = problem;
        const expected = Array.from(strips.used, (feature) => {
          const stored = rows.map((row, i) => [row[feature / SPACING], weights?.[i] ?? 1]).filter(([x]) => x !== 0);
          const weight = sum(stored.map(([, w]) => w));
          const mean = weight && sum(stored.map(([x, w]) => w * x)) / weight;
          return [weight, mean, sum(stored.map(([x, w]) => w * (x - mean) ** 2))];
        });
        expectClose(stripMoments(scratch, strips, weights && guarded(scratch, weights)), expected, 1e-10);
      });
    fc.assert(fc.property(problems, check), SEEDED);
  });

  it('hold values as bytes only if all are whole numbers from 0 to 255', () => {
    const isBytes = (values: number[]) => {
      const [offsets, indices] = [Int32Array.of(0, values.length), Int32Array.from(values.keys())];
      const rows = {
        type: 'sparse' as const,
        length: 1,
        size: 5000,
        offsets,
        indices,
        values: Float64Array.from(values),
      };
      return withScratch((scratch) => toStrips(scratch, rows).values instanceof Uint8Array);
    };
    expect([[], [0], range(256), range(255)].map(isBytes)).not.toContain(false);
    for (const wrong of [256, -1, 0.5, 1 + 2 ** -52, 2 ** 52, NaN, Infinity]) {
      expect([[wrong], [1, wrong], [...range(3000).fill(1), wrong]].map(isBytes)).not.toContain(true);
    }
  });
});
