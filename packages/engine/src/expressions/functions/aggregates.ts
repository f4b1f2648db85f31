// Functions for `agg`. All but `first` and `last` leave nulls out, and NaN is a value like any other.
import type { Column, ColumnOrName } from '../column.js';
import { callOn, checkNoSecond } from './call-on.js';

const ONE_EACH = 'Call it once for each';

/** The number of values. `count('*')` is the number of rows. */
export function count(column: ColumnOrName = '*'): Column {
  checkNoSecond('count', arguments.length, ONE_EACH);
  return callOn('count', [column === '*' ? 1 : column]);
}

/** The number of different values, or combinations of values. */
export function countDistinct(...columns: ColumnOrName[]): Column {
  return callOn('count_distinct', columns);
}

/** The sum: a long for whole numbers, and otherwise a double. */
export function sum(column: ColumnOrName): Column {
  checkNoSecond('sum', arguments.length, ONE_EACH);
  return callOn('sum', [column]);
}

/** The mean. */
export function avg(column: ColumnOrName): Column {
  checkNoSecond('avg', arguments.length, ONE_EACH);
  return callOn('avg', [column]);
}

/** The same as `avg`. */
export function mean(column: ColumnOrName): Column {
  checkNoSecond('mean', arguments.length, ONE_EACH);
  return callOn('avg', [column]);
}

/** The exact median. */
export function median(column: ColumnOrName): Column {
  checkNoSecond('median', arguments.length, ONE_EACH);
  return callOn('median', [column]);
}

/** The least value. */
export function min(column: ColumnOrName): Column {
  checkNoSecond('min', arguments.length, ONE_EACH);
  return callOn('min', [column]);
}

/** The greatest value. NaN is above every number. */
export function max(column: ColumnOrName): Column {
  checkNoSecond('max', arguments.length, ONE_EACH);
  return callOn('max', [column]);
}

/** The standard deviation of a sample. It is null for one value. */
export function stddev(column: ColumnOrName): Column {
  checkNoSecond('stddev', arguments.length, ONE_EACH);
  return callOn('stddev', [column]);
}

/** The standard deviation of a population. */
export function stddev_pop(column: ColumnOrName): Column {
  checkNoSecond('stddev_pop', arguments.length, ONE_EACH);
  return callOn('stddev_pop', [column]);
}

/** The variance of a sample. It is null for one value. */
export function variance(column: ColumnOrName): Column {
  checkNoSecond('variance', arguments.length, ONE_EACH);
  return callOn('variance', [column]);
}

/** The variance of a population. */
export function var_pop(column: ColumnOrName): Column {
  checkNoSecond('var_pop', arguments.length, ONE_EACH);
  return callOn('var_pop', [column]);
}

/** The value in the group's first row, or with `ignoreNulls` its first value. */
export function first(column: ColumnOrName, ignoreNulls = false): Column {
  return callOn('first', [column], ignoreNulls);
}

/** The value in the group's last row, or with `ignoreNulls` its last value. */
export function last(column: ColumnOrName, ignoreNulls = false): Column {
  return callOn('last', [column], ignoreNulls);
}

/** The values as an array, in the order of their rows. */
export function collect_list(column: ColumnOrName): Column {
  checkNoSecond('collect_list', arguments.length, ONE_EACH);
  return callOn('collect_list', [column]);
}

/** The different values as an array, in ascending order. */
export function collect_set(column: ColumnOrName): Column {
  checkNoSecond('collect_set', arguments.length, ONE_EACH);
  return callOn('collect_set', [column]);
}
