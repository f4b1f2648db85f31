// `name=value` arguments.
import { ParamError } from '@kindling/linalg';
import { quote } from '@kindling/engine';

/** The two sides of `name=value`. `form` shows, in the error, what was expected. */
export function splitAssignment(text: string, form: string): [name: string, value: string] {
  const at = text.indexOf('=');
  if (at < 1) throw new ParamError(`Expected ${form}, not ${quote(text)}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

/** A number, boolean, list or object if the text spells one, and otherwise the text. */
export function parseValue(text: string): unknown {
  if (/^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
