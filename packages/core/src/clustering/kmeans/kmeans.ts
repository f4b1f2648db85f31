import { startsOf, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { denseRows } from '@kindling/linalg';
import { ACCEPT, paramField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { inspectInstances, instancesOf } from '../../prediction/instances.js';
import { unusableFeatures } from '../unit-rows.js';
import { dropUnusedColumns } from '../used-columns.js';
import { furthestMove, LloydPasses, movedCentres, type Clustering } from './lloyd.js';
import { KMeansModel } from './model.js';
import { KMEANS_PARAMS } from './params.js';
import { toPointBlock, type Points } from './points.js';
import { startingCentres } from './start.js';

/** What a checkpoint holds. */
interface State {
  readonly iteration: number;
  readonly clustering: Clustering;
  readonly done: boolean;
}

/** Groups rows around `k` centres. */
export class KMeans extends Estimator<typeof KMEANS_PARAMS, KMeansModel> {
  static {
    defineStage(this, { sparkClass: 'clustering.KMeans', doc: 'Groups rows around k centres.', params: KMEANS_PARAMS });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { weightCol, predictionCol } = this.params;
    paramField(this, schema, 'featuresCol', ACCEPT.vectors);
    if (weightCol) paramField(this, schema, 'weightCol', ACCEPT.numbers);
    return predictionCol ? [{ name: predictionCol, type: 'integer' }] : [];
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<KMeansModel> {
    const { params } = this;
    const cosine = params.distanceMeasure === 'cosine';
    using rows = await instancesOf(df, params).cache();
    const { numRows, numFeatures, partitionRows } = await inspectInstances(rows, df.schema, params, {
      features: 'any',
    });
    const narrow = await dropUnusedColumns(rows, numFeatures);
    using blocks = await narrow.instances.mapPartitions(toPointBlock, cosine ? params.featuresCol : undefined).cache();
    const points: Points = {
      blocks,
      starts: startsOf(partitionRows),
      // A bad value shows in the first cost, so only then are the values read to find its row.
      async checkCost(cost) {
        if (Number.isFinite(cost)) return;
        await inspectInstances(rows, df.schema, params);
        throw unusableFeatures(params.featuresCol);
      },
    };
    using evenClusters = df.session.allocate(Int32Array, numRows);
    using oddClusters = df.session.allocate(Int32Array, numRows);
    const { iteration, clustering } = await this.#iterate(
      points,
      new LloydPasses(points, [evenClusters, oddClusters]),
      context,
    );
    const centres = denseRows(clustering.centres.length, numFeatures, narrow.widen(clustering.centres.values));
    const figures = {
      numIter: iteration,
      trainingCost: this.#costOf(clustering),
      clusterSizes: Array.from(clustering.counts),
    };
    return new KMeansModel({ centres, training: { df, ...figures } });
  }

  async #iterate(points: Points, passes: LloydPasses, context: FitContext): Promise<State> {
    const { maxIter, tol, distanceMeasure } = this.params;
    const cosine = distanceMeasure === 'cosine';
    const restored = await context.restore<State>();
    // A resumed fit needs this pass for each row's cluster, but goes on from the sums that it had, rounding and all.
    const first = await passes.afresh(restored?.clustering.centres ?? (await startingCentres(points, this.params)));
    let state = restored ?? { iteration: 0, clustering: first, done: maxIter === 0 };
    while (!state.done) {
      const [iteration, last, centres] = [
        state.iteration + 1,
        state.clustering,
        movedCentres(state.clustering, cosine),
      ];
      const done = iteration === maxIter || furthestMove(last.centres, centres) <= (cosine ? 2 * tol : tol * tol);
      state = { iteration, clustering: await (done ? passes.afresh(centres) : passes.after(last, centres)), done };
      await context.offer(() => state);
      context.progress({ iteration, maxIterations: maxIter, loss: this.#costOf(state.clustering) });
    }
    return state;
  }

  #costOf({ cost }: Clustering): number {
    return this.params.distanceMeasure === 'cosine' ? cost / 2 : cost;
  }
}
