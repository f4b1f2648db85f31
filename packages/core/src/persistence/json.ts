// JSON as the JVM reads and writes it: 1 and 1.0 are different things, and integers have 64 bits.
import { formatDouble } from '@kindling/linalg';

/** A number that must be written as a double, since Spark refuses `1` for a double param. */
export class JsonDouble {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** One line of JSON, with bigints in full and each JsonDouble as a double. */
export function stringifyJson(value: unknown): string {
  if (value instanceof JsonDouble) {
    return Number.isFinite(value.value) ? formatDouble(value.value) : `"${value.value}"`;
  }
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${stringifyJson(item)}`).join(',')}}`;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const LONG_KEY = '\u0000long';

/** Parses JSON. An integer that a double would round becomes a bigint. */
export function parseJson(text: string): unknown {
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? JSON.stringify({ [LONG_KEY]: token }) : token,
  );
  return JSON.parse(marked, (_key, value: { [LONG_KEY]?: string } | null) => {
    const digits = value?.[LONG_KEY];
    return digits === undefined ? value : BigInt(digits);
  });
}
