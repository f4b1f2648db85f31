// A stage declares its params once, as a record of specs. Option types, checks, docs and saving all follow from it.
import { quote, suggest } from '@kindling/engine';
import { ParamError, type Matrix, type Vector } from '@kindling/linalg';
import type { Constraint } from './constraints.js';
import * as types from './param-types.js';

/** What may be said of a param beyond its type, doc and default. */
interface ParamRules<T> {
  readonly constraint?: Constraint<T>;
  /**
   * Marks a param that Spark lacks, by what it changes when it is not at its default: the result of `fit`, what
   * `transform` gives, or only the speed. That decides whether Spark may be given the stage without it.
   */
  readonly kindlingOnly?: 'fit' | 'transform' | 'speed';
  /** With `kindlingOnly`: Spark has the param, and lacks only these values of it. */
  readonly kindlingValues?: readonly T[];
}

/** One declared param. `V` includes undefined when there is no default. */
export interface ParamSpec<V = unknown> {
  readonly type: types.ParamType<V>;
  readonly doc: string;
  /** In a string, `{uid}` stands for the stage's uid. */
  readonly default: V;
  readonly constraint?: Constraint<V>;
  readonly kindlingOnly?: ParamRules<V>['kindlingOnly'];
  readonly kindlingValues?: readonly V[];
}

/** A stage's params, by name. */
export type ParamSpecs = Readonly<Record<string, ParamSpec>>;

/** The checked value of every param: the one set, else the default, else undefined. */
export type ParamValues<S extends ParamSpecs> = { readonly [K in keyof S]: S[K]['default'] };

/** Values for some of the params. */
export type ParamOptions<S extends ParamSpecs> = { readonly [K in keyof S]?: S[K]['default'] };

/** Declares a param of one type. Without a default, its value may be undefined. */
export interface ParamBuilder<T> {
  (doc: string, rules: ParamRules<T> & { readonly default: T }): ParamSpec<T>;
  (doc: string, rules?: ParamRules<T>): ParamSpec<T | undefined>;
}

function builderOf<T>(type: types.ParamType<T>): ParamBuilder<T> {
  return ((doc: string, rules?: ParamRules<T>) => ({ type, doc, default: undefined, ...rules })) as ParamBuilder<T>;
}

/** Declares params: `param.int('The most rounds.', { default: 100, constraint: atLeast(0) })`. */
export const param = {
  int: builderOf(types.INTEGER),
  long: builderOf(types.LONG),
  double: builderOf(types.DOUBLE),
  boolean: builderOf(types.BOOLEAN),
  string: builderOf(types.STRING),
  ints: builderOf(types.listOf(types.INTEGER)),
  doubles: builderOf(types.listOf(types.DOUBLE)),
  strings: builderOf(types.listOf(types.STRING)),
  vector: builderOf<Vector>(types.VECTOR),
  matrix: builderOf<Matrix>(types.MATRIX),
  /** `param.oneOf(['auto', 'normal'])('The solver.', { default: 'auto' })` */
  oneOf: <const T extends string>(choices: readonly T[]): ParamBuilder<T> => builderOf(types.choiceOf(choices)),
  /** A param of any other type, made with `listOf` or `objectOf`. */
  of: builderOf,
};

/** The same param with another default. */
export function withDefault<V>(spec: ParamSpec<V>, value: NonNullable<V>): ParamSpec<NonNullable<V>> {
  return { ...spec, default: value } as ParamSpec<NonNullable<V>>;
}

/** What a value must be, in words. */
export function describeRule({ type, constraint }: ParamSpec): string {
  return constraint ? `${type.text}, ${constraint.text}` : type.text;
}

/** The spec of `name`, or an error that suggests the nearest name. */
export function specOf(owner: string, specs: ParamSpecs, name: string): ParamSpec {
  if (Object.hasOwn(specs, name)) return specs[name];
  throw new ParamError(`${owner} has no param ${quote(name)}. ${suggest(String(name), Object.keys(specs))}`);
}

/** The value in its stored form, or an error that says what is allowed. */
export function checkParam(owner: string, name: string, spec: ParamSpec, value: unknown): unknown {
  const converted = spec.type.convert(value);
  if (converted !== undefined && (spec.constraint?.accepts(converted) ?? true)) return converted;
  const rule = converted === undefined ? describeRule(spec) : spec.constraint?.text;
  const hint = spec.type.choices && typeof value === 'string' ? suggest(value, spec.type.choices) : '';
  throw new ParamError(
    `${owner}'s ${name} must be ${rule}, not ${quote(value)}.${hint.startsWith('Did') ? ` ${hint}` : ''}`,
  );
}

/** Whether Spark has no way to hold this value of the param. */
export function isKindlingOnly(spec: ParamSpec, value: unknown): boolean {
  return spec.kindlingOnly !== undefined && (spec.kindlingValues?.includes(value) ?? true);
}

/** Whether a param of this name holds the name of a column, or of several. */
export function namesColumns(name: string): boolean {
  return /Cols?$/.test(name);
}
