// Columns of text and times repeat themselves, so slow functions of them are computed once for each distinct value.
import type { BytesColumn, ColumnData } from '../columns/column-data.js';
import { encodeDictionary } from '../columns/strings.js';
import { takeRows } from '../columns/take.js';
import type { Mask } from './evaluator.js';

/** `compute` makes a column from a list that has a null and then each distinct text of the rows in `valid`. */
export function perDistinctText(
  column: BytesColumn,
  valid: Mask,
  compute: (texts: (string | null)[]) => ColumnData,
): ColumnData {
  const { values, codes } = encodeDictionary({ ...column, valid });
  for (let row = 0; row < codes.length; row++) codes[row]++;
  return withoutIdleMask(takeRows(compute([null, ...values]), codes));
}

/** The distinct numbers among the rows in `valid`, as a row that has each, and each row's index among them. */
export function distinctNumbers(numbers: Float64Array, valid: Mask): { rows: number[]; codes: Int32Array } {
  const [known, rows, codes] = [new Map<number, number>(), [] as number[], new Int32Array(numbers.length)];
  for (let row = 0, last = NaN, code = 0; row < numbers.length; row++) {
    if (numbers[row] !== last && valid?.[row] !== 0) {
      last = numbers[row];
      code = known.get(last) ?? rows.push(row) - 1;
      if (code === known.size) known.set(last, code);
    }
    codes[row] = code;
  }
  return { rows, codes };
}

/** The column without its `valid`, if no row is null, so that later steps take their fast paths. */
export function withoutIdleMask(column: ColumnData): ColumnData {
  return column.type === 'void' || column.valid?.includes(0) ? column : { ...column, valid: undefined };
}
