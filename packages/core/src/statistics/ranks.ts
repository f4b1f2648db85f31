// Ranks, for Spearman's correlation. Partitions write their values into one shared array a column at a time; a task
// for each column ranks it into a second array; and the partitions read their rows back.
import { defineTask, denseColumn, startsOf, toDenseColumn } from '@kindling/engine';
import type { CachedDataset, Session, Shared } from '@kindling/engine';
import { descendingOrder } from '../evaluation/score-tally.js';
import type { Instances } from '../prediction/instances.js';
import type { VectorRows } from './vector-rows.js';

/** A column-major table of all the rows. */
interface Table {
  readonly cells: Shared<Float64Array>;
  readonly starts: readonly number[];
  readonly numRows: number;
  readonly size: number;
}

const writeColumns = defineTask(
  import.meta.url,
  'statistics.writeColumns',
  ({ features }: Instances, table: Table, context) => {
    const { length, size, values } = toDenseColumn(features);
    const cells = context.read(table.cells);
    for (let col = 0; col < size; col++) {
      const start = col * table.numRows + table.starts[context.partition];
      for (let row = 0; row < length; row++) cells[start + row] = values[row * size + col];
    }
  },
);

/** The mean rank of each value among them all. A column that holds NaN has no ranks. */
function rankInto(ranks: Float64Array, values: Float64Array): void {
  if (values.includes(NaN)) return void ranks.fill(NaN);
  const order = descendingOrder(values);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    for (let at = first; at < end; at++) ranks[order[at]] = order.length - (first + end - 1) / 2;
  }
}

const rankColumn = defineTask(
  import.meta.url,
  'statistics.rankColumn',
  (col: number, { cells, ranks, numRows }: Table & { ranks: Shared<Float64Array> }, context) => {
    const of = (all: Shared<Float64Array>): Float64Array =>
      context.read(all).subarray(col * numRows, (col + 1) * numRows);
    rankInto(of(ranks), of(cells));
  },
);

const readRows = defineTask(
  import.meta.url,
  'statistics.readRows',
  (rows: Instances, table: Table, context): Instances => {
    const { size, numRows, starts } = table;
    const { length } = rows.features;
    const [cells, values] = [context.read(table.cells), context.workspace().output(Float64Array, length * size)];
    for (let col = 0; col < size; col++) {
      const start = col * numRows + starts[context.partition];
      for (let row = 0; row < length; row++) values[row * size + col] = cells[start + row];
    }
    return { ...rows, features: denseColumn(length, size, values) };
  },
);

/** The rows with each value replaced by its rank in its column. Ties share their mean rank. */
export async function rankedRows(session: Session, rows: VectorRows): Promise<CachedDataset<Instances>> {
  const { instances, numRows, numFeatures: size, partitionRows } = rows;
  using cells = session.allocate(Float64Array, numRows * size);
  using ranks = session.allocate(Float64Array, numRows * size);
  const table = { cells, starts: startsOf(partitionRows), numRows, size };
  await instances.mapPartitions(writeColumns, table).collect();
  const columns = Array.from({ length: size }, (_, col) => col);
  if (size > 0)
    await instances
      .parallelize(columns)
      .mapPartitions(rankColumn, { ...table, ranks })
      .collect();
  return await instances.mapPartitions(readRows, { ...table, cells: ranks }).cache();
}
