import type { KernelSpace } from '@kindling/linalg';
import type { BinLayout } from './layout.js';

const BUCKETS_PER_THRESHOLD = 4;

/**
 * A feature's thresholds, ready for the kernel. Equal buckets span them, and a guide gives the first threshold of each
 * bucket, so that a value is compared with only a few. `guide` and `thresholds` are addresses.
 */
export interface BinSearch {
  readonly guide: number;
  readonly low: number;
  readonly scale: number;
  readonly lastBucket: number;
  readonly thresholds: number;
  /** No bucket has as many as twice this many thresholds. */
  readonly half: number;
}

/** Prepares the search of the feature at `place`. */
export function binSearchOf(layout: BinLayout, place: number, space: KernelSpace): BinSearch {
  const edges = layout.edges.subarray(layout.starts[place], layout.starts[place + 1] - 1 - layout.hasMissing[place]);
  const count = layout.numCategories[place] > 0 ? 0 : edges.length;
  const lastBucket = BUCKETS_PER_THRESHOLD * count;
  const spread = lastBucket / (edges[count - 1] - edges[0]);
  const [low, scale] = spread > 0 && spread < Infinity ? [edges[0], spread] : [0, 0];
  const guide = space.empty(Uint16Array, lastBucket + 1);
  let most = 0;
  for (let bucket = 0, next = 0; bucket <= lastBucket; bucket++) {
    guide[bucket] = next;
    // The kernel does this very arithmetic, and takes NaN for the first bucket too.
    while (next < count && !(Math.min((edges[next] - low) * scale, lastBucket) >= bucket + 1)) next++;
    most = Math.max(most, next - guide[bucket]);
  }
  const reach = 2 ** Math.ceil(Math.log2(most + 1));
  const thresholds = space.empty(Float64Array, count + reach).fill(Infinity);
  thresholds.set(edges.subarray(0, count));
  return { guide: guide.byteOffset, low, scale, lastBucket, thresholds: thresholds.byteOffset, half: reach >> 1 };
}
