// Steps that may make several rows of one. They fuse with their neighbours.
import { PositionalRandom, type Seed } from '@kindling/linalg';
import { columnOf } from '../columns/access.js';
import { checkItemCount, type ArrayColumn, type Batch } from '../columns/column-data.js';
import { takeBatch, takeRows } from '../columns/take.js';
import { defineTask } from '../tasks/task.js';

/** Each row's number, `counts[row]` times over. */
function repeated(counts: Int32Array): Int32Array {
  const total = counts.reduce((sum, count) => sum + count, 0);
  checkItemCount(total);
  const rows = new Int32Array(total);
  for (let row = 0, at = 0; row < counts.length; row++) for (let left = counts[row]; left > 0; left--) rows[at++] = row;
  return rows;
}

/** The Poisson law's cumulative probabilities, far into its tail. Logarithms keep a large mean from underflowing. */
function poissonTable(mean: number): Float64Array {
  const table = new Float64Array(Math.ceil(mean + 12 * Math.sqrt(mean) + 20));
  let [logMass, total] = [-mean, 0];
  for (let k = 0; k < table.length; k++) {
    table[k] = total += Math.exp(logMass);
    logMass += Math.log(mean / (k + 1));
  }
  return table.fill(1, -1);
}

interface ResampleArgs {
  readonly fraction: number;
  readonly seed: Seed;
  readonly firstRows: readonly number[];
}

/** Samples a partition with replacement. */
export const resampleRows = defineTask(
  import.meta.url,
  'resample',
  (batch: Batch, args: ResampleArgs, { partition }) => {
    const [random, table, counts] = [
      new PositionalRandom(args.seed),
      poissonTable(args.fraction),
      new Int32Array(batch.numRows),
    ];
    for (let row = 0; row < counts.length; row++) {
      const draw = random.uniform(args.firstRows[partition] + row);
      while (draw >= table[counts[row]]) counts[row]++;
    }
    return takeBatch(batch, repeated(counts));
  },
);

/** Makes a row of each item of an array column, and keeps the columns `names`. */
export const explodeRows = defineTask(
  import.meta.url,
  'explode',
  (batch: Batch, { column, names }: { column: string; names: readonly string[] }): Batch => {
    const { offsets, items, valid } = columnOf(batch, column) as ArrayColumn;
    const rows = repeated(offsets.subarray(1).map((end, row) => (valid?.[row] === 0 ? 0 : end - offsets[row])));
    const positions = new Int32Array(rows.length);
    for (let i = 0; i < rows.length; i++)
      positions[i] = i > 0 && rows[i] === rows[i - 1] ? positions[i - 1] + 1 : offsets[rows[i]];
    const columns = names.map((name) =>
      name === column ? takeRows(items, positions) : takeRows(columnOf(batch, name), rows),
    );
    return { numRows: rows.length, names, columns };
  },
);
