// The mean, median or mode of each of some columns.
import { defineAggregator, type DataFrame } from '@kindling/engine';
import { presentColumns, quantilesOf } from './quantiles.js';

const sums = defineAggregator(import.meta.url, 'feature.sums', {
  add: (columns: Float64Array[]) =>
    columns.map((values) => {
      let sum = 0;
      for (let i = 0; i < values.length; i++) sum += values[i];
      return { sum, count: values.length };
    }),
  merge: (left, right) => left.map(({ sum, count }, i) => ({ sum: sum + right[i].sum, count: count + right[i].count })),
});

/** Ascending values, each with how often it occurs. */
interface Runs {
  readonly values: Float64Array;
  readonly counts: Float64Array;
}

const NO_RUNS: Runs = { values: new Float64Array(0), counts: new Float64Array(0) };

/** The runs of both, with each value once. */
function mergeRuns(left: Runs, right: Runs): Runs {
  const total = left.values.length + right.values.length;
  const [values, counts] = [new Float64Array(total), new Float64Array(total)];
  let size = 0;
  for (let i = 0, j = 0; i + j < total;) {
    const fromLeft = j === right.values.length || (i < left.values.length && left.values[i] <= right.values[j]);
    const value = fromLeft ? left.values[i] : right.values[j];
    if (size === 0 || values[size - 1] !== value) values[size++] = value;
    counts[size - 1] += fromLeft ? left.counts[i++] : right.counts[j++];
  }
  return { values: values.slice(0, size), counts: counts.slice(0, size) };
}

const runs = defineAggregator(import.meta.url, 'feature.runs', {
  add: (columns: Float64Array[]): Runs[] =>
    columns.map((values) => mergeRuns({ values, counts: new Float64Array(values.length).fill(1) }, NO_RUNS)),
  merge: (left, right) => left.map((each, i) => mergeRuns(each, right[i])),
});

/** The least of the commonest values. */
function modeOf({ values, counts }: Runs): number | undefined {
  let best = 0;
  for (let i = 1; i < counts.length; i++) if (counts[i] > counts[best]) best = i;
  return values[best];
}

/** The statistic of each column's values other than null, NaN and `missing`; or nothing, if it has none. */
export async function typicalValues(
  df: DataFrame,
  names: readonly string[],
  statistic: 'mean' | 'median' | 'mode',
  missing: number,
): Promise<(number | undefined)[]> {
  const columns = presentColumns(df, names, missing, statistic !== 'mean');
  if (statistic === 'mode') return (await columns.treeAggregate(runs, undefined)).map(modeOf);
  if (statistic === 'median')
    return (
      await quantilesOf(
        columns,
        names.map(() => [0.5]),
      )
    ).map((found) => found?.[0]);
  return (await columns.treeAggregate(sums, undefined)).map(({ sum, count }) => (count > 0 ? sum / count : undefined));
}
