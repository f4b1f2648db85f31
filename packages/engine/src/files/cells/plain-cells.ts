// Parses the commonest cells straight from their bytes. Every other spelling takes the slower way, through strings.
import type { BytesColumn } from '../../columns/column-data.js';
import { DAY_MILLIS } from '../../columns/to-values.js';
import { epochDay } from './dates.js';

/** Not one of the kinds below. */
export const OTHER = 0;
/** Null. */
export const ABSENT = 1;
/** An integer of at most 15 digits, spelt as it would be printed. */
export const WHOLE = 2;
/** A number that only a decimal point explains. */
export const FRACTION = 3;
/** A number such as 1.234, whose point might separate thousands. */
export const FRACTION_OR_GROUPED = 4;
/** `yyyy-MM-dd`. The value is in milliseconds. */
export const DATE = 5;
/** `yyyy-MM-dd HH:mm:ss`, with a space or a T. The value is in milliseconds on the wall clock. */
export const LOCAL_TIME = 6;
/** `NA`. Only the CSV kernel tells this kind and those below from OTHER. */
export const NOT_AVAILABLE = 7;
/** A FRACTION whose value has yet to be worked out. */
export const UNPARSED_FRACTION = 8;
/** A number such as 1e-5, whose value has yet to be worked out. */
export const UNPARSED_POWER = 9;
/** The number of kinds. */
export const KIND_COUNT = 10;

const [MINUS, POINT, ZERO, COLON, SPACE, LETTER_T] = Buffer.from('-.0: T');
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** The kind and value of each cell of a text column. */
export interface PlainCells {
  readonly kinds: Uint8Array;
  readonly values: Float64Array;
  /** The number of cells of each kind. */
  readonly counts: Int32Array;
}

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? 10 * tens + ones : NaN;
}

function isoMillis(bytes: Uint8Array, at: number, length: number): number {
  if (bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS) return NaN;
  const year = 100 * twoDigits(bytes, at) + twoDigits(bytes, at + 2);
  const midnight = epochDay(year, twoDigits(bytes, at + 5), twoDigits(bytes, at + 8)) * DAY_MILLIS;
  if (length === 10) return midnight;
  if ((bytes[at + 10] !== SPACE && bytes[at + 10] !== LETTER_T) || bytes[at + 13] !== COLON || bytes[at + 16] !== COLON)
    return NaN;
  const hour = twoDigits(bytes, at + 11);
  const minute = twoDigits(bytes, at + 14);
  const second = twoDigits(bytes, at + 17);
  return hour < 24 && minute < 60 && second < 60 ? midnight + 1000 * (3600 * hour + 60 * minute + second) : NaN;
}

/** Sorts a column's cells into the plain kinds. */
export function parsePlainCells({ length, offsets, bytes, valid }: BytesColumn): PlainCells {
  const [kinds, values, counts] = [new Uint8Array(length), new Float64Array(length), new Int32Array(KIND_COUNT)];
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    let kind = valid !== undefined && valid[row] === 0 ? ABSENT : OTHER;
    if (kind === OTHER && end > start) {
      const first = bytes[start] === MINUS ? start + 1 : start;
      let mantissa = 0;
      let point = -1;
      let at = first;
      for (; at < end; at++) {
        const digit = bytes[at] - ZERO;
        if (digit >>> 0 <= 9) mantissa = 10 * mantissa + digit;
        else if (bytes[at] === POINT && point < 0) point = at;
        else break;
      }
      const sign = first > start ? -1 : 1;
      if (at < end) {
        const millis = end - start === 10 || end - start === 19 ? isoMillis(bytes, start, end - start) : NaN;
        if (!Number.isNaN(millis)) kind = end - start === 10 ? DATE : LOCAL_TIME;
        values[row] = millis;
      } else if (point < 0) {
        if (end > first && end - first <= EXACT_DIGITS && (bytes[first] !== ZERO || end - start === 1)) kind = WHOLE;
        values[row] = sign * mantissa;
      } else if (point > first && point < end - 1) {
        kind = end - point === 4 && point - first <= 3 && bytes[first] !== ZERO ? FRACTION_OR_GROUPED : FRACTION;
        // With few digits both numbers are exact, so their quotient is correctly rounded.
        const exact = end - first - 1 <= EXACT_DIGITS;
        values[row] = exact
          ? (sign * mantissa) / POWERS_OF_TEN[end - point - 1]
          : Number(buffer.toString('latin1', start, end));
      }
    }
    kinds[row] = kind;
    counts[kind]++;
  }
  return { kinds, values, counts };
}
