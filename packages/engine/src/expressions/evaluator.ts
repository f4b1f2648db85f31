// What compiled expressions are made of.
import type { Batch, ColumnData } from '../columns/column-data.js';
import type { ColumnContext } from '../tasks/task.js';

/** What an expression needs besides its batch. */
export interface EvaluationContext {
  /** The position in the DataFrame of the batch's first row. It matters only where `usesPosition` is true. */
  readonly firstRow: number;
  readonly workspace: ColumnContext['workspace'];
}

/** A byte a row, 1 or 0. Absent means every row. */
export type Mask = Uint8Array | undefined;

/**
 * Computes a column. Rows outside `active` belong to another branch of a condition: their results are arbitrary,
 * and they must not raise an error.
 */
export type Evaluator = (batch: Batch, context: EvaluationContext, active?: Uint8Array) => ColumnData;

/** The rows in both masks. */
export function bothMasks(left: Mask, right: Mask): Mask {
  if (!left || !right || left === right) return left ?? right;
  const both = new Uint8Array(left.length);
  for (let row = 0; row < both.length; row++) both[row] = left[row] & right[row];
  return both;
}

/** Makes one row null, in a mask of its own, and gives that mask. `shared` is never changed. */
export function withNull(mask: Mask, shared: Mask, length: number, row: number): Uint8Array {
  const own = mask && mask !== shared ? mask : shared ? new Uint8Array(shared) : new Uint8Array(length).fill(1);
  own[row] = 0;
  return own;
}
