// Reads a function's source to find the variables that it takes from outside itself.
import { createRequire } from 'node:module';
import { runInNewContext } from 'node:vm';
import type * as Acorn from 'acorn';
import type * as EslintScope from 'eslint-scope';

// Node has more globals, but names such as `process` or `performance` are as likely to be the user's own variables.
const NODE_GLOBALS = [
  'Buffer',
  'TextDecoder',
  'TextEncoder',
  'URL',
  'URLSearchParams',
  'atob',
  'btoa',
  'structuredClone',
];

let globals: Set<string> | undefined;

/** A function as an expression that another thread can evaluate. */
export interface FunctionSource {
  readonly source: string;
  readonly isAsync: boolean;
  /** The variables from outside that it reads or writes, but for JavaScript's own. `this` counts as one. */
  readonly outside: ReadonlyMap<string, 'read' | 'written'>;
}

function parse(source: string): Acorn.Program | undefined {
  const acorn = createRequire(import.meta.url)('acorn') as typeof Acorn;
  try {
    return acorn.parse(source, { ecmaVersion: 'latest', ranges: true });
  } catch {
    return undefined;
  }
}

/** Undefined for a function whose source is not to be had, such as a bound or native one. */
export function readFunction(fn: (...args: never[]) => unknown): FunctionSource | undefined {
  const text = Function.prototype.toString.call(fn);
  // A method's source is no expression until it is inside an object.
  const source = parse(`(${text})`) ? `(${text})` : `Object.values({${text}})[0]`;
  const program = parse(source);
  if (!program) return undefined;
  const { analyze } = createRequire(import.meta.url)('eslint-scope') as typeof EslintScope;
  const scope = analyze(program as never, { ecmaVersion: 2025 }).globalScope!;
  globals ??= new Set([...(runInNewContext('Object.getOwnPropertyNames(globalThis)') as string[]), ...NODE_GLOBALS]);
  const outside = new Map<string, 'read' | 'written'>();
  for (const reference of scope.through) {
    const { name } = reference.identifier;
    if (!globals.has(name) && outside.get(name) !== 'written')
      outside.set(name, reference.isWrite() ? 'written' : 'read');
  }
  const scopes = [scope, ...scope.childScopes] as { thisFound?: boolean }[];
  if (scopes.some(({ thisFound }) => thisFound)) outside.set('this', 'read');
  return { source, isAsync: fn.constructor.name.startsWith('Async'), outside };
}
