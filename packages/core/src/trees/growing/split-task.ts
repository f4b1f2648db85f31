import { defineTask } from '@kindling/engine';
import { BlockWork } from './block-work.js';
import type { GrowerArgs, GrowerBlock } from './plan.js';
import type { BinRule } from './split.js';

/** A node whose histogram is wanted. */
interface ScanOrder {
  readonly partial: number;
  /** The only features to scan. */
  readonly places: readonly number[] | undefined;
}

/** A node whose rows are to be split, and which of its children are then scanned. */
export interface SplitOrder {
  readonly rule: BinRule;
  readonly depth: number;
  readonly scans: readonly (ScanOrder | undefined)[];
}

interface SplitArgs extends GrowerArgs {
  readonly orders: readonly SplitOrder[];
  /** For each order and each block, the start and the number of the node's rows. */
  readonly ranges: Int32Array;
}

/** Splits the rows of some nodes in one block, and scans their children. Gives how many rows went left in each. */
export const splitNodes = defineTask(import.meta.url, 'trees.split', (block: GrowerBlock, args: SplitArgs, context) => {
  const work = new BlockWork(block, args, context);
  return args.orders.map(({ rule, depth, scans: [left, right] }, i) => {
    const at = 2 * (i * context.numPartitions + context.partition);
    const [start, count] = [args.ranges[at], args.ranges[at + 1]];
    if (count === 0) return 0;
    const numLeft = work.split(rule, depth, start, count);
    if (left && numLeft > 0) work.scan(left.partial, left.places, depth + 1, start, numLeft);
    if (right && numLeft < count) work.scan(right.partial, right.places, depth + 1, start + numLeft, count - numLeft);
    return numLeft;
  });
});
