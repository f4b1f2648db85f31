// Exact quantiles of distributed columns. Executors sort their partitions once and keep them. The driver then halves
// a range of values for each quantile, asking only how many values lie at or below a point, until one value is left.
import {
  col,
  defineAggregator,
  defineTask,
  doublesOf,
  type Batch,
  type DataFrame,
  type Dataset,
  type TaskContext,
} from '@kindling/engine';
import { sortDoubles } from '@kindling/linalg';

/** Each column's values in one partition, without null, NaN and `missing`, in ascending order if `sorted`. */
const presentValues = defineTask(
  import.meta.url,
  'feature.presentValues',
  (
    { columns }: Batch,
    { missing, sorted }: { missing: number; sorted: boolean },
    context: TaskContext,
  ): Float64Array[] =>
    columns.map((column) => {
      const values = doublesOf(column);
      const space = context.workspace();
      const present = sorted ? space.output(Float64Array, values.length) : new Float64Array(values.length);
      let count = 0;
      for (let i = 0; i < values.length; i++) {
        // Adding 0 turns -0 into 0.
        if (!Number.isNaN(values[i]) && values[i] !== missing) present[count++] = values[i] + 0;
      }
      return sorted ? sortDoubles(space, present.subarray(0, count)) : present.subarray(0, count);
    }),
);

/** The values of some columns that are not null, NaN or `missing`: an array for each column in each partition. */
export function presentColumns(
  df: DataFrame,
  names: readonly string[],
  missing: number,
  sorted: boolean,
): Dataset<Float64Array[]> {
  const selected = df.select(...names.map((name, i) => col(name).alias(String(i))));
  return selected.partitions().mapPartitions(presentValues, { missing, sorted });
}

interface Probe {
  readonly column: number;
  readonly point: number;
}

/** How many values are at or below a point, and the nearest values on that side and the other. */
interface Answer {
  readonly count: number;
  readonly below: number;
  readonly above: number;
}

const probe = defineAggregator(import.meta.url, 'feature.probe', {
  add: (columns: Float64Array[], probes: readonly Probe[]): Answer[] =>
    probes.map(({ column, point }) => {
      const values = columns[column];
      let [count, end] = [0, values.length];
      while (count < end) {
        const middle = (count + end) >>> 1;
        if (values[middle] <= point) count = middle + 1;
        else end = middle;
      }
      return { count, below: values[count - 1] ?? -Infinity, above: values[count] ?? Infinity };
    }),
  merge: (left, right) =>
    left.map(({ count, below, above }, i) => ({
      count: count + right[i].count,
      below: Math.max(below, right[i].below),
      above: Math.min(above, right[i].above),
    })),
});

/** A point from `low` up to, but not at, `high`. */
function between(low: number, high: number): number {
  const middle = low / 2 + Math.min(high, Number.MAX_VALUE) / 2;
  return middle >= low && middle < high ? middle : low;
}

/** For each sorted column and each of its shares q, the value of rank ceil(q n); or nothing, if it has no values. */
export async function quantilesOf(
  sorted: Dataset<Float64Array[]>,
  shares: readonly (readonly number[])[],
): Promise<(number[] | undefined)[]> {
  using cached = await sorted.cache();
  const totals = await cached.treeAggregate(
    probe,
    shares.map((_, column) => ({ column, point: Infinity })),
  );
  const searches = shares.map((wanted, column) => {
    const { count, below: high } = totals[column];
    return wanted.map((share) => ({ column, rank: Math.max(1, Math.ceil(share * count)), low: -Infinity, high }));
  });
  for (let open = searches.flat(); (open = open.filter(({ low, high }) => low < high)).length > 0;) {
    const answers = await cached.treeAggregate(
      probe,
      open.map(({ column, low, high }) => ({ column, point: between(low, high) })),
    );
    open.forEach((search, i) => {
      if (answers[i].count >= search.rank) search.high = answers[i].below;
      else search.low = answers[i].above;
    });
  }
  return searches.map((found, column) => (totals[column].count > 0 ? found.map(({ high }) => high) : undefined));
}
