// Lloyd's method. In each pass the executors give every row to its nearest centre and sum the rows by centre; the
// driver then moves each centre to its mean. Few rows change centre from one pass to the next, so most passes send
// only the change in the sums, and never read the rows that their sketch shows to have stayed.
import { defineAggregator, type Shared } from '@kindling/engine';
import { addArrays, addByGroup, Centres, denseRows, weightByGroup, type DenseRows } from '@kindling/linalg';
import type { PointBlock, Points } from './points.js';

/** A cluster that shrinks this many times over is summed afresh, or the rounding of its old sum would show. */
const MAX_SHRINKAGE = 16;

/** What one pass adds up, for each centre and in all. */
interface Sums {
  readonly sums: Float64Array;
  readonly weights: Float64Array;
  readonly counts: Float64Array;
  readonly cost: number;
}

/** The rows, given to their nearest centres. */
export interface Clustering extends Sums {
  readonly centres: DenseRows;
  /** The most that each cluster has weighed since it was last summed afresh. */
  readonly peaks: Float64Array;
}

interface PassArgs {
  readonly centres: DenseRows;
  readonly starts: readonly number[];
  readonly clusters: Shared<Int32Array>;
  /** With these, `sums` is only the change since they were found, and there is no `cost`. */
  readonly oldClusters: Shared<Int32Array> | undefined;
}

const assignAndSum = defineAggregator(import.meta.url, 'kmeans.assignAndSum', {
  add({ features, weights, sketch }: PointBlock, { centres, starts, ...args }: PassArgs, context): Sums {
    const space = context.workspace(features.values);
    const mine = (all: Shared<Int32Array>): Int32Array =>
      context.read(all).subarray(starts[context.partition], starts[context.partition] + features.length);
    const old = args.oldClusters && mine(args.oldClusters);
    const sums = space.zeros(Float64Array, centres.values.length);
    const { clusters, distances } = new Centres(centres).nearest(space, features, {
      sketch,
      clustersOnly: old !== undefined,
      visit(chunk, start, found) {
        const end = start + chunk.length;
        addByGroup(space, sums, chunk, found, weights?.subarray(start, end), old?.subarray(start, end));
        context.checkAborted();
      },
    });
    mine(args.clusters).set(clusters);
    let cost = 0;
    if (!old)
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

/** The greatest squared distance between a centre and its counterpart. */
export function furthestMove({ length: k, size, values }: DenseRows, to: DenseRows): number {
  let furthest = 0;
  for (let j = 0; j < k; j++) {
    let move = 0;
    for (let at = j * size; at < (j + 1) * size; at++) move += (to.values[at] - values[at]) ** 2;
    furthest = Math.max(furthest, move);
  }
  return furthest;
}

/** Each cluster's mean, or its direction if `unit`. A centre with no rows, or no direction, stays. */
export function movedCentres({ centres, sums, weights }: Clustering, unit: boolean): DenseRows {
  const { length: k, size } = centres;
  const moved = centres.values.slice();
  for (let j = 0; j < k; j++) {
    const sum = sums.subarray(j * size, (j + 1) * size);
    const divisor = unit ? Math.sqrt(sum.reduce((squares, value) => squares + value * value, 0)) : weights[j];
    if (divisor > 0) for (let i = 0; i < size; i++) moved[j * size + i] = sum[i] / divisor;
  }
  return denseRows(k, size, moved);
}

/** The cost, less the rows' squared distances from `origin`, which do not depend on the clustering. */
function relativeCost({ centres, sums, weights }: Omit<Clustering, 'cost'>, origin: Float64Array): number {
  const { length: k, size, values } = centres;
  let cost = 0;
  for (let j = 0, at = 0; j < k; j++) {
    for (let i = 0; i < size; i++, at++) {
      const offset = values[at] - origin[i];
      cost += offset * (weights[j] * offset - 2 * (sums[at] - weights[j] * origin[i]));
    }
  }
  return cost;
}

/** Passes over the points. */
export class LloydPasses {
  readonly #points: Points;
  /** A pass writes the first and reads the second, so a task that is run again sees the same input. */
  readonly #clusters: Shared<Int32Array>[];

  /** `clusters` are two arrays of a cell a row. */
  constructor(points: Points, clusters: Shared<Int32Array>[]) {
    this.#points = points;
    this.#clusters = clusters;
  }

  /** The clustering around these centres, summed afresh. */
  async afresh(centres: DenseRows): Promise<Clustering> {
    const found = await this.#pass(centres, false);
    await this.#points.checkCost(found.cost);
    return { ...found, centres, peaks: found.weights };
  }

  /** The same, from the clustering that the last pass gave. Its cost is good enough only to report progress. */
  async after(last: Clustering, centres: DenseRows): Promise<Clustering> {
    const { sums, weights, counts } = await this.#pass(centres, true);
    const peaks = last.peaks.map((peak, j) => Math.max(peak, weights[j]));
    if (peaks.some((peak, j) => peak > MAX_SHRINKAGE * weights[j])) return this.afresh(centres);
    const next = { centres, sums: addArrays(last.sums, sums), weights, counts, peaks };
    const origin = centres.values.subarray(0, centres.size);
    return { ...next, cost: Math.max(0, last.cost + relativeCost(next, origin) - relativeCost(last, origin)) };
  }

  #pass(centres: DenseRows, changesOnly: boolean): Promise<Sums> {
    const { blocks, starts } = this.#points;
    const [clusters, oldClusters] = this.#clusters.reverse();
    return blocks.treeAggregate(assignAndSum, {
      centres,
      starts,
      clusters,
      oldClusters: changesOnly ? oldClusters : undefined,
    });
  }
}
