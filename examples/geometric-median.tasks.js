// The executors' half of geometric-median.js. Executors import this module, so it must not create a session.
import { columnOf, defineAggregator, defineTask, doublesOf } from 'kindling-ml';

/** A partition as one array for each column, which is all that the iterations need. */
export const toPoints = defineTask(import.meta.url, 'toPoints', (batch) =>
  batch.names.map((name) => doublesOf(columnOf(batch, name))),
);

/** One step of Weiszfeld's method: the sum of the points, each weighted by one over its distance from the centre. */
export const pull = defineAggregator(import.meta.url, 'pull', {
  add(columns, broadcastCentre, context) {
    const centre = context.read(broadcastCentre);
    const total = { sum: new Float64Array(centre.length), weight: 0, distance: 0 };
    for (let row = 0; row < columns[0].length; row++) {
      let squared = 0;
      for (let j = 0; j < centre.length; j++) squared += (columns[j][row] - centre[j]) ** 2;
      // A row with a missing value has no distance.
      if (Number.isNaN(squared)) continue;
      const weight = 1 / Math.max(Math.sqrt(squared), 1e-12);
      for (let j = 0; j < centre.length; j++) total.sum[j] += weight * columns[j][row];
      total.weight += weight;
      total.distance += Math.sqrt(squared);
    }
    return total;
  },
  merge: (left, right) => ({
    sum: left.sum.map((value, j) => value + right.sum[j]),
    weight: left.weight + right.weight,
    distance: left.distance + right.distance,
  }),
});
