// What the executors add up for each class, as row-major tables of classes x features.
import { defineAggregator, type TaskContext } from '@kindling/engine';
import { addArrays, addByGroup, weightByGroup } from '@kindling/linalg';
import type { Instances } from '../../prediction/instances.js';
import { checkFeatures } from './feature-check.js';
import type { NaiveBayesType } from './params.js';

/** The size of the tables. */
export interface TableShape {
  readonly numClasses: number;
  readonly size: number;
}

function sumByClass(
  { features, labels, weights }: Instances,
  { numClasses, size }: TableShape,
  context: TaskContext,
): Float64Array {
  const space = context.workspace(features.values);
  const sums = space.zeros(Float64Array, numClasses * size);
  addByGroup(space, sums, features, new Int32Array(labels), weights);
  return sums;
}

/** The weighted sum of each feature. It checks the values on the way. */
export const featureSums = defineAggregator(import.meta.url, 'naiveBayes.sums', {
  add(instances: Instances, args: TableShape & { modelType: NaiveBayesType; name: string }, context): Float64Array {
    checkFeatures(instances.features, args.modelType, args.name);
    return sumByClass(instances, args, context);
  },
  merge: addArrays,
});

/** The weighted sum of squared distances from the class's mean. A second pass keeps large means from swamping it. */
export const squaredDeviations = defineAggregator(import.meta.url, 'naiveBayes.deviations', {
  add(
    { features, labels, weights }: Instances,
    { numClasses, size, means }: TableShape & { means: Float64Array },
  ): Float64Array {
    const squares = new Float64Array(means.length);
    const { length, values } = features;
    if (features.type === 'dense') {
      for (let row = 0; row < length; row++) {
        const [start, weight] = [labels[row] * size, weights ? weights[row] : 1];
        for (let i = 0; i < size; i++) squares[start + i] += weight * (values[row * size + i] - means[start + i]) ** 2;
      }
      return squares;
    }
    const { offsets, indices } = features;
    const stored = new Float64Array(means.length);
    for (let row = 0; row < length; row++) {
      const [start, weight] = [labels[row] * size, weights ? weights[row] : 1];
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        const cell = start + indices[at];
        squares[cell] += weight * (values[at] - means[cell]) ** 2;
        stored[cell] += weight;
      }
    }
    const totals = weightByGroup(numClasses, new Int32Array(labels), weights);
    return squares.map((sum, cell) => sum + (totals[Math.floor(cell / size)] - stored[cell]) * means[cell] ** 2);
  },
  merge: addArrays,
});
