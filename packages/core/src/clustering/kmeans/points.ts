import type { Dataset } from '@kindling/engine';
import type { Instances } from '../../prediction/instances.js';

/** The cached rows that KMeans works on: unit vectors, for cosine distance. */
export interface Points {
  readonly instances: Dataset<Instances>;
  readonly size: number;
  /** The position of each partition's first row, and then the number of rows. */
  readonly starts: readonly number[];
  /** Throws the right error if a sum of distances is not finite. */
  checkCost(cost: number): Promise<void>;
}
