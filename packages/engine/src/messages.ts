import { inspect } from 'node:util';
import { ParamError } from '@kindling/linalg';
import { distance } from 'fastest-levenshtein';

const MAX_QUOTED_LENGTH = 80;
const MAX_LISTED = 12;

/** A value as it appears in a message: text is quoted, escaped and cut, so that it cannot pose as the message. */
export function quote(value: unknown): string {
  if (typeof value !== 'string') return inspect(value, { depth: 1, breakLength: Infinity, maxArrayLength: 8 });
  return JSON.stringify(value.length > MAX_QUOTED_LENGTH ? `${value.slice(0, MAX_QUOTED_LENGTH)}…` : value);
}

/** The first few values, quoted and separated by commas. */
export function quoteList(values: readonly unknown[], limit = MAX_LISTED): string {
  const rest = values.length > limit ? ` and ${values.length - limit} more` : '';
  return values.slice(0, limit).map(quote).join(', ') + rest;
}

/** The edit distance, but two letters that changed places count as one slip. */
function typosBetween(typed: string, wanted: string): number {
  const edits = distance(typed, wanted);
  return edits === 2 && [...typed].sort().join('') === [...wanted].sort().join('') ? 1 : edits;
}

/** A sentence to follow "unknown name": the nearest known name, else the choices. */
export function suggest(name: string, known: readonly string[]): string {
  const distances = known.map((candidate) => typosBetween(name.toLowerCase(), candidate.toLowerCase()));
  const nearest = distances.reduce((least, next) => Math.min(least, next), Infinity);
  if (nearest <= Math.max(1, name.length / 3)) return `Did you mean ${quote(known[distances.indexOf(nearest)])}?`;
  return known.length === 0 ? 'There are none.' : `Choose from ${quoteList(known, 30)}.`;
}

/** Refuses an options object with a key that `owner` does not take, since a typo would be silently ignored. */
export function checkOptionNames(owner: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ParamError(`${owner} takes an object of options, not ${quote(options)}.`);
  }
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) throw new ParamError(`${owner} has no option ${quote(name)}. ${suggest(name, known)}`);
  }
}

/** The error for an argument that JavaScript would silently drop, and that its caller expects to count. */
export function extraArgument(owner: string, takes: string, cure: string): ParamError {
  return new ParamError(`${owner} takes ${takes}, but was given more. ${cure}.`);
}

/** Refuses anything but a whole number of at least `min`. */
export function checkWholeNumber(name: string, value: number, min: number): void {
  if (!Number.isSafeInteger(value) || value < min) {
    throw new ParamError(`${name} must be a whole number of at least ${min}, not ${quote(value)}.`);
  }
}
