import { applyFunction, defineColumnFunction, type Column, type DataFrame } from '@kindling/engine';
import { Centres, denseRowAt, denseRows, DenseVector, type DenseRows, type Vector } from '@kindling/linalg';
import { ModelError } from '../../persistence/errors.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { addColumn } from '../../pipeline/columns.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { RowRunner } from '../../pipeline/row-runner.js';
import { checkedVectors, vectorInput, type VectorInput } from '../../prediction/features.js';
import { unitRows, unusableFeatures } from '../unit-rows.js';
import { KMEANS_PARAMS } from './params.js';

/** How a fit went. */
export interface KMeansSummary {
  readonly k: number;
  readonly numIter: number;
  /** The weighted sum of each training row's squared Euclidean, or cosine, distance from its centre. */
  readonly trainingCost: number;
  /** How many training rows each centre has. */
  readonly clusterSizes: readonly number[];
  /** The training rows with their clusters. */
  readonly predictions: DataFrame;
}

interface KMeansData {
  readonly centres: DenseRows;
  readonly training?: Omit<KMeansSummary, 'k' | 'predictions'> & { readonly df: DataFrame };
}

interface SavedCentre {
  readonly clusterIdx: number;
  readonly clusterCenter: Vector;
}

const nearestCentre = defineColumnFunction(
  import.meta.url,
  'kmeans.nearestCentre',
  ({ centres, cosine, input }: { centres: DenseRows; cosine: boolean; input: VectorInput }) => {
    const finder = new Centres(cosine ? unitRows(centres, 'clusterCenter') : centres);
    return (inputs, context) => {
      const rows = checkedVectors(inputs[0], input);
      const space = context.workspace(rows.values);
      const { clusters, distances } = finder.nearest(space, cosine ? unitRows(rows, input.name) : rows);
      for (let row = 0; row < rows.length; row++) if (!(distances[row] < Infinity)) throw unusableFeatures(input.name);
      return { type: 'integer', length: rows.length, values: clusters.slice() };
    };
  },
);

/** The centres that KMeans found. */
export class KMeansModel extends Model<typeof KMEANS_PARAMS, KMeansData> {
  static {
    defineStage(this, {
      sparkClass: 'clustering.KMeansModel',
      doc: 'Gives each row the number of its nearest centre.',
      params: KMEANS_PARAMS,
    });
  }

  #predictor: RowRunner | undefined;

  /** @internal */
  static override async restore(saved: StageReader): Promise<KMeansModel> {
    const rows = await saved.rows<SavedCentre>(['clusterIdx', 'clusterCenter']);
    rows.sort((left, right) => left.clusterIdx - right.clusterIdx);
    const size = rows[0]?.clusterCenter.size;
    const fits = ({ clusterIdx, clusterCenter }: SavedCentre, i: number): boolean =>
      clusterIdx === i && clusterCenter.size === size && clusterCenter.values.every(Number.isFinite);
    if (rows.length === 0 || !rows.every(fits))
      throw saved.damaged('its centres are not finite vectors of one size, numbered from 0');
    const values = new Float64Array(rows.length * size);
    rows.forEach(({ clusterCenter }, i) => values.set(clusterCenter.toDense().values, i * size));
    return new KMeansModel({ centres: denseRows(rows.length, size, values) });
  }

  /** The centres, by cluster number. */
  get clusterCenters(): DenseVector[] {
    const { centres } = this.data;
    return Array.from({ length: centres.length }, (_, j) => new DenseVector(denseRowAt(centres, j)));
  }

  /** The size of the vectors that it was fitted on. */
  get numFeatures(): number {
    return this.data.centres.size;
  }

  /** Whether there is a `summary`. A loaded model has none. */
  get hasSummary(): boolean {
    return this.data.training !== undefined;
  }

  /** How the fit went. */
  get summary(): KMeansSummary {
    if (!this.data.training)
      throw new ModelError('A loaded KMeansModel has no training summary. Score it with ClusteringEvaluator.');
    const { df, ...figures } = this.data.training;
    return { k: this.params.k, ...figures, predictions: this.transform(df) };
  }

  /** The number of the centre nearest to one vector. */
  predict(features: Vector | readonly number[]): number {
    this.#predictor ??= new RowRunner(this, (df) => df.select(this.#clusterColumn(df).alias('cluster')));
    return this.#predictor.run({ [this.params.featuresCol]: features }).cluster as number;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const rows = this.clusterCenters.map((clusterCenter, clusterIdx): SavedCentre => ({ clusterIdx, clusterCenter }));
    await out.rows(
      [
        { name: 'clusterIdx', type: 'integer' },
        { name: 'clusterCenter', type: 'vector' },
      ],
      rows,
    );
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const column = this.#clusterColumn(df);
    return this.params.predictionCol ? addColumn(this, df, this.params.predictionCol, column) : df;
  }

  #clusterColumn(df: DataFrame): Column {
    const { centres } = this.data;
    const [features, input] = vectorInput(this, df.schema, 'featuresCol', centres.size);
    const cosine = this.params.distanceMeasure === 'cosine';
    const metadata = { attribute: { numCategories: centres.length } };
    return applyFunction(nearestCentre, { centres, cosine, input }, [features], { type: 'integer', metadata });
  }
}
