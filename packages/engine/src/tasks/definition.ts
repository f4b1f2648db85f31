// Functions cannot cross threads, so each thread imports the module that defines them and looks them up by name.
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ParamError } from '@kindling/linalg';
import { messageOf, TaskError } from '../errors.js';
import { quote } from '../messages.js';
import { prepareToImport } from './module-hooks.js';

/** A reference, as plain data, to code that executors can import. */
export interface Definition<Value = unknown> {
  readonly module: string;
  readonly name: string;
  /** Carries the type alone: it is never set. */
  readonly type?: Value;
}

const modules = new Map<string, Map<string, unknown>>();

/** A module's location as a URL, from a URL or an absolute path. */
export function moduleUrl(module: string | URL): string {
  const text = String(module);
  if (isAbsolute(text)) return pathToFileURL(text).href;
  if (URL.canParse(text)) return text;
  throw new ParamError(`${quote(module)} does not locate a module. Pass import.meta.url, or __filename in CommonJS.`);
}

/** Registers `value`. Call it at the top level of `module`, so that importing the module registers it again. */
export function define<Value>(module: string | URL, name: string, value: Value): Definition<Value> {
  const url = moduleUrl(module);
  const values = modules.get(url) ?? new Map<string, unknown>();
  if (values.has(name)) {
    throw new ParamError(`${url} defines ${quote(name)} twice. Define each name once, at the module's top level.`);
  }
  modules.set(url, values.set(name, value));
  return { module: url, name };
}

/** Whether this thread already has a definition's code. */
export function isLoaded({ module, name }: Definition): boolean {
  return modules.get(module)?.has(name) ?? false;
}

/** Imports the modules that this thread lacks. A name that its module does not `define` may be a plain export. */
export async function loadDefinitions(definitions: readonly Definition[]): Promise<void> {
  for (const definition of definitions) {
    if (isLoaded(definition)) continue;
    const { module, name } = definition;
    prepareToImport(module);
    const exported: Record<string, unknown> = await import(module).catch((error: unknown) => {
      throw new TaskError(`Could not import ${module} for ${quote(name)}: ${messageOf(error)}`, { cause: error });
    });
    if (!isLoaded(definition) && name in exported) define(module, name, exported[name]);
    definitionValue(definition);
  }
}

/** The code behind a definition that is loaded. */
export function definitionValue<Value>({ module, name }: Definition<Value>): Value {
  const value = modules.get(module)?.get(name);
  if (value !== undefined) return value as Value;
  throw new TaskError(`${module} does not define or export ${quote(name)}. Define it at the module's top level.`);
}
