// The silhouette, in three passes and with no pairs of rows: a row's mean squared distance from a cluster's rows is
// its squared distance from their mean, plus their own mean squared distance from it.
import { defineAggregator, defineTask, quote, type DataFrame, type Schema, type TaskContext } from '@kindling/engine';
import { addArrays, addByGroup, Centres, DataError, denseRows, weightByGroup, type DenseRows } from '@kindling/linalg';
import { param } from '../params/param-spec.js';
import { shared } from '../params/shared-params.js';
import { ACCEPT, paramField } from '../pipeline/columns.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { defineStage } from '../pipeline/registry.js';
import { inspectInstances, instancesOf, type Instances } from '../prediction/instances.js';
import { unitRows, unusableFeatures } from './unit-rows.js';
import { dropUnusedColumns } from './used-columns.js';

const PARAMS = {
  featuresCol: shared.featuresCol,
  predictionCol: param.string("The column of each row's cluster.", { default: 'prediction' }),
  weightCol: shared.weightCol,
  metricName: param.oneOf(['silhouette'])('The metric.', { default: 'silhouette' }),
  distanceMeasure: param.oneOf(['squaredEuclidean', 'cosine'])('How distance is measured.', {
    default: 'squaredEuclidean',
  }),
};

/** Rows whose clusters are numbered from 0. */
interface Members extends Omit<Instances, 'labels'> {
  readonly clusters: Int32Array;
}

interface Clusters {
  readonly means: DenseRows;
  readonly weights: Float64Array;
  /** The mean squared distance of each cluster's rows from their mean. */
  readonly spreads: Float64Array;
}

const findClusters = defineAggregator(import.meta.url, 'silhouette.clusters', {
  add: ({ labels, weights }: Instances, _args: undefined) => [
    ...new Set(weights ? labels.filter((_, row) => weights[row] > 0) : labels),
  ],
  merge: (left, right) => [...new Set([...left, ...right])],
});

const toMembers = defineTask(
  import.meta.url,
  'silhouette.members',
  (
    { features, labels, weights }: Instances,
    { ids, unitCol }: { ids: number[]; unitCol: string | undefined },
  ): Members => {
    const numbers = new Map(ids.map((id, number) => [id, number]));
    const clusters = new Int32Array(labels.length);
    // Only a row of weight 0 can be in no cluster, and where it goes does not matter.
    for (let row = 0; row < labels.length; row++) clusters[row] = numbers.get(labels[row]) ?? 0;
    return { features: unitCol === undefined ? features : unitRows(features, unitCol), weights, clusters };
  },
);

const sumClusters = defineAggregator(import.meta.url, 'silhouette.sums', {
  add({ features, weights, clusters }: Members, { k, size }: { k: number; size: number }, context) {
    const space = context.workspace(features.values);
    const sums = space.zeros(Float64Array, k * size);
    addByGroup(space, sums, features, clusters, weights);
    return { sums, weights: weightByGroup(k, clusters, weights) };
  },
  merge: (left, right) => ({ sums: addArrays(left.sums, right.sums), weights: addArrays(left.weights, right.weights) }),
});

/** Visits each row's squared distances from the means, which start at `distances[at]`. */
function forEachRow(
  { features, weights, clusters }: Members,
  means: DenseRows,
  context: TaskContext,
  visit: (distances: Float64Array, at: number, cluster: number, weight: number) => void,
): void {
  new Centres(means).forEachDistanceChunk(context.workspace(features.values), features, (distances, start, count) => {
    context.checkAborted();
    for (let i = 0; i < count; i++)
      visit(distances, i * means.length, clusters[start + i], weights ? weights[start + i] : 1);
  });
}

const sumSpreads = defineAggregator(import.meta.url, 'silhouette.spreads', {
  add(members: Members, means: DenseRows, context): Float64Array {
    const sums = new Float64Array(means.length);
    forEachRow(
      members,
      means,
      context,
      (distances, at, cluster, weight) => (sums[cluster] += weight * distances[at + cluster]),
    );
    return sums;
  },
  merge: addArrays,
});

const sumSilhouettes = defineAggregator(import.meta.url, 'silhouette.scores', {
  add(members: Members, { means, weights, spreads }: Clusters, context): number {
    let sum = 0;
    forEachRow(members, means, context, (distances, at, cluster, weight) => {
      const companions = weights[cluster] - weight;
      if (companions === 0) return;
      const own = ((distances[at + cluster] + spreads[cluster]) * weights[cluster]) / companions;
      let other = Infinity;
      for (let j = 0; j < spreads.length; j++)
        if (j !== cluster) other = Math.min(other, distances[at + j] + spreads[j]);
      if (own !== other) sum += (weight * (other - own)) / Math.max(own, other);
    });
    return sum;
  },
  merge: (left, right) => left + right,
});

/** Scores a clustering by its mean silhouette, from -1 to 1. */
export class ClusteringEvaluator extends Evaluator<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'evaluation.ClusteringEvaluator',
      doc: 'Scores a clustering by its mean silhouette, from -1 to 1.',
      params: PARAMS,
    });
  }

  /** @internal */
  checkSchema(schema: Schema): void {
    paramField(this, schema, 'featuresCol', ACCEPT.vectors);
    paramField(this, schema, 'predictionCol', ACCEPT.numbers);
    if (this.params.weightCol) paramField(this, schema, 'weightCol', ACCEPT.numbers);
  }

  /** @internal */
  protected async measure(df: DataFrame): Promise<number> {
    const { featuresCol, predictionCol, weightCol, distanceMeasure } = this.params;
    const columns = { featuresCol, labelCol: predictionCol, weightCol };
    using rows = await instancesOf(df, columns).cache();
    const { numFeatures, totalWeight } = await inspectInstances(rows, df.schema, columns);
    const ids = (await rows.treeAggregate(findClusters, undefined)).sort((a, b) => a - b);
    const k = ids.length;
    if (k < 2)
      throw new DataError(`Column ${quote(predictionCol)} holds one cluster, and a silhouette needs at least two.`);
    const { instances, size } = await dropUnusedColumns(rows, numFeatures);
    const unitCol = distanceMeasure === 'cosine' ? featuresCol : undefined;
    using members = await instances.mapPartitions(toMembers, { ids, unitCol }).cache();
    const { sums, weights } = await members.treeAggregate(sumClusters, { k, size });
    const means = denseRows(
      k,
      size,
      sums.map((sum, at) => sum / weights[Math.floor(at / size)]),
    );
    const spreads = (await members.treeAggregate(sumSpreads, means)).map((sum, j) => sum / weights[j]);
    if (!spreads.every(Number.isFinite)) throw unusableFeatures(featuresCol);
    return (await members.treeAggregate(sumSilhouettes, { means, weights, spreads })) / totalWeight;
  }
}
