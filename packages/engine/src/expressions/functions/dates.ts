// Functions of dates and timestamps, in the session's time zone. Text in ISO form serves as either.
import type { Column, ColumnOrName } from '../column.js';
import { callOn } from './call-on.js';

/** The year. */
export function year(column: ColumnOrName): Column {
  return callOn('year', [column]);
}

/** The quarter, from 1 to 4. */
export function quarter(column: ColumnOrName): Column {
  return callOn('quarter', [column]);
}

/** The month, from 1 to 12. */
export function month(column: ColumnOrName): Column {
  return callOn('month', [column]);
}

/** The ISO week, from 1 to 53. */
export function weekofyear(column: ColumnOrName): Column {
  return callOn('weekofyear', [column]);
}

/** The day of the year, from 1. */
export function dayofyear(column: ColumnOrName): Column {
  return callOn('dayofyear', [column]);
}

/** The day of the month, from 1. */
export function dayofmonth(column: ColumnOrName): Column {
  return callOn('dayofmonth', [column]);
}

/** The day of the week, from 1 for Sunday to 7 for Saturday. */
export function dayofweek(column: ColumnOrName): Column {
  return callOn('dayofweek', [column]);
}

/** The hour, from 0 to 23. */
export function hour(column: ColumnOrName): Column {
  return callOn('hour', [column]);
}

/** The minute. */
export function minute(column: ColumnOrName): Column {
  return callOn('minute', [column]);
}

/** The whole seconds past the minute. */
export function second(column: ColumnOrName): Column {
  return callOn('second', [column]);
}

/** The days from `start` to `end`. */
export function datediff(end: ColumnOrName, start: ColumnOrName): Column {
  return callOn('datediff', [end, start]);
}

/** The date some days later. */
export function date_add(column: ColumnOrName, days: ColumnOrName | number): Column {
  return callOn('date_add', [column, days]);
}

/** The date some days earlier. */
export function date_sub(column: ColumnOrName, days: ColumnOrName | number): Column {
  return callOn('date_sub', [column, days]);
}

/** Text by a pattern, such as `yyyy-MM-dd`, or `EEEE` for the name of the weekday. */
export function date_format(column: ColumnOrName, pattern: string): Column {
  return callOn('date_format', [column], pattern);
}

/** Whole seconds since 1970. Text is read by the pattern. */
export function unix_timestamp(column: ColumnOrName, pattern = 'yyyy-MM-dd HH:mm:ss'): Column {
  return callOn('unix_timestamp', [column], pattern);
}

/** Seconds since 1970 as text. */
export function from_unixtime(column: ColumnOrName, pattern = 'yyyy-MM-dd HH:mm:ss'): Column {
  return callOn('from_unixtime', [column], pattern);
}

/** Text as a date, by a pattern or else in ISO form. Other text is an error. */
export function to_date(column: ColumnOrName, pattern?: string): Column {
  return callOn('to_date', [column], ...(pattern === undefined ? [] : [pattern]));
}

/** Text as a timestamp, by a pattern or else in ISO form. Other text is an error. */
export function to_timestamp(column: ColumnOrName, pattern?: string): Column {
  return callOn('to_timestamp', [column], ...(pattern === undefined ? [] : [pattern]));
}

/** As `to_timestamp`, but other text gives null. */
export function try_to_timestamp(column: ColumnOrName, pattern?: string): Column {
  return callOn('try_to_timestamp', [column], ...(pattern === undefined ? [] : [pattern]));
}
