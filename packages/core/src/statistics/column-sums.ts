// Column statistics of all partitions together.
import { defineAggregator } from '@kindling/engine';
import { extentsOf, mergeExtents, mergeMoments, momentsOf } from '@kindling/linalg';
import type { Instances } from '../prediction/instances.js';

/** Means and spreads. */
export const columnMoments = defineAggregator(import.meta.url, 'statistics.moments', {
  add: ({ features, weights }: Instances, _args: undefined, context) =>
    momentsOf(context.workspace(features.values), features, weights),
  merge: mergeMoments,
});

/** Ranges and magnitudes. */
export const columnExtents = defineAggregator(import.meta.url, 'statistics.extents', {
  add: ({ features, weights }: Instances, _args: undefined, context) =>
    extentsOf(context.workspace(features.values), features, weights),
  merge: mergeExtents,
});
