// The first pass over the ratings: refuses what cannot be used, and finds the range of the ids.
import { defineTask, doublesOf, firstNull, quote, type Batch, type ColumnData, type Dataset } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { asIds } from '../ids/id-columns.js';

/** The range of a column's ids. It is unbounded for strings and for numbers beyond 32 bits. */
export interface IdRange {
  readonly min: number;
  readonly max: number;
}

interface PartitionSurvey {
  readonly numRows: number;
  readonly ranges: readonly IdRange[];
  readonly problem?: { readonly column: number; readonly row: number; readonly value: number | null };
}

const UNBOUNDED: IdRange = { min: -Infinity, max: Infinity };

function rangeOf(column: ColumnData, name: string): IdRange {
  const ids = asIds(column, column.type === 'string' ? 'string' : 'integer', name);
  if (ids.length === 0) return { min: Infinity, max: -Infinity };
  if (ids.type !== 'integer' || firstNull(ids) >= 0) return UNBOUNDED;
  const { values } = ids;
  let [min, max] = [values[0], values[0]];
  for (let row = 1; row < values.length; row++) {
    if (values[row] < min) min = values[row];
    if (values[row] > max) max = values[row];
  }
  return { min, max };
}

/** A column's numbers, with no copy where they need no widening. What is under a null is arbitrary. */
export function ratingsOf(column: ColumnData): Float64Array | Float32Array | Int32Array {
  return column.type === 'float' || column.type === 'integer' ? column.values : doublesOf(column);
}

function firstUnusable(column: ColumnData, isRating: boolean): number {
  if (firstNull(column) >= 0) return firstNull(column);
  if (column.type !== 'double' && column.type !== 'float') return -1;
  const { values } = column;
  if (!isRating) return values.findIndex(Number.isNaN);
  for (let row = 0; row < values.length; row++) if (!Number.isFinite(Math.fround(values[row]))) return row;
  return -1;
}

const surveyBatch = defineTask(
  import.meta.url,
  'als.survey',
  (batch: Batch, names: readonly string[]): PartitionSurvey => {
    const { numRows, columns } = batch;
    for (const [column, data] of columns.entries()) {
      const row = firstUnusable(data, column === 2);
      if (row < 0) continue;
      return {
        numRows,
        ranges: [],
        problem: { column, row, value: data.valid?.[row] === 0 ? null : doublesOf(data)[row] },
      };
    }
    return { numRows, ranges: [rangeOf(columns[0], names[0]), rangeOf(columns[1], names[1])] };
  },
);

/** Checks batches of user, item and perhaps rating, which the user knows as `names`. Gives the ranges of the two ids. */
export async function surveyRatings(
  batches: Dataset<Batch>,
  names: readonly string[],
): Promise<{ sizes: number[]; ranges: IdRange[] }> {
  const surveys = await batches.mapPartitions(surveyBatch, names).collect();
  let before = 0;
  for (const { numRows, problem } of surveys) {
    if (problem) {
      const rule =
        problem.column === 2
          ? 'a rating must be a finite number within the range of a float'
          : 'every rating needs both ids';
      throw new DataError(
        `Column ${quote(names[problem.column])} is ${problem.value} in row ${before + problem.row + 1}, but ${rule}. ` +
          'Filter such rows out first.',
      );
    }
    before += numRows;
  }
  if (before === 0) throw new DataError('ALS has no ratings to learn from: the DataFrame has no rows.');
  const ranges = [0, 1].map((side) => ({
    min: surveys.reduce((min, survey) => Math.min(min, survey.ranges[side].min), Infinity),
    max: surveys.reduce((max, survey) => Math.max(max, survey.ranges[side].max), -Infinity),
  }));
  return { sizes: surveys.map((survey) => survey.numRows), ranges };
}
