// Gets a user's function to the executors: as its source with the variables that it was given, or by its module.
import { compileFunction } from 'node:vm';
import { DenseVector, ParamError, SparseVector, Vectors } from '@kindling/linalg';
import { isRecord } from '../columns/infer-type.js';
import { checkOptionNames, quote } from '../messages.js';
import { definitionValue, moduleUrl, type Definition } from '../tasks/definition.js';
import { readFunction } from './outside-names.js';

/** An export of a module, which each executor imports. It may use anything that its module imports or defines. */
export interface ModuleFunction {
  /** A file URL or an absolute path. */
  readonly module: string | URL;
  /** The name of the export: `default` if it is left out. */
  readonly name?: string;
}

/** A function that uses nothing from outside itself but its `variables`, or one that a module exports. */
export type UserFunction<Args extends unknown[], Result = unknown> =
  { run(...args: Args): Result }['run'] | ModuleFunction;

/** What goes to the executors with a function. */
export interface FunctionOptions {
  /** Copies of the outside variables that the function uses, by name: plain data, or more functions. */
  readonly variables?: Readonly<Record<string, unknown>>;
}

/** A user's function as plain data. */
export type ShippedFunction = { readonly label: string } & (
  | { readonly definition: Definition }
  | {
      readonly source: string;
      readonly helpers: Readonly<Record<string, string>>;
      readonly data: Readonly<Record<string, unknown>>;
    }
);

type AnyFunction = (...args: unknown[]) => unknown;

/** In scope on every executor. esbuild, and so tsx, wraps inner functions in `__name`. */
const PROVIDED = { Vectors, DenseVector, SparseVector, __name: (fn: unknown): unknown => fn };

const FROM_A_MODULE =
  "export the function from a module and pass { module: new URL('./file.js', import.meta.url), name }";

/** A class would be lost in the copy, leaving an object without its methods. */
function findUncopyable(value: unknown, seen = new Set<unknown>()): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') return value;
  if (typeof value !== 'object' || value === null || seen.has(value)) return undefined;
  if (ArrayBuffer.isView(value) || value instanceof Date || value instanceof RegExp) return undefined;
  seen.add(value);
  const isCollection = Array.isArray(value) || value instanceof Map || value instanceof Set;
  if (!isCollection && !isRecord(value)) return value;
  for (const item of isCollection ? value : Object.values(value)) {
    const found = findUncopyable(item, seen);
    if (found) return found;
  }
  return undefined;
}

function sourceOf(fn: AnyFunction, what: string, known: readonly string[]): string {
  const read = readFunction(fn);
  if (!read)
    throw new ParamError(
      `The source of ${what} cannot be read, as it is native, bound or tied to its module. Wrap it, as in (x) => Math.sqrt(x), or ${FROM_A_MODULE}.`,
    );
  if (read.isAsync) throw new ParamError(`${what} is async, but it must return its result directly.`);
  const written = [...read.outside].find(([, use]) => use === 'written');
  if (written)
    throw new ParamError(
      `${what} changes the outside variable ${written[0]}. It runs on other threads, so return the value instead.`,
    );
  const missing = [...read.outside.keys()].filter((name) => !known.includes(name));
  if (missing.length === 0) return read.source;
  const cure = missing.includes('this')
    ? 'Put what it needs in a variable and pass that as the last argument, { variables: { name } }'
    : `Pass a copy as the last argument, { variables: { ${missing.join(', ')} } }`;
  throw new ParamError(
    `${what} uses ${missing.join(', ')} from outside itself, which the executors cannot see. ${cure}, or ${FROM_A_MODULE}.`,
  );
}

/** Checks a function that `method` was given, and packs it. */
export function shipFunction(method: string, fn: unknown, options: FunctionOptions = {}): ShippedFunction {
  checkOptionNames(method, options, ['variables']);
  const { variables = {} } = options;
  if (isRecord(fn) && fn.module) {
    if (options.variables)
      throw new ParamError(
        'variables are for a function that is given in place. Pass columns to a function of a module.',
      );
    const name = String(fn.name ?? 'default');
    return { label: name, definition: { module: moduleUrl(fn.module as string), name } };
  }
  if (typeof fn !== 'function')
    throw new ParamError(`${method} takes a function, or { module, name }, not ${quote(fn)}.`);
  if (
    !isRecord(variables) ||
    Object.keys(variables).some((name) => !/^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(name))
  ) {
    throw new ParamError(
      `variables must be an object of variables by name, such as { limit }, not ${quote(variables)}.`,
    );
  }
  const known = [...Object.keys(PROVIDED), ...Object.keys(variables)];
  const [helpers, data]: [Record<string, string>, Record<string, unknown>] = [{}, {}];
  for (const [name, value] of Object.entries(variables)) {
    if ((PROVIDED as Record<string, unknown>)[name] === value && value !== undefined) continue;
    const uncopyable = typeof value === 'function' ? undefined : findUncopyable(value);
    if (uncopyable)
      throw new ParamError(
        `The variable ${name} holds ${quote(uncopyable)}, which cannot be copied to the executors. Pass plain data, or ${FROM_A_MODULE}.`,
      );
    if (typeof value === 'function') helpers[name] = sourceOf(value as AnyFunction, `The function ${name}`, known);
    else data[name] = structuredClone(value);
  }
  return {
    label: fn.name || method,
    source: sourceOf(fn as AnyFunction, `The function given to ${method}`, known),
    helpers,
    data,
  };
}

/** The modules that must be imported before `unpackFunction`. */
export function needsOf(shipped: ShippedFunction): Definition[] {
  return 'definition' in shipped ? [shipped.definition] : [];
}

/** The function again, on this thread. */
export function unpackFunction(shipped: ShippedFunction): AnyFunction {
  if ('definition' in shipped) {
    const { module, name } = shipped.definition;
    const exported = definitionValue(shipped.definition);
    if (typeof exported === 'function') return exported as AnyFunction;
    throw new ParamError(`The export ${quote(name)} of ${module} is ${quote(exported)}, not a function.`);
  }
  const scope = { ...PROVIDED, ...shipped.data };
  const helpers = Object.entries(shipped.helpers).map(([name, source]) => `const ${name} = ${source};\n`);
  const body = `'use strict'; {\n${helpers.join('')}return ${shipped.source};\n}`;
  return compileFunction(body, Object.keys(scope), { filename: shipped.label })(...Object.values(scope)) as AnyFunction;
}
