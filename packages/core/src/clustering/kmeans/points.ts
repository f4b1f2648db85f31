import { defineTask, type Dataset, type VectorColumn } from '@kindling/engine';
import { sketchOf, type Sketch } from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';
import { unitRows } from '../unit-rows.js';

/** One partition of the rows that KMeans works on: unit vectors, for cosine distance. */
export interface PointBlock {
  readonly features: VectorColumn;
  readonly weights: Float64Array | undefined;
  /** Present for dense rows. */
  readonly sketch: Sketch | undefined;
}

/** All of those rows, cached. */
export interface Points {
  readonly blocks: Dataset<PointBlock>;
  /** The position of each partition's first row. */
  readonly starts: readonly number[];
  /** Throws the right error if a sum of distances is not finite. */
  checkCost(cost: number): Promise<void>;
}

/** Readies a partition. `unitCol` names the column if its vectors are to be scaled to length 1. */
export const toPointBlock = defineTask(
  import.meta.url,
  'kmeans.points',
  (rows: Instances, unitCol: string | undefined, context): PointBlock => {
    const features = unitCol === undefined ? rows.features : unitRows(rows.features, unitCol);
    const space = context.workspace(features.values);
    return {
      features,
      weights: rows.weights,
      sketch: features.type === 'dense' ? sketchOf(space, features, { keep: true }) : undefined,
    };
  },
);
