// Dates and timestamps: their text, and the wall clock of a zone. The calendar is Gregorian for all years.
import { longsToDoubles } from '../../columns/access.js';
import { offsetOfLocal, zoneOffsets } from '../../columns/local-time.js';
import { DAY_MILLIS } from '../../columns/to-values.js';
import { floorDivide } from '../numbers.js';

/** Seconds in a day. */
export const DAY_SECONDS = 86_400;

/** Microseconds in a second. */
export const SECOND_MICROS = 1_000_000n;

const DATE_TEXT = /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.*))?)?)?$/s;
const TIME_TEXT = /^(?:(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?\s*(\S.*)?)?)?)?$/s;
const OFFSET_TEXT = /^(?:Z|(?:UTC?|GMT)?(?:([+-])(\d\d?)(?::?(\d\d?))?(?::?(\d\d))?)?)$/;

/** A number with leading zeros. */
export function pad(value: number, digits: number): string {
  return String(value).padStart(digits, '0');
}

/** Days from 1970-01-01, or undefined if there is no such date. */
export function daysOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  const millis = date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? millis / DAY_MILLIS : undefined;
}

/** Timestamps as whole seconds from 1970, rounded down. */
export function epochSeconds(micros: BigInt64Array): Float64Array {
  const seconds = longsToDoubles(micros);
  for (let row = 0; row < seconds.length; row++) {
    const exact = Math.abs(seconds[row]) < 2 ** 52;
    seconds[row] = exact ? Math.floor(seconds[row] / 1e6) : Number(floorDivide(micros[row], SECOND_MICROS));
  }
  return seconds;
}

/** Timestamps as whole seconds on a zone's wall clock. */
export function localSeconds(micros: BigInt64Array, timeZone: string): Float64Array {
  const seconds = epochSeconds(micros);
  if (timeZone === 'UTC') return seconds;
  const offsetAt = zoneOffsets(timeZone);
  for (let row = 0; row < seconds.length; row++) seconds[row] += offsetAt(1000 * seconds[row]) / 1000;
  return seconds;
}

/** The instant, in microseconds, at which a wall clock shows these seconds. `zone` is a name or an offset. */
export function instantOf(seconds: number, zone: string): bigint | undefined {
  const fixed = OFFSET_TEXT.exec(zone);
  if (fixed) {
    const [, sign, hours = 0, minutes = 0, rest = 0] = fixed;
    const offset = 3600 * +hours + 60 * +minutes + +rest;
    if (offset > 18 * 3600 || +minutes > 59) return undefined;
    return BigInt(seconds - (sign === '-' ? -offset : offset)) * SECOND_MICROS;
  }
  try {
    return BigInt(seconds - offsetOfLocal(1000 * seconds, zoneOffsets(zone)) / 1000) * SECOND_MICROS;
  } catch {
    return undefined; // Intl knows no such zone.
  }
}

/** A date as `2024-01-31`. */
export function formatDate(days: number): string {
  const date = new Date(days * DAY_MILLIS);
  const year = date.getUTCFullYear();
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${pad(Math.abs(year), 4)}-${pad(date.getUTCMonth() + 1, 2)}-${pad(date.getUTCDate(), 2)}`;
}

/** A timestamp as `2024-01-31 08:05:00.25`, on a zone's wall clock. */
export function formatTimestamp(micros: bigint, timeZone: string): string {
  const whole = floorDivide(micros, SECOND_MICROS);
  const local = Number(whole) + zoneOffsets(timeZone)(1000 * Number(whole)) / 1000;
  const days = Math.floor(local / DAY_SECONDS);
  const time = new Date(1000 * (local - days * DAY_SECONDS)).toISOString().slice(11, 19);
  const fraction = `.${pad(Number(micros - whole * SECOND_MICROS), 6)}`.replace(/\.?0*$/, '');
  return `${formatDate(days)} ${time}${fraction}`;
}

/** The days of a year, a year and month, or a date. Whatever follows a full date after a space or a T is ignored. */
export function parseDate(text: string): number | undefined {
  const match = DATE_TEXT.exec(text);
  return match ? daysOf(+match[1], +(match[2] ?? 1), +(match[3] ?? 1)) : undefined;
}

/** The instant of a date with an optional time, which is on `timeZone`'s clock unless it names a zone of its own. */
export function parseTimestamp(text: string, timeZone: string): bigint | undefined {
  const days = parseDate(text);
  const time = TIME_TEXT.exec(DATE_TEXT.exec(text)?.[4] ?? '');
  if (days === undefined || !time) return undefined;
  const [, hour = 0, minute = 0, second = 0, fraction = '', zone = timeZone] = time;
  if (+hour > 23 || +minute > 59 || +second > 59) return undefined;
  const instant = instantOf(days * DAY_SECONDS + 3600 * +hour + 60 * +minute + +second, zone);
  return instant === undefined ? undefined : instant + BigInt(fraction.padEnd(6, '0').slice(0, 6));
}
