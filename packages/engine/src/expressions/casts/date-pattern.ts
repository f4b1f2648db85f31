// Spark's datetime patterns, such as `yyyy-MM-dd HH:mm`, in English.
import { ParamError } from '@kindling/linalg';
import { DAY_MILLIS } from '../../columns/to-values.js';
import { quote } from '../../messages.js';
import { escapePattern } from '../java-regex.js';
import { DAY_SECONDS, daysOf, instantOf, pad } from './date-time.js';

/** A moment on a wall clock, which is read with the UTC methods of `clock`. */
export interface WallTime {
  readonly clock: Date;
  readonly micros: number;
  readonly offsetSeconds: number;
}

/** One piece of a pattern. */
interface Part {
  format(time: WallTime): string;
  /** What it matches, if it can be read. */
  readonly pattern?: string;
  /** The field that it sets, and how. */
  readonly field?: string;
  read?(text: string): number | string;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** The day of the year, from 1. */
export function dayOfYear(clock: Date): number {
  return Math.floor(clock.getTime() / DAY_MILLIS) - daysOf(clock.getUTCFullYear(), 1, 1)! + 1;
}

function numeric(field: string, width: number, widest: number, get: (clock: Date) => number): Part | undefined {
  if (width > widest) return undefined;
  return { field, format: ({ clock }) => pad(get(clock), width), pattern: `\\d{${width},${widest}}`, read: Number };
}

function named(field: string, names: readonly string[], get: (clock: Date) => number): Part {
  const read = (text: string): number => names.findIndex((name) => name.toLowerCase() === text.toLowerCase()) + 1;
  return { field, format: ({ clock }) => names[get(clock)], pattern: names.join('|'), read };
}

const spelled = (names: readonly string[], width: number): string[] =>
  names.map((name) => (width < 4 ? name.slice(0, 3) : name));

function offset(colon: boolean, shortest: boolean, zero?: string): Part {
  const format = ({ offsetSeconds }: WallTime): string => {
    const minutes = Math.floor(Math.abs(offsetSeconds) / 60);
    const tail = shortest && minutes % 60 === 0 ? '' : `${colon ? ':' : ''}${pad(minutes % 60, 2)}`;
    return (minutes === 0 && zero) || `${offsetSeconds < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60), 2)}${tail}`;
  };
  const pattern = `[+-]\\d\\d(?:${colon ? ':' : ''}\\d\\d)${shortest ? '?' : ''}${zero ? '|Z' : ''}`;
  return { field: 'zone', format, pattern, read: (text) => text.toUpperCase() };
}

function year(width: number): Part | undefined {
  if (width !== 2) return numeric('year', width, Math.max(4, Math.min(width, 6)), (clock) => clock.getUTCFullYear());
  return { ...numeric('year', 2, 2, (clock) => clock.getUTCFullYear() % 100)!, read: (text) => 2000 + Number(text) };
}

function month(width: number): Part | undefined {
  if (width < 3) return numeric('month', width, 2, (clock) => clock.getUTCMonth() + 1);
  return width > 4 ? undefined : named('month', spelled(MONTHS, width), (clock) => clock.getUTCMonth());
}

const unreadable = (part: Part | undefined): Part | undefined => part && { format: part.format };

const LETTERS: Partial<Record<string, (width: number) => Part | undefined>> = {
  y: year,
  M: month,
  L: month,
  Q: (width) => unreadable(numeric('quarter', width, 2, (clock) => Math.floor(clock.getUTCMonth() / 3) + 1)),
  d: (width) => numeric('day', width, 2, (clock) => clock.getUTCDate()),
  D: (width) => unreadable(numeric('dayOfYear', width, 3, dayOfYear)),
  E: (width) =>
    width > 4 ? undefined : unreadable(named('weekday', spelled(WEEKDAYS, width), (clock) => clock.getUTCDay())),
  a: (width) => (width > 1 ? undefined : named('half', ['AM', 'PM'], (clock) => +(clock.getUTCHours() >= 12))),
  H: (width) => numeric('hour', width, 2, (clock) => clock.getUTCHours()),
  h: (width) => numeric('clockHour', width, 2, (clock) => clock.getUTCHours() % 12 || 12),
  m: (width) => numeric('minute', width, 2, (clock) => clock.getUTCMinutes()),
  s: (width) => numeric('second', width, 2, (clock) => clock.getUTCSeconds()),
  S: (width) => ({
    field: 'micros',
    format: ({ micros }) => pad(micros, 6).padEnd(width, '0').slice(0, width),
    pattern: `\\d{1,${width}}`,
    read: (text) => Number(text.padEnd(6, '0').slice(0, 6)),
  }),
  X: (width) => (width > 3 ? undefined : offset(width === 3, width === 1, 'Z')),
  x: (width) => (width > 3 ? undefined : offset(width === 3, width === 1)),
  Z: (width) => (width > 3 ? undefined : offset(false, false)),
};

function partsOf(pattern: string, reading: boolean): Part[] {
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([a-zA-Z])\2*|./gsu), ([token, quoted, letter]): Part => {
    if (token === '[' || token === ']') return { format: () => '', pattern: token === '[' ? '(?:' : ')?' };
    if (!letter && token !== "'") {
      const text = quoted === undefined ? token : quoted.replaceAll("''", "'") || "'";
      return { format: () => text, pattern: escapePattern(text) };
    }
    const part = LETTERS[letter]?.(token.length);
    if (part && (!reading || part.pattern)) return part;
    throw new ParamError(
      `${quote(token)} in the date pattern ${quote(pattern)} cannot be ${reading ? 'read' : 'written'}. ` +
        "A full pattern is yyyy-MM-dd HH:mm:ss.SSS XXX. Put other letters between single quotes, as in 'T'.",
    );
  });
}

