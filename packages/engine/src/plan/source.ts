import type { Batch } from '../columns/column-data.js';
import type { Task } from '../tasks/task.js';
import type { Field } from '../types/data-type.js';

/** What the planner asks of a source for one action. */
export interface ScanRequest {
  /** The columns that the action uses, in the source's order. With none, batches still count their rows. */
  readonly columns: readonly string[];
  /** Batches of exactly this many rows, but for the last, become partitions with no regrouping. */
  readonly batchRows: number;
  /** No more rows than this are needed, so the source may stop early. */
  readonly limit?: number;
  readonly signal?: AbortSignal;
}

/** A recipe for each partition of a source: `task` turns an item into a batch of the requested columns. */
export interface Splits {
  readonly task: Task<never, never, Batch>;
  /** At least one. */
  readonly items: readonly unknown[];
  readonly args: unknown;
  /** A FileError from the task means only that `scan` must read the rows, or say what is wrong with them. */
  readonly tentative?: boolean;
}

/** Rows from outside the engine. Each action scans them again, unless the DataFrame is cached. */
export interface Source {
  /** A few words for plans and logs, such as `csv flights.csv`. */
  readonly description: string;
  readonly fields: readonly Field[];
  /** The number of rows, if it is known without a scan. */
  readonly numRows?: number;
  /** Yields the rows in order. Each batch is copied before the next is asked for, so its buffers may be reused. */
  scan(request: ScanRequest): AsyncIterable<Batch> | Iterable<Batch>;
  /** Lets executors read the rows themselves, in partitions of `batchRows`. It needs `numRows`, and may decline. */
  split?(request: ScanRequest): Promise<Splits | undefined>;
}
