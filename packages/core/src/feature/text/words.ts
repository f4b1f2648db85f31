// Columns of text and of lists of words. Missing text has no words, so one gap does not fail a whole job.
import { arrayOf, stringColumn, takeRows, type ArrayColumn, type BytesColumn, type ColumnData } from '@kindling/engine';

/** The type of a column of words. */
export const WORDS = arrayOf('string');

/** A string column as it is, or one that is all null as a string column. */
export function textOf(column: ColumnData): BytesColumn {
  return column.type === 'string' ? column : stringColumn(new Array<null>(column.length).fill(null));
}

/** Lists of the items for which `keep` is true. A null list becomes an empty one. */
export function filterItems(
  { length, offsets, items, valid }: ArrayColumn,
  keep: (at: number) => boolean,
): ArrayColumn {
  const kept = new Int32Array(offsets[length]);
  const ends = new Int32Array(length + 1);
  let count = 0;
  for (let row = 0; row < length; row++) {
    if (valid?.[row] !== 0) for (let at = offsets[row]; at < offsets[row + 1]; at++) if (keep(at)) kept[count++] = at;
    ends[row + 1] = count;
  }
  return { type: 'array', length, offsets: ends, items: takeRows(items, kept.subarray(0, count)) };
}

/** A column of lists in which each null list is an empty one. */
export function listsOf(column: ColumnData): ArrayColumn {
  if (column.type === 'array') return column.valid ? filterItems(column, () => true) : column;
  const { length } = column;
  return { type: 'array', length, offsets: new Int32Array(length + 1), items: stringColumn([]) };
}
