import { widthOf } from '../factors.js';
import type { Span } from '../ratings/shared-memory.js';

/** Multiply-adds in a task: a millisecond or two, so that executors finish together and an abort is seen soon. */
const TASK_WORK = 2 ** 25;
const MAX_TASKS = 2 ** 16;

/**
 * Cuts rows into spans of about equal work. Popularity is skewed, so that goes by ratings and not by rows.
 * The spans depend on the data alone.
 */
export function balanceRows(offsets: Int32Array, rank: number, exact: boolean): Span[] {
  const numRows = offsets.length - 1;
  const width = widthOf(rank);
  const perRating = width * (exact ? width / 2 + 16 : 12);
  const perRow = width * width * (exact ? width / 4 + 16 : 6);
  const workBefore = (row: number): number => offsets[row] * perRating + row * perRow;
  const share = Math.max(TASK_WORK, workBefore(numRows) / MAX_TASKS);
  const spans: Span[] = [];
  for (let start = 0; start < numRows; start = spans[spans.length - 1].end) {
    let [low, high] = [start + 1, numRows];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (workBefore(middle) - workBefore(start) < share) low = middle + 1;
      else high = middle;
    }
    spans.push({ start, end: low });
  }
  // The longest go first, so that no executor is left with one at the end.
  const isLong = ({ start, end }: Span): boolean => workBefore(end) - workBefore(start) > 2 * share;
  return [...spans.filter(isLong), ...spans.filter((span) => !isLong(span))];
}
