// Lays ratings out twice in shared memory, by user and by item, with ids replaced by their positions.
import { col, defineTask } from '@kindling/engine';
import type { Batch, Broadcast, DataFrame, Dataset, Shared, TaskContext } from '@kindling/engine';
import { MemoryError } from '@kindling/linalg';
import type { IdType } from '../ids/id-columns.js';
import { locateIds, type IdIndex } from '../ids/id-index.js';
import type { RatingRows } from '../training/row-solver.js';
import { collectIds, idsIn, type IdSource } from './collect-ids.js';
import { groupByKey } from './group-by-key.js';
import { evenSpans, type SharedMemory, type Span } from './shared-memory.js';
import { ratingsOf, surveyRatings } from './survey.js';

/** One array of them must fit in an arena. */
const MAX_RATINGS = 1_000_000_000;

/** `RatingRows` in shared memory. */
export type SharedRows = { readonly [Part in keyof RatingRows]: Broadcast<RatingRows[Part]> };

/** The rows, in a task. */
export function readRows(rows: SharedRows, context: TaskContext): RatingRows {
  return {
    offsets: context.read(rows.offsets),
    indices: context.read(rows.indices),
    ratings: context.read(rows.ratings),
  };
}

/** The ratings of each user, or of each item. */
export interface RatingSide {
  readonly index: IdIndex;
  readonly rows: SharedRows;
}

interface Encoding {
  /** Where each partition starts. */
  readonly starts: Float64Array;
  readonly sides: readonly (IdSource & { index: IdIndex; positions: Shared<Int32Array> })[];
  readonly ratings?: Shared<Float32Array>;
}

const encodeBatch = defineTask(import.meta.url, 'als.encode', (batch: Batch, args: Encoding, context): void => {
  const start = args.starts[context.partition];
  const end = start + batch.numRows;
  for (const side of args.sides)
    locateIds(side.index, idsIn(batch, side), context.read(side.positions).subarray(start, end));
  if (!args.ratings) return;
  const target = context.read(args.ratings).subarray(start, end);
  if (batch.columns.length === 2) return void target.fill(1);
  const values = ratingsOf(batch.columns[2]);
  for (let row = 0; row < values.length; row++) target[row] = values[row];
});

/** Writes the positions of the ids in each column, -1 for unknown ones, and the ratings if there is room for them. */
export async function encodeRatings(
  memory: SharedMemory,
  batches: Dataset<Batch>,
  sizes: readonly number[],
  sides: readonly (IdSource & { index: IdIndex })[],
  ratings?: Broadcast<Float32Array>,
): Promise<Broadcast<Int32Array>[]> {
  const starts = new Float64Array(sizes.length + 1);
  for (const [i, size] of sizes.entries()) starts[i + 1] = starts[i] + size;
  const placed = sides.map((side) => ({ ...side, positions: memory.allocate(Int32Array, starts[sizes.length]) }));
  await batches.mapPartitions(encodeBatch, { starts, sides: placed, ratings }).collect();
  return placed.map((side) => side.positions);
}

const fillRowNumbers = defineTask(
  import.meta.url,
  'als.fillRowNumbers',
  ({ start, end }: Span, args: { offsets: Shared<Int32Array>; target: Shared<Int32Array> }, context): void => {
    const [offsets, target] = [context.read(args.offsets), context.read(args.target)];
    for (let row = start; row < end; row++) for (let at = offsets[row]; at < offsets[row + 1]; at++) target[at] = row;
  },
);

async function encodeFrame(
  memory: SharedMemory,
  df: DataFrame,
  names: readonly string[],
): Promise<{ indexes: IdIndex[]; positions: Broadcast<Int32Array>[]; ratings: Broadcast<Float32Array> }> {
  using batches = await df
    .select(...names.map((name, i) => col(name).alias(`c${i}`)))
    .partitions()
    .cache();
  const { sizes, ranges } = await surveyRatings(batches, names);
  const count = sizes.reduce((sum, size) => sum + size);
  if (count > MAX_RATINGS) {
    throw new MemoryError(
      `ALS takes at most ${MAX_RATINGS} ratings on one machine, not ${count}. Sample them, or use a cluster.`,
    );
  }
  const sides = [];
  for (const [column, range] of ranges.entries()) {
    const name = names[column];
    const wide: IdType = df.schema.field(name).type === 'string' ? 'string' : 'long';
    const source: IdSource = { column, name, type: Number.isFinite(range.max) ? 'integer' : wide };
    sides.push({ ...source, index: await collectIds(memory, batches, source, range, count) });
  }
  const ratings = memory.allocate(Float32Array, count);
  const positions = await encodeRatings(memory, batches, sizes, sides, ratings);
  return { indexes: sides.map((side) => side.index), positions, ratings };
}

/** Lays out the columns `names`: user, item and rating. Without the last, every rating is 1. */
export async function layOutRatings(
  memory: SharedMemory,
  df: DataFrame,
  names: readonly string[],
): Promise<{ users: RatingSide; items: RatingSide }> {
  const { indexes, positions, ratings } = await encodeFrame(memory, df, names);
  const [numUsers, numItems] = indexes.map((index) => index.ids.length);
  const [users, items] = positions;
  const { length } = ratings.value;
  const byUser = { indices: memory.allocate(Int32Array, length), ratings: memory.allocate(Float32Array, length) };
  // The arrays in the input's order are then free to take the second layout, which has each item's users ascending.
  const byItem = { indices: items, ratings };
  const userOffsets = await groupByKey(memory, users, numUsers, byItem, byUser);
  await memory.run(evenSpans(numUsers, length / 2 ** 18), fillRowNumbers, { offsets: userOffsets, target: users });
  const itemOffsets = await groupByKey(memory, byUser.indices, numItems, { ...byUser, indices: users }, byItem);
  users.unpersist();
  return {
    users: { index: indexes[0], rows: { ...byUser, offsets: userOffsets } },
    items: { index: indexes[1], rows: { ...byItem, offsets: itemOffsets } },
  };
}
