// Brings the types of other systems to the nearest of ours.
import { DataError } from '@kindling/linalg';
import { quote } from '../messages.js';

const MICROS_PER_SECOND = 1_000_000;

/** Integers of `words` 32-bit words each, in two's complement, divided by 10^scale. */
export function decimalsToDoubles(data: Int32Array, words: number, scale: number): Float64Array {
  const doubles = new Float64Array(data.length / words);
  const divisor = Number(`1e${scale}`);
  for (let row = 0; row < doubles.length; row++) {
    const [low, top] = [row * words, (row + 1) * words - 1];
    let whole = data[top];
    for (let at = top - 1; at >= low; at--) whole = whole * 2 ** 32 + (data[at] >>> 0);
    if (Number.isSafeInteger(whole) && scale >= 0 && scale <= 22) {
      doubles[row] = whole / divisor;
      continue;
    }
    // Beyond that range division would round twice, so the digits are parsed.
    let exact = BigInt(data[top]);
    for (let at = top - 1; at >= low; at--) exact = (exact << 32n) + BigInt(data[at] >>> 0);
    doubles[row] = Number(`${exact}e${-scale}`);
  }
  return doubles;
}

/** Unsigned or 128-bit integers, of `words` 32-bit words each, as longs. One that does not fit is an error. */
export function narrowToLongs(
  data: Int32Array,
  words: number,
  signed: boolean,
  valid: Uint8Array | undefined,
  name: string,
): BigInt64Array {
  const longs = new BigInt64Array(data.length / words);
  const halves = new Int32Array(longs.buffer);
  for (let row = 0; row < longs.length; row++) {
    if (valid?.[row] === 0) continue;
    halves[2 * row] = data[row * words];
    const sign = (halves[2 * row + 1] = data[row * words + 1]) >> 31;
    let fits = signed || sign === 0;
    for (let word = 2; word < words; word++) fits &&= data[row * words + word] === sign;
    if (!fits) {
      throw new DataError(
        `Column ${quote(name)} holds an integer too large for a long. Store it as a double or a string.`,
      );
    }
  }
  return longs;
}

/** Counts of ticks, `perSecond` to the second, as microseconds, rounded down. */
export function ticksToMicros(ticks: BigInt64Array, perSecond: number): BigInt64Array {
  if (perSecond === MICROS_PER_SECOND) return ticks;
  if (perSecond < MICROS_PER_SECOND) {
    const factor = BigInt(MICROS_PER_SECOND / perSecond);
    return ticks.map((tick) => tick * factor);
  }
  const divisor = BigInt(perSecond / MICROS_PER_SECOND);
  return ticks.map((tick) => (tick < 0n ? tick - divisor + 1n : tick) / divisor);
}

/** A time of day, or a duration, as `HH:mm:ss` and any fraction. */
export function formatClock(micros: number): string {
  const seconds = Math.floor(Math.abs(micros) / MICROS_PER_SECOND);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = `.${String(Math.abs(micros) % MICROS_PER_SECOND).padStart(6, '0')}`.replace(/\.?0*$/, '');
  return `${micros < 0 ? '-' : ''}${parts.map((part) => String(part).padStart(2, '0')).join(':')}${fraction}`;
}
