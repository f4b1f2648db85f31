// Functions of text. Positions and lengths count code points, and patterns are Java's.
import { lit, type Column, type ColumnOrName } from '../column.js';
import { callOn, checkNoSecond } from './call-on.js';

const TRIM_OTHERS = 'To remove other characters than spaces, use regexp_replace';

/** The text in lower case. */
export function lower(column: ColumnOrName): Column {
  return callOn('lower', [column]);
}

/** The text in upper case. */
export function upper(column: ColumnOrName): Column {
  return callOn('upper', [column]);
}

/** The number of characters, or of bytes in a binary column. */
export function length(column: ColumnOrName): Column {
  return callOn('length', [column]);
}

/** Removes spaces from both ends. */
export function trim(column: ColumnOrName): Column {
  checkNoSecond('trim', arguments.length, TRIM_OTHERS);
  return callOn('trim', [column]);
}

/** Removes spaces from the start. */
export function ltrim(column: ColumnOrName): Column {
  checkNoSecond('ltrim', arguments.length, TRIM_OTHERS);
  return callOn('ltrim', [column]);
}

/** Removes spaces from the end. */
export function rtrim(column: ColumnOrName): Column {
  checkNoSecond('rtrim', arguments.length, TRIM_OTHERS);
  return callOn('rtrim', [column]);
}

/** The pieces end to end, or null if any is null. */
export function concat(...columns: ColumnOrName[]): Column {
  return callOn('concat', columns);
}

/** The pieces, or the items of arrays, with a separator between them. Nulls are left out. */
export function concat_ws(separator: string, ...columns: ColumnOrName[]): Column {
  return callOn('concat_ws', [lit(separator), ...columns]);
}

/** `count` characters from `start`, which counts from 1, or from the end when it is negative. */
export function substring(column: ColumnOrName, start: Column | number, count: Column | number): Column {
  return callOn('substring', [column], start, count);
}

/** Where `part` first appears, counting from 1, or 0. */
export function instr(column: ColumnOrName, part: Column | string): Column {
  return callOn('instr', [column], part);
}

/** Pads the start of the text, or cuts its end, to make it `count` characters long. */
export function lpad(column: ColumnOrName, count: number, pad = ' '): Column {
  return callOn('lpad', [column], count, pad);
}

/** Pads or cuts the end of the text, to make it `count` characters long. */
export function rpad(column: ColumnOrName, count: number, pad = ' '): Column {
  return callOn('rpad', [column], count, pad);
}

/** A group of the first match, or empty text. Group 0 is the whole match. */
export function regexp_extract(column: ColumnOrName, pattern: string, group = 1): Column {
  return callOn('regexp_extract', [column], pattern, group);
}

/** Replaces every match. In the replacement, `$1` is the first group. */
export function regexp_replace(column: ColumnOrName, pattern: string, replacement: string): Column {
  return callOn('regexp_replace', [column], pattern, replacement);
}

/** The parts between the matches of a pattern: at most `limit` of them, if that is positive. */
export function split(column: ColumnOrName, pattern: string, limit = -1): Column {
  return callOn('split', [column], pattern, limit);
}
