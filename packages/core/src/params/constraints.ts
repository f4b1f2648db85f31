// What a param's value must satisfy, as data that prints itself in errors, docs and the JSON Schema.
import { formatDouble } from '@kindling/linalg';

/** A fragment of JSON Schema. */
export type JsonSchema = Readonly<Record<string, unknown>>;

/** A rule on top of a param's type. */
export interface Constraint<T> {
  /** Completes "must be ...". */
  readonly text: string;
  readonly schema?: JsonSchema;
  accepts(value: T): boolean;
}

/** A finite number that is `min` or more. */
export function atLeast(min: number): Constraint<number> {
  return { text: `at least ${min}`, schema: { minimum: min }, accepts: (value) => value >= min && value < Infinity };
}

/** A finite number above `min`. */
export function above(min: number): Constraint<number> {
  return {
    text: `above ${min}`,
    schema: { exclusiveMinimum: min },
    accepts: (value) => value > min && value < Infinity,
  };
}

/** A number in an interval. `ends` says, in the usual brackets, which ends belong to it. */
export function inRange(min: number, max: number, ends: '[]' | '[)' | '(]' | '()' = '[]'): Constraint<number> {
  const [withMin, withMax] = [ends[0] === '[', ends[1] === ']'];
  const upper = max === Infinity ? {} : { [withMax ? 'maximum' : 'exclusiveMaximum']: max };
  const show = (end: number): string => (Number.isInteger(end) ? String(end) : formatDouble(end));
  return {
    text: `in ${ends[0]}${show(min)}, ${show(max)}${ends[1]}`,
    schema: { [withMin ? 'minimum' : 'exclusiveMinimum']: min, ...upper },
    accepts: (value) => (value > min || (withMin && value === min)) && (value < max || (withMax && value === max)),
  };
}

/** A list whose every item satisfies `constraint`. */
export function each<T>(constraint: Constraint<T>): Constraint<readonly T[]> {
  return { text: `each ${constraint.text}`, accepts: (values) => values.every((value) => constraint.accepts(value)) };
}

/** Any other rule. `text` completes "must be ...". */
export function satisfying<T>(text: string, accepts: (value: T) => boolean): Constraint<T> {
  return { text, accepts };
}