/** Writes wall times by a pattern. */
export function dateFormatter(pattern: string): (time: WallTime) => string {
  const parts = partsOf(pattern, false);
  return (time) => {
    let text = '';
    for (const part of parts) text += part.format(time);
    return text;
  };
}

type NumericFields = Partial<Record<string, number>>;

/** The hour of the day, or undefined if its fields are out of range or disagree. `half` is 1 for AM and 2 for PM. */
function hourOf({ hour: given, clockHour, half }: NumericFields): number | undefined {
  const hour = given ?? ((clockHour ?? 0) % 12) + (half === 2 ? 12 : 0);
  const fitsClock = clockHour === undefined || clockHour === (hour % 12 || 12);
  const fitsHalf = half === undefined || half === (hour < 12 ? 1 : 2);
  return hour < 24 && fitsClock && fitsHalf ? hour : undefined;
}

/** Reads text by a pattern, as microseconds, or undefined if it does not match or names no real time. */
export function dateParser(pattern: string, timeZone: string): (text: string) => bigint | undefined {
  const parts = partsOf(pattern, true);
  const fields = parts.filter((part) => part.field);
  const source = parts.map((part) => (part.field ? `(${part.pattern})` : part.pattern)).join('');
  const count = (bracket: string): number => parts.filter((part) => part.pattern === bracket).length;
  if (count('(?:') !== count(')?'))
    throw new ParamError(`The brackets of the date pattern ${quote(pattern)} do not pair up.`);
  const regex = new RegExp(`^${source}$`, 'iu');
  return (text) => {
    const match = regex.exec(text);
    if (!match) return undefined;
    // Fields that disagree are an error, as in Spark: `HH:MM` and `HH:mm a` are common slips that would read other times.
    const found: Record<string, number | string> = {};
    for (const [i, part] of fields.entries()) {
      if (!match[i + 1]) continue;
      const value = part.read!(match[i + 1]);
      if ((found[part.field!] ??= value) !== value) return undefined;
    }
    const { year = 1970, month = 1, day = 1, minute = 0, second = 0, micros = 0, ...clock } = found as NumericFields;
    const hour = hourOf(clock);
    const days = daysOf(year, month, day);
    if (days === undefined || hour === undefined || minute > 59 || second > 59) return undefined;
    const instant = instantOf(days * DAY_SECONDS + 3600 * hour + 60 * minute + second, String(found.zone ?? timeZone));
    return instant === undefined ? undefined : instant + BigInt(micros);
  };
}
