// Conditions, nulls and arrays.
import { Column, toExpression, toOperand, type ColumnOrLiteral, type ColumnOrName } from '../column.js';
import { callOn } from './call-on.js';

/** `value` where the condition is true. Chain `.when()` for more branches, and end with `.otherwise()`. */
export function when(condition: Column, value: ColumnOrLiteral): Column {
  return new Column({ kind: 'call', name: 'when', args: [toExpression(condition), toOperand(value)] });
}

/** The first value that is not null. */
export function coalesce(...columns: (ColumnOrName | number)[]): Column {
  return callOn('coalesce', columns);
}

/** The first value, or the second where the first is NaN. */
export function nanvl(column: ColumnOrName, replacement: ColumnOrName | number): Column {
  return callOn('nanvl', [column, replacement]);
}

/** The greatest of the values that are not null. */
export function greatest(...columns: (ColumnOrName | number)[]): Column {
  return callOn('greatest', columns);
}

/** The least of the values that are not null. */
export function least(...columns: (ColumnOrName | number)[]): Column {
  return callOn('least', columns);
}

/** The opposite of a condition. Null stays null. */
export function not(column: ColumnOrName): Column {
  return callOn('not', [column]);
}

/** Whether the value is null. */
export function isnull(column: ColumnOrName): Column {
  return callOn('isnull', [column]);
}

/** Whether the value is NaN. */
export function isnan(column: ColumnOrName): Column {
  return callOn('isnan', [column]);
}

/** For `orderBy`: ascending, with nulls first. */
export function asc(column: ColumnOrName): Column {
  return callOn('asc_nulls_first', [column]);
}

/** For `orderBy`: descending, with nulls last. */
export function desc(column: ColumnOrName): Column {
  return callOn('desc_nulls_last', [column]);
}

/** An array of these values. */
export function array(...columns: (ColumnOrName | number)[]): Column {
  return callOn('array', columns);
}

/** Whether an array holds the value. */
export function array_contains(column: ColumnOrName, value: ColumnOrLiteral): Column {
  return callOn('array_contains', [column], value);
}

/** The number of items in an array, or of slots in a vector. */
export function size(column: ColumnOrName): Column {
  return callOn('size', [column]);
}

/** In `select` or `withColumn`: a row for each item of an array. An empty or null array gives no row. */
export function explode(column: ColumnOrName): Column {
  return callOn('explode', [column]);
}
