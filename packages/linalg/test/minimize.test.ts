import { minimize, type Objective, type OptimizerState } from '@kindling/linalg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';

const rosenbrock: Objective = ([x, y], gradient) => {
  gradient.set([-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)]);
  return 100 * (y - x * x) ** 2 + (1 - x) ** 2;
};

/** The sum of (i + 1) (x_i - centre_i)^2 / 2. */
function bowl(centre: number[]): Objective {
  return (x, gradient) => {
    gradient.set(centre.map((value, i) => (i + 1) * (x[i] - value)));
    return centre.reduce((total, value, i) => total + (gradient[i] * (x[i] - value)) / 2, 0);
  };
}

const TIGHT = { maxIter: 500, tol: 1e-14 };

describe('minimize', () => {
  it("finds the bottom of Rosenbrock's valley, always going down", async () => {
    const { x, objectiveHistory } = await minimize(rosenbrock, Float64Array.of(-1.2, 1), TIGHT);
    expectClose(x, [1, 1], 1e-7);
    expect(objectiveHistory).toEqual(objectiveHistory.toSorted((a, b) => b - a));
  });

  it('soft-thresholds under an L1 penalty, to exact zeros', async () => {
    const centres = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 1, maxLength: 21 });
    const check = async (centre: number[]) => {
      const l1 = new Float64Array(centre.length).fill(25.5);
      const { x } = await minimize(bowl(centre), new Float64Array(centre.length), { ...TIGHT, l1 });
      const expected = centre.map((value, i) => Math.sign(value) * Math.max(0, Math.abs(value) - 25.5 / (i + 1)));
      expectClose(x, expected, 1e-5);
      expect([...x].map((value) => value === 0)).toEqual(expected.map((value) => value === 0));
    };
    await fc.assert(fc.asyncProperty(centres, check), { seed: 2, numRuns: 50 });
  });

  it.each([undefined, Float64Array.of(0.1, 0.1)])('resumes from any state to the same bits (l1 %s)', async (l1) => {
    const [start, options] = [Float64Array.of(-1.2, 1), { maxIter: 30, tol: 1e-6, l1 }];
    const states: OptimizerState[] = [];
    const onIteration = (state: OptimizerState) => void states.push(JSON.parse(JSON.stringify(state, plainArrays)));
    const whole = await minimize(rosenbrock, start, { ...options, onIteration });
    expect(states.length).toBeGreaterThan(20);
    for (const resume of states) expect(await minimize(rosenbrock, start, { ...options, resume })).toEqual(whole);
  });

  it("takes one step when it is given a quadratic's Hessian", async () => {
    const curvatureAt = async () => (vector: Float64Array) =>
      vector.forEach((value, i) => (vector[i] = value / (i + 1)));
    const { x, objectiveHistory } = await minimize(bowl([3, -2, 8]), new Float64Array(3), { ...TIGHT, curvatureAt });
    expectClose(x, [3, -2, 8], 1e-14);
    expect(objectiveHistory).toHaveLength(2);
  });

  it('gives up after two failed searches', async () => {
    const misleading: Objective = ([x], gradient) => ((gradient[0] = -1), x);
    const { x, objectiveHistory } = await minimize(misleading, Float64Array.of(2), TIGHT);
    expect([[...x], objectiveHistory]).toEqual([[2], [2, 2, 2]]);
  });
});

function plainArrays(_: string, value: unknown): unknown {
  return value instanceof Float64Array ? [...value] : value;
}
