// Finds a column's distinct ids on the executors, and indexes them in ascending order.
import { defineAggregator, defineTask, takeRows } from '@kindling/engine';
import type { Batch, Dataset, Shared } from '@kindling/engine';
import { ascendingRows, asIds, type IdType } from '../ids/id-columns.js';
import { distinctIds, extendIndex, hashIds, indexIds, type IdColumn, type IdIndex } from '../ids/id-index.js';
import type { SharedMemory } from './shared-memory.js';
import type { IdRange } from './survey.js';

/** Ids are marked in a table of bytes while that takes no more than this for each rating. */
const MARKS_PER_RATING = 4;

/** One of a batch's columns of ids. */
export interface IdSource {
  readonly column: number;
  readonly name: string;
  readonly type: IdType;
}

/** The ids in a batch. */
export function idsIn(batch: Batch, { column, type, name }: IdSource): IdColumn {
  return asIds(batch.columns[column], type, name);
}

interface Marks {
  readonly marks: Shared<Uint8Array>;
  readonly min: number;
}

const clearMarks = defineTask(
  import.meta.url,
  'als.clearMarks',
  (marks: Shared<Uint8Array>, _: undefined, context): void => {
    context.read(marks).fill(0);
  },
);

// Tasks overlap here, but all write the same value.
const markIds = defineTask(import.meta.url, 'als.markIds', (batch: Batch, args: Marks & IdSource, context): void => {
  const marks = context.read(args.marks);
  const { values } = idsIn(batch, args) as Extract<IdColumn, { type: 'integer' }>;
  const { min } = args;
  for (let row = 0; row < values.length; row++) if (marks[values[row] - min] === 0) marks[values[row] - min] = 1;
});

const indexMarked = defineTask(
  import.meta.url,
  'als.indexMarked',
  ({ marks, min }: Marks, _: undefined, context): IdIndex => {
    const present = context.read(marks);
    let length = 0;
    for (let i = 0; i < present.length; i++) length += present[i];
    const values = new Int32Array(length);
    for (let i = 0, at = 0; at < length; i++) if (present[i] === 1) values[at++] = min + i;
    return indexIds({ type: 'integer', length, values });
  },
);

/** Distinct ids. A merged set keeps its hash table, so that the next merge need not build it again. */
type IdSet = Pick<IdIndex, 'ids'> & Partial<IdIndex>;

const unionOfIds = defineAggregator(import.meta.url, 'als.unionOfIds', {
  add: (batch: Batch, source: IdSource): IdSet => ({ ids: distinctIds(idsIn(batch, source)) }),
  merge: ({ ids, slots }: IdSet, right: IdSet): IdSet => extendIndex(slots ? { ids, slots } : hashIds(ids), right.ids),
});

const indexSorted = defineTask(import.meta.url, 'als.indexSorted', (ids: IdColumn): IdIndex =>
  indexIds(takeRows(ids, ascendingRows(ids)) as IdColumn),
);

/** The index of the ids in one column, which has `numRows` rows, no nulls, and the given range. */
export async function collectIds(
  memory: SharedMemory,
  batches: Dataset<Batch>,
  source: IdSource,
  { min, max }: IdRange,
  numRows: number,
): Promise<IdIndex> {
  const span = max - min + 1;
  if (span > Math.min(MARKS_PER_RATING * numRows, 2 ** 30)) {
    const { ids } = await batches.treeAggregate(unionOfIds, source);
    return (await memory.run([ids], indexSorted, undefined))[0];
  }
  using marks = memory.allocate(Uint8Array, span);
  await memory.run([marks], clearMarks, undefined);
  await batches.mapPartitions(markIds, { ...source, marks, min }).collect();
  return (await memory.run([{ marks, min }], indexMarked, undefined))[0];
}
