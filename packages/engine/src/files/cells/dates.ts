// Dates and times, as people and spreadsheets spell them.
import { DAY_MILLIS } from '../../columns/to-values.js';

/** Whether the day or the month comes first in a date such as 01/02/2024. */
export type DateOrder = 'dmy' | 'mdy';

/** A date, perhaps with a time of day. */
export interface Moment {
  /** Milliseconds from 1970 on the wall clock, in whole seconds. */
  readonly localMillis: number;
  /** The fraction of the second. */
  readonly micros: number;
  readonly hasClock: boolean;
  /** The offset from UTC, if the text gives one. */
  readonly offsetMillis: number | undefined;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;

/** Two-digit years below this are in the 2000s, as in POSIX. */
const CENTURY_PIVOT = 69;

const CLOCK =
  /(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?(z|utc|gmt|(?:utc|gmt)?([+-])(\d\d)(?::?(\d\d))?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d{1,2})\2(\d{1,2})$/;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?:[a-z]{3,9}, )?(\d{1,2})[- /]([a-z]{3,9})\.?[- /](\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^(?:[a-z]{3,9}, )?([a-z]{3,9})\.? (\d{1,2})(?:st|nd|rd|th)?,? (\d{4})$/i;

/** Days from 1970-01-01, or NaN if the calendar has no such date. */
export function epochDay(year: number, month: number, day: number): number {
  if (!(month >= 1 && month <= 12 && day >= 1)) return NaN;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  const dayOfYear = DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leap : 0) + day;
  if (dayOfYear > DAYS_BEFORE_MONTH[month] + (month > 1 ? leap : 0)) return NaN;
  const past = year - 1;
  return (
    365 * past +
    Math.floor(past / 4) -
    Math.floor(past / 100) +
    Math.floor(past / 400) +
    dayOfYear -
    1 -
    DAYS_BEFORE_1970
  );
}

const monthNamed = (name: string): number => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
const fullYear = (year: string): number => +year + (year.length === 4 ? 0 : +year < CENTURY_PIVOT ? 2000 : 1900);

function parseDay(text: string, order: DateOrder): number {
  let match = YEAR_FIRST.exec(text);
  if (match) return epochDay(+match[1], +match[3], +match[4]);
  if ((match = YEAR_LAST.exec(text))) {
    const [, first, separator, second, year] = match;
    // 1.2.10 and 12-05-10 are as likely to be versions and part numbers. Dates with dots always put the day first.
    if (year.length === 2 && separator !== '/') return NaN;
    return order === 'dmy' || separator === '.'
      ? epochDay(fullYear(year), +second, +first)
      : epochDay(fullYear(year), +first, +second);
  }
  if ((match = DAY_THEN_NAME.exec(text))) return epochDay(fullYear(match[3]), monthNamed(match[2]), +match[1]);
  match = NAME_THEN_DAY.exec(text);
  return match ? epochDay(+match[3], monthNamed(match[1]), +match[2]) : NaN;
}

/** The date or timestamp that trimmed text spells, if any. */
export function parseMoment(text: string, order: DateOrder): Moment | undefined {
  if (text.length < 6 || text.length > 64) return undefined;
  const clock = CLOCK.exec(text);
  const midnight = parseDay(clock ? text.slice(0, clock.index) : text, order) * DAY_MILLIS;
  if (Number.isNaN(midnight)) return undefined;
  if (!clock) return { localMillis: midnight, micros: 0, hasClock: false, offsetMillis: undefined };
  const [, hours, minutes, seconds = 0, fraction = '', half, zone, sign, zoneHours = 0, zoneMinutes = 0] = clock;
  if (+hours > (half ? 12 : 23) || +minutes > 59 || +seconds > 59 || +zoneHours > 18 || +zoneMinutes > 59)
    return undefined;
  const hour = half ? (+hours % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : +hours;
  return {
    localMillis: midnight + 1000 * (3600 * hour + 60 * +minutes + +seconds),
    micros: +fraction.padEnd(6, '0').slice(0, 6),
    hasClock: true,
    offsetMillis: zone ? (sign === '-' ? -60_000 : 60_000) * (60 * +zoneHours + +zoneMinutes) : undefined,
  };
}
