import { quote } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { checkParam, type ParamSpec } from './param-spec.js';

/** One param of one stage, from `stage.getParam(name)`. */
export class Param<T = unknown> {
  /** The uid of the stage. */
  readonly parent: string;
  readonly name: string;
  readonly doc: string;
  /** @internal */
  readonly spec: ParamSpec;
  readonly #owner: string;

  /** @internal */
  constructor(owner: string, parent: string, name: string, spec: ParamSpec) {
    this.#owner = owner;
    this.parent = parent;
    this.name = name;
    this.doc = spec.doc;
    this.spec = spec;
  }

  /** The value as the stage would store it, or a ParamError. @internal */
  check(value: unknown): T {
    return checkParam(this.#owner, this.name, this.spec, value) as T;
  }

  toString(): string {
    return `${this.parent}__${this.name}`;
  }
}

function keyOf(param: Param): string {
  if (param instanceof Param) return param.toString();
  throw new ParamError(`A ParamMap's keys come from stage.getParam(name); ${quote(param)} is not one.`);
}

/** Values for the params of any stages, which `fit`, `transform` and `copy` lay over the stages' own. */
export class ParamMap implements Iterable<[Param, unknown]> {
  readonly #entries = new Map<string, [Param, unknown]>();

  constructor(entries: Iterable<readonly [Param, unknown]> = []) {
    for (const [param, value] of entries) this.put(param, value);
  }

  /** How many params have a value. */
  get size(): number {
    return this.#entries.size;
  }

  /** Checks a value and stores it, in place of any earlier one. */
  put<T>(param: Param<T>, value: NoInfer<T>): this {
    this.#entries.set(keyOf(param), [param, param.check(value)]);
    return this;
  }

  /** The param's value, if it has one here. */
  get<T>(param: Param<T>): T | undefined {
    return this.#entries.get(keyOf(param))?.[1] as T | undefined;
  }

  /** Whether the param has a value here. */
  contains(param: Param): boolean {
    return this.#entries.has(keyOf(param));
  }

  /** Forgets the param's value. */
  remove(param: Param): this {
    this.#entries.delete(keyOf(param));
    return this;
  }

  /** A new map with the values of both. Where they differ, `other` wins. */
  merge(other: ParamMap): ParamMap {
    return new ParamMap([...this, ...other]);
  }

  /** A new map with the same values. */
  copy(): ParamMap {
    return new ParamMap(this);
  }

  *[Symbol.iterator](): Iterator<[Param, unknown]> {
    for (const [param, value] of this.#entries.values()) yield [param, value];
  }

  toString(): string {
    const lines = [...this].map(([{ parent, name }, value]) => `\t${parent}-${name}: ${showValue(value)}`);
    return `{\n${lines.join(',\n')}\n}`;
  }
}

/** A param's value on one line. */
export function showValue(value: unknown): string {
  if (!Array.isArray(value)) return typeof value === 'string' ? JSON.stringify(value) : String(value);
  const shown = value.slice(0, 12).map(showValue);
  return `[${shown.join(', ')}${value.length > shown.length ? `, and ${value.length - shown.length} more` : ''}]`;
}
