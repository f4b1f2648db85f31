import type { Batch } from '../columns/column-data.js';
import { batchFromRows } from '../columns/from-values.js';
import { sliceBatch } from '../columns/take.js';
import { Dataset } from '../datasets/dataset.js';
import { Job } from '../datasets/job.js';
import { FileError, throwIfAborted } from '../errors.js';
import { encode } from '../memory/packing.js';
import { discard, storePartition, type Stored } from '../memory/store.js';
import { PartitionSet } from '../scheduler/partition-set.js';
import { countsOf, defaultCounts, PARTITION_ROWS, regroup, totalOf } from './partitioning.js';
import { pickColumns } from './row-steps.js';
import type { Source, Splits } from './source.js';

/** Larger partitions are put together on the executors, so that the driver never holds one on its heap. */
const MAX_BATCH_ROWS = 4 * PARTITION_ROWS;

/** What to read of a source. */
export interface LoadRequest {
  readonly columns: readonly string[];
  /** The session's partition count, if it has one. */
  readonly partitions: number | undefined;
  /** Only this many rows are needed, and how they are partitioned does not matter. */
  readonly limit?: number;
}

async function readSplits(job: Job, { task, items, args, tentative }: Splits): Promise<PartitionSet | undefined> {
  const parts = Dataset.ofItems(job.scheduler, items as never[]).mapPartitions(task, args as never);
  using reading = new Job(job.scheduler, job.signal);
  try {
    return await reading.materialize(await parts.open(reading));
  } catch (error) {
    if (tentative && error instanceof FileError) return undefined;
    throw error;
  }
}

/** Copies a source's rows into shared memory. The caller disposes of them. */
export async function loadSource(job: Job, source: Source, request: LoadRequest): Promise<PartitionSet> {
  const { memory } = job.scheduler;
  const { columns, partitions, limit } = request;
  const { numRows: known } = source;
  const wanted = known === undefined ? PARTITION_ROWS : defaultCounts(known, partitions)[0];
  const batchRows = wanted > MAX_BATCH_ROWS ? PARTITION_ROWS : Math.max(1, wanted);
  if (source.split && known !== undefined && limit === undefined && columns.length > 0) {
    const splits = await source.split({ columns, batchRows, signal: job.signal });
    using batches = splits && (await readSplits(job, splits));
    if (batches) return await regroup(job, batches, defaultCounts(known, partitions));
  }
  const values: Stored[] = [];
  const keep = async (batch: Batch): Promise<void> => {
    job.scheduler.checkOpen();
    throwIfAborted(job.signal);
    values.push(await storePartition(memory, encode(pickColumns(batch, columns), 'A batch')));
  };
  let numWhole = 0;
  // Small pieces are joined as soon as they fill a partition, so that the data is never held twice.
  const joinPieces = async (): Promise<void> => {
    if (values.length - numWhole > 1) {
      using pieces = PartitionSet.adopting(memory, values.splice(numWhole));
      values.push(...(await regroup(job, pieces, [totalOf(countsOf(pieces))])).values);
    }
    numWhole = values.length;
  };
  let numRows = 0;
  try {
    const onlyCounting = columns.length === 0 && known !== undefined;
    const scan = onlyCounting
      ? [{ numRows: known, names: [], columns: [] }]
      : source.scan({ columns, batchRows, limit, signal: job.signal });
    for await (const batch of scan) {
      const needed = Math.min(batch.numRows, (limit ?? Infinity) - numRows);
      for (let start = 0; start < needed;) {
        const rows = Math.min(needed - start, batchRows - (numRows % batchRows));
        await keep(rows === batch.numRows ? batch : sliceBatch(batch, start, start + rows));
        start += rows;
        numRows += rows;
        if (numRows % batchRows === 0) await joinPieces();
      }
      if (numRows === limit) break;
    }
    if (values.length === 0) await keep(batchFromRows(source.fields, []));
  } catch (error) {
    discard(memory, values);
    throw error;
  }
  using batches = PartitionSet.adopting(memory, values);
  return limit === undefined ? await regroup(job, batches, defaultCounts(numRows, partitions)) : batches.retain();
}
