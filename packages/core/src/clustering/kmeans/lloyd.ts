// Lloyd's method. In each pass the executors give every row to its nearest centre and sum the rows by centre; the
// driver then moves each centre to its mean. Between passes, dense rows keep a hint that rules out most centres
// (after Hamerly, 2010, and Elkan, 2003). Hints change only the speed, so a checkpoint need not hold them.
import { defineAggregator, type Shared } from '@kindling/engine';
import { addArrays, addByGroup, Centres, denseRows, paddedCount, weightByGroup, withScratch } from '@kindling/linalg';
import type { Bounds, DenseRows } from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';
import type { Points } from './points.js';

/** The table of gaps between centres is worth having only while it is quick for the driver to make. */
const MAX_GAP_WORK = 3e7;
/** Bounds are loosened by this share, for their own rounding. */
const MARGIN = 1e-9;

/** What one pass adds up, for each centre and in all. */
export interface Totals {
  readonly sums: Float64Array;
  readonly weights: Float64Array;
  readonly counts: Float64Array;
  readonly cost: number;
}

interface PassArgs {
  readonly centres: DenseRows;
  readonly starts: readonly number[];
  readonly hints: Shared<Int32Array>;
  readonly bounds: (Omit<Bounds, 'hints'> & { readonly hints: Shared<Int32Array> }) | undefined;
}

const assignAndSum = defineAggregator(import.meta.url, 'kmeans.assignAndSum', {
  add({ features, weights }: Instances, { centres, starts, ...args }: PassArgs, context): Totals {
    const space = context.workspace(features.values);
    const mine = (all: Shared<Int32Array>): Int32Array =>
      context.read(all).subarray(2 * starts[context.partition], 2 * starts[context.partition + 1]);
    const sums = space.zeros(Float64Array, centres.values.length);
    const { clusters, distances } = new Centres(centres).nearest(space, features, {
      hints: space.borrow(mine(args.hints)),
      bounds: args.bounds && { ...args.bounds, hints: mine(args.bounds.hints) },
      visit(chunk, start, found) {
        addByGroup(space, sums, chunk, found, weights?.subarray(start, start + chunk.length));
        context.checkAborted();
      },
    });
    let cost = 0;
    for (let row = 0; row < distances.length; row++) cost += weights ? weights[row] * distances[row] : distances[row];
    const counts = weightByGroup(centres.length, clusters);
    return { sums, weights: weights ? weightByGroup(centres.length, clusters, weights) : counts, counts, cost };
  },
  merge: (left, right) => ({
    sums: addArrays(left.sums, right.sums),
    weights: addArrays(left.weights, right.weights),
    counts: addArrays(left.counts, right.counts),
    cost: left.cost + right.cost,
  }),
});

/** The squared distance between each centre and its counterpart. */
export function squaredMoves(from: DenseRows, to: DenseRows): Float64Array {
  const { length: k, size } = from;
  const moves = new Float64Array(k);
  for (let j = 0; j < k; j++) {
    for (let at = j * size; at < (j + 1) * size; at++) moves[j] += (to.values[at] - from.values[at]) ** 2;
  }
  return moves;
}

/** Each centre's mean, or its direction if `unit`. A centre with no rows, or no direction, stays. */
export function movedCentres(
  { length: k, size, values }: DenseRows,
  { sums, weights }: Totals,
  unit: boolean,
): DenseRows {
  const moved = values.slice();
  for (let j = 0; j < k; j++) {
    const sum = sums.subarray(j * size, (j + 1) * size);
    const divisor = unit ? Math.sqrt(sum.reduce((squares, value) => squares + value * value, 0)) : weights[j];
    if (divisor > 0) for (let i = 0; i < size; i++) moved[j * size + i] = sum[i] / divisor;
  }
  return denseRows(k, size, moved);
}

function boundsBetween(from: DenseRows, to: DenseRows): Omit<Bounds, 'hints'> {
  const k = to.length;
  const width = paddedCount(k);
  const moves = new Float64Array(width);
  moves.set(squaredMoves(from, to).map((square) => Math.sqrt(square) * (1 + MARGIN)));
  const gaps = new Float64Array(k * width).fill(Infinity);
  withScratch((space) => {
    const squares = new Centres(to).distances(space, to);
    for (let a = 0; a < k; a++) {
      for (let j = 0; j < k; j++) if (j !== a) gaps[a * width + j] = Math.sqrt(squares[a * k + j]) * (1 - MARGIN);
    }
  });
  return { moves, gaps };
}

/** Passes over the points, each of which profits from the one before. */
export class LloydPasses {
  readonly #points: Points;
  /** A pass writes the first and reads the second, so a task that is run again sees the same input. */
  readonly #hints: Shared<Int32Array>[];
  #previous: DenseRows | undefined;

  /** `hints` are two arrays of two cells a row. */
  constructor(points: Points, hints: Shared<Int32Array>[]) {
    this.#points = points;
    this.#hints = hints;
  }

  /** Gives each row to its nearest centre. */
  async run(centres: DenseRows): Promise<Totals> {
    const { instances, starts, size } = this.#points;
    const [hints, oldHints] = this.#hints.reverse();
    const previous = centres.length ** 2 * (size + 30) <= MAX_GAP_WORK ? this.#previous : undefined;
    const bounds = previous && { ...boundsBetween(previous, centres), hints: oldHints };
    const totals = await instances.treeAggregate(assignAndSum, { centres, starts, hints, bounds });
    await this.#points.checkCost(totals.cost);
    this.#previous = centres;
    return totals;
  }
}
