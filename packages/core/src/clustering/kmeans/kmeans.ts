import { defineTask, startsOf, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { denseRows, type DenseRows } from '@kindling/linalg';
import { ACCEPT, paramField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { inspectInstances, instancesOf, type Instances } from '../../prediction/instances.js';
import { unitRows, unusableFeatures } from '../unit-rows.js';
import { dropUnusedColumns } from '../used-columns.js';
import { LloydPasses, movedCentres, squaredMoves, type Totals } from './lloyd.js';
import { KMeansModel } from './model.js';
import { KMEANS_PARAMS } from './params.js';
import type { Points } from './points.js';
import { startingCentres } from './start.js';

/** What a checkpoint holds. */
interface State {
  readonly iteration: number;
  readonly centres: DenseRows;
  readonly converged: boolean;
}

const toUnitRows = defineTask(import.meta.url, 'kmeans.unitRows', (instances: Instances, name: string): Instances => ({
  ...instances,
  features: unitRows(instances.features, name),
}));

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
    const { numFeatures, partitionRows } = await inspectInstances(rows, df.schema, params, { features: 'any' });
    const narrow = await dropUnusedColumns(rows, numFeatures);
    using instances = await (
      cosine ? narrow.instances.mapPartitions(toUnitRows, params.featuresCol) : narrow.instances
    ).cache();
    const points: Points = {
      instances,
      size: narrow.size,
      starts: startsOf(partitionRows),
      // A bad value shows in the first cost, so only then are the values read to find its row.
      async checkCost(cost) {
        if (Number.isFinite(cost)) return;
        await inspectInstances(rows, df.schema, params);
        throw unusableFeatures(params.featuresCol);
      },
    };
    const { state, totals } = await this.#iterate(df, points, context);
    const centres = denseRows(state.centres.length, numFeatures, narrow.widen(state.centres.values));
    const figures = {
      numIter: state.iteration,
      trainingCost: totals.cost / (cosine ? 2 : 1),
      clusterSizes: Array.from(totals.counts),
    };
    return new KMeansModel({ centres, training: { df, ...figures } });
  }

  async #iterate(df: DataFrame, points: Points, context: FitContext): Promise<{ state: State; totals: Totals }> {
    const { maxIter, tol, distanceMeasure } = this.params;
    const cosine = distanceMeasure === 'cosine';
    let state = (await context.restore<State>()) ?? {
      iteration: 0,
      centres: await startingCentres(points, this.params),
      converged: false,
    };
    const cells = 2 * points.starts[points.starts.length - 1];
    using evenHints = df.session.allocate(Int32Array, cells);
    using oddHints = df.session.allocate(Int32Array, cells);
    const passes = new LloydPasses(points, [evenHints, oddHints]);
    let totals = await passes.run(state.centres);
    while (state.iteration < maxIter && !state.converged) {
      const centres = movedCentres(state.centres, totals, cosine);
      const furthest = squaredMoves(state.centres, centres).reduce((most, move) => Math.max(most, move));
      state = { iteration: state.iteration + 1, centres, converged: furthest <= (cosine ? 2 * tol : tol * tol) };
      if (furthest > 0) totals = await passes.run(centres);
      await context.offer(() => state);
      context.progress({ iteration: state.iteration, maxIterations: maxIter, loss: totals.cost / (cosine ? 2 : 1) });
    }
    return { state, totals };
  }
}
