// One pass that tells what each column holds: for `describe`, and for `train` to decide what to do with it.
import { backendOf } from '@kindling/core';
import {
  defineAggregator,
  doublesOf,
  encodeDictionary,
  takeRows,
  type Batch,
  type BytesColumn,
  type ColumnData,
  type DataFrame,
  type Field,
} from '@kindling/engine';

/** Past this many distinct values, a column's values are no longer listed. */
export const MAX_DISTINCT = 20_000;

interface Tally {
  /** Rows with a value. NaN is not one. */
  readonly present: number;
  readonly missing: number;
  /** Of numbers, booleans (0 and 1), dates (days) and timestamps (microseconds). */
  readonly min: number;
  readonly max: number;
  readonly sum: number;
  readonly isWhole: boolean;
  /** The rows with a value that `counts` and `words` cover. */
  readonly sampled: number;
  readonly words: number;
  /** The sampled rows of each distinct value, unless they are too many, have no order, or are sampled fractions. */
  readonly counts: readonly (readonly [value: string | number, rows: number])[] | undefined;
}

/** What one column holds. */
export interface ColumnProfile extends Tally, Field {}

const NOTHING = { min: Infinity, max: -Infinity, sum: 0, isWhole: true, sampled: 0, words: 0, counts: undefined };

function tallyText(column: BytesColumn, stride: number): Partial<Tally> {
  const rows = (): Int32Array => Int32Array.from({ length: Math.ceil(column.length / stride) }, (_, i) => i * stride);
  const { values, codes } = encodeDictionary(stride === 1 ? column : (takeRows(column, rows()) as BytesColumn));
  const totals = new Float64Array(values.length);
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) totals[codes[i]]++;
  const counts = values.map((value, i) => [value, totals[i]] as const);
  return {
    sampled: totals.reduce((sum, total) => sum + total, 0),
    words: counts.reduce((sum, [value, total]) => sum + total * value.split(' ').length, 0),
    counts: counts.length > MAX_DISTINCT ? undefined : counts,
  };
}

function tallyNumbers(values: Float64Array, stride: number): Partial<Tally> {
  let [present, min, max, sum, isWhole, sampled] = [0, Infinity, -Infinity, 0, true, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    present++;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
    if (value !== Math.floor(value)) isWhole = false;
  }
  // A sample only serves to find ids and categories, which fractions are not.
  const seen = stride === 1 || isWhole ? new Map<number, number>() : undefined;
  for (let row = 0; row < values.length; row += stride) {
    if (Number.isNaN(values[row])) continue;
    sampled++;
    if (seen && seen.size <= MAX_DISTINCT) seen.set(values[row], (seen.get(values[row]) ?? 0) + 1);
  }
  const counts = seen && seen.size <= MAX_DISTINCT ? [...seen] : undefined;
  return { present, missing: values.length - present, min, max, sum, isWhole, sampled, counts };
}

function tallyColumn(column: ColumnData, stride: number): Tally {
  const present = column.valid ? column.valid.reduce((sum, valid) => sum + valid, 0) : column.length;
  const base = { ...NOTHING, present, missing: column.length - present };
  if (column.type === 'string') return { ...base, ...tallyText(column, stride) };
  const isScalar = 'values' in column && !('size' in column);
  return isScalar ? { ...base, ...tallyNumbers(doublesOf(column), stride) } : base;
}

function mergeCounts(left: Tally['counts'], right: Tally['counts']): Tally['counts'] {
  if (!left || !right) return undefined;
  const merged = new Map(left);
  for (const [value, rows] of right) merged.set(value, (merged.get(value) ?? 0) + rows);
  return merged.size > MAX_DISTINCT ? undefined : [...merged];
}

function tallyBatch(batch: Batch, stride: number): Tally[] {
  return batch.columns.map((column) => tallyColumn(column, stride));
}

function mergeTallies(lefts: Tally[], rights: Tally[]): Tally[] {
  return lefts.map((left, i): Tally => {
    const right = rights[i];
    return {
      present: left.present + right.present,
      missing: left.missing + right.missing,
      min: Math.min(left.min, right.min),
      max: Math.max(left.max, right.max),
      sum: left.sum + right.sum,
      isWhole: left.isWhole && right.isWhole,
      sampled: left.sampled + right.sampled,
      words: left.words + right.words,
      counts: mergeCounts(left.counts, right.counts),
    };
  });
}

const tallies = defineAggregator(import.meta.url, 'cli.profile', { add: tallyBatch, merge: mergeTallies });

/** A cluster runs no tasks of ours, so its rows pass through the driver, a batch at a time. */
async function tallyStream(data: DataFrame, stride: number): Promise<Tally[]> {
  let sums = data.columns.map((): Tally => ({ ...NOTHING, present: 0, missing: 0, counts: [] }));
  for await (const batch of data.batches()) sums = mergeTallies(sums, tallyBatch(batch, stride));
  return sums;
}

/** Profiles every column. Distinct values and words are counted on one row in each `stride`. */
export async function profileColumns(data: DataFrame, stride = 1): Promise<ColumnProfile[]> {
  const sums = await (backendOf(data) ? tallyStream(data, stride) : data.partitions().treeAggregate(tallies, stride));
  return data.schema.fields.map((field, i) => ({ ...field, ...sums[i] }));
}
