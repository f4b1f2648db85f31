// The end of k-means||: a few weighted candidates are clustered on one executor, by greedy k-means++ and Lloyd's method.
import { defineTask, type TaskContext } from '@kindling/engine';
import { addByGroup, Centres, denseRowAt, denseRows, PositionalRandom, putRows, weightByGroup } from '@kindling/linalg';
import type { DenseRows, KernelSpace, RowBlock, Seed } from '@kindling/linalg';

const MAX_ITERATIONS = 30;
const MAX_ATTEMPTS = 8;
/** Attempts stop once their passes have cost about this many multiplications each. */
const WORK_BUDGET = 2e6;

/** Rows that stand for the rows nearest them. */
export interface Candidates {
  readonly rows: RowBlock;
  readonly weights: Float64Array;
}

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

function drawFrom(masses: Float64Array, uniform: number): number {
  let rest = uniform * sumOf(masses);
  const drawn = masses.findIndex((mass) => (rest -= mass) < 0);
  return drawn >= 0 ? drawn : masses.findLastIndex((mass) => mass > 0);
}

/** Each centre is the best of a few drawn in proportion to cost. There are fewer than `k` if the rows run out. */
function spreadCentres(
  space: KernelSpace,
  { rows, weights }: Candidates,
  k: number,
  draw: () => number,
  context: TaskContext,
): DenseRows {
  const { size } = rows;
  const values = new Float64Array(k * size);
  let costs: Float64Array | undefined;
  let count = 0;
  for (; count < k && (!costs || sumOf(costs) > 0); count++) {
    context.checkAborted();
    const trials = Array.from({ length: costs ? 2 + Math.floor(Math.log(k)) : 1 }, () => {
      const centre = denseRowAt(rows, drawFrom(costs ?? weights, draw()));
      const distances = space.scope(() =>
        new Centres(denseRows(1, size, centre)).nearest(space, rows).distances.slice(),
      );
      const lowered = distances.map((distance, i) => Math.min(weights[i] * distance, costs?.[i] ?? Infinity));
      return { centre, lowered, total: sumOf(lowered) };
    });
    const best = trials.reduce((least, trial) => (trial.total < least.total ? trial : least));
    values.set(best.centre, count * size);
    costs = best.lowered;
  }
  return denseRows(count, size, values.slice(0, count * size));
}

/** Moves the centres in place, and gives their cost. */
function refine(space: KernelSpace, { rows, weights }: Candidates, centres: DenseRows, context: TaskContext): number {
  const { length: k, size, values } = centres;
  let [previous, cost] = [Infinity, Number.MAX_VALUE];
  for (let iteration = 0; iteration < MAX_ITERATIONS && cost < previous; iteration++) {
    context.checkAborted();
    previous = cost;
    cost = space.scope(() => {
      const { clusters, distances } = new Centres(centres).nearest(space, rows);
      const [sums, totals] = [space.zeros(Float64Array, k * size), weightByGroup(k, clusters, weights)];
      addByGroup(space, sums, rows, clusters, weights);
      totals.forEach((total, j) => {
        if (total > 0) for (let at = j * size; at < (j + 1) * size; at++) values[at] = sums[at] / total;
      });
      return distances.reduce((sum, distance, i) => sum + weights[i] * distance, 0);
    });
  }
  return cost;
}

/** At most `k` centres for the candidates: the best of a few attempts. */
export const reduceCandidates = defineTask(
  import.meta.url,
  'kmeans.reduceCandidates',
  ({ rows, weights }: Candidates, { k, seed }: { k: number; seed: Seed }, context): DenseRows => {
    const space = context.workspace(rows.values);
    const candidates = { rows: putRows(space, rows), weights };
    const random = new PositionalRandom(seed, -1);
    let draws = 0;
    const work = k * (rows.values.length + rows.size + 16 * rows.length);
    const attempts = Array.from({ length: Math.min(MAX_ATTEMPTS, Math.ceil(WORK_BUDGET / work)) }, () => {
      const centres = spreadCentres(
        space,
        candidates,
        Math.min(k, rows.length),
        () => random.uniform(draws++),
        context,
      );
      return { centres, cost: refine(space, candidates, centres, context) };
    });
    return attempts.reduce((best, attempt) => (attempt.cost < best.cost ? attempt : best)).centres;
  },
);
