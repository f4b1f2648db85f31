// JSON.parse, extended to what it would round or refuse: 64-bit integers, and the NaN and Infinity that Python writes.

/** A parsed value. Integers that a double cannot hold are bigints. */
export type Json = null | boolean | number | bigint | string | Json[] | { [key: string]: Json };

const MAY_NEED_CARE = /[:,[]\s*-?(?:\d{16}|NaN|Infinity)/;
const STRING_OR_SPECIAL = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])(-?\d{16,}(?![\d.eE])|NaN|-?Infinity)/g;

/** Marks a number that travels as a string. It has a lone surrogate, which no text from a file can hold unescaped. */
const MARK = '\udfff#';

function revive(_key: string, value: unknown): unknown {
  if (typeof value !== 'string' || !value.startsWith(MARK)) return value;
  const text = value.slice(MARK.length);
  return /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
}

/** Parses one value, or throws a SyntaxError. */
export function parseJson(text: string): Json {
  if (!MAY_NEED_CARE.test(text)) return JSON.parse(text) as Json;
  return JSON.parse(
    text.replace(STRING_OR_SPECIAL, (match, special) => (special ? `"${MARK}${special}"` : match)),
    revive,
  ) as Json;
}

/** The inverse of `parseJson`. */
export function jsonText(value: Json): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0.0' : String(value);
  if (Array.isArray(value)) return `[${value.map(jsonText).join(',')}]`;
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}:${jsonText(item)}`)
    .join(',')}}`;
}

/** Whether a value is an object with keys. */
export function isJsonObject(value: Json): value is { [key: string]: Json } {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
