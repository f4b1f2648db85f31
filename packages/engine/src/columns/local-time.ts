// Moves timestamp columns between instants and the wall clock of a zone.
import { longsToDoubles } from './access.js';
import { DAY_MILLIS } from './to-values.js';

/** Ever shorter spans, in search of one in which the clocks do not change. They may do so at any second. */
const SPANS_MILLIS = [DAY_MILLIS, 900_000, 30_000];
const MAX_DATE_MILLIS = 8.6e15;

const offsetFinders = new Map<string, (millis: number) => number>();

/** Gives a zone's offset from UTC, in milliseconds, at an instant. Intl is slow, so answers are kept. */
export function zoneOffsets(timeZone: string): (millis: number) => number {
  if (timeZone === 'UTC') return () => 0;
  let finder = offsetFinders.get(timeZone);
  if (finder) return finder;
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const known = new Map<number, number>();
  const lookUp = (millis: number): number => {
    let offset = known.get(millis);
    if (offset === undefined) {
      const text = format.format(Math.max(-MAX_DATE_MILLIS, Math.min(millis, MAX_DATE_MILLIS)));
      const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
      known.set(millis, (offset = (sign === '-' ? -1000 : 1000) * (3600 * +hours + 60 * +minutes + +seconds)));
    }
    return offset;
  };
  finder = (millis) => {
    for (const span of SPANS_MILLIS) {
      const start = Math.floor(millis / span) * span;
      const offset = lookUp(start);
      if (offset === lookUp(start + span)) return offset;
    }
    return lookUp(Math.floor(millis / 1000) * 1000);
  };
  offsetFinders.set(timeZone, finder);
  return finder;
}

/** The offset of a wall-clock time. As in Spark, a repeated time is the earlier one, and a skipped time moves forward. */
export function offsetOfLocal(localMillis: number, offsetAt: (millis: number) => number): number {
  const [before, after] = [offsetAt(localMillis - DAY_MILLIS), offsetAt(localMillis + DAY_MILLIS)];
  if (before === after || offsetAt(localMillis - before) === before) return before;
  return offsetAt(localMillis - after) === after ? after : before;
}

/** Microseconds on a zone's wall clock as instants. */
export function localToInstants(micros: BigInt64Array, timeZone: string): BigInt64Array {
  if (timeZone === 'UTC') return micros;
  const [offsetAt, approximate] = [zoneOffsets(timeZone), longsToDoubles(micros)];
  return micros.map((local, row) => local - BigInt(1000 * offsetOfLocal(approximate[row] / 1000, offsetAt)));
}
