import { randomBytes } from 'node:crypto';
import { isRecord, quote } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { findDefinition, type StageDefinition } from '../pipeline/registry.js';
import { Param, ParamMap, showValue } from './param-map.js';
import { checkParam, describeRule, specOf } from './param-spec.js';
import type { ParamOptions, ParamSpecs, ParamValues } from './param-spec.js';

/** Values to lay over a stage's own: a ParamMap, or an object of the stage's own params. */
export type ParamOverrides<S extends ParamSpecs> = ParamMap | ParamOptions<S>;

/** All that a stage holds of its params. */
export interface ParamState {
  readonly uid: string;
  readonly explicit: ReadonlyMap<string, unknown>;
  readonly defaults: ReadonlyMap<string, unknown>;
}

/** Something with a uid and declared params. */
export abstract class Params<S extends ParamSpecs = ParamSpecs> {
  /** @internal */
  readonly definition: StageDefinition;
  #state!: ParamState;
  #values!: object;
  #revision = 0;

  constructor(options: ParamOptions<S> = {}) {
    const definition = findDefinition(new.target);
    if (!definition) throw new ParamError(`${new.target.name} is not one of Kindling's stages.`);
    this.definition = definition;
    Object.defineProperty(this, 'definition', { enumerable: false });
    this.assignState({ uid: `${definition.name}_${randomBytes(6).toString('hex')}` });
    this.#setAll(options);
  }

  /** What tells this stage from others. Copies keep it, and a model has its estimator's. */
  get uid(): string {
    return this.#state.uid;
  }

  /** A param's value: the one set, else the default, else undefined. */
  get<K extends keyof S & string>(name: K): S[K]['default'] {
    specOf(this.definition.name, this.definition.params, name);
    return this.params[name];
  }

  /** Checks and sets one param, or several. Undefined means the default. */
  set<K extends keyof S & string>(name: K, value: S[K]['default'] | undefined): this;
  set(options: ParamOptions<S>): this;
  set(first: string | ParamOptions<S>, value?: unknown): this {
    this.#setAll(typeof first === 'string' ? { [first]: value } : first);
    return this;
  }

  /** Whether a param was given a value, rather than left to its default. */
  isSet(name: keyof S & string): boolean {
    specOf(this.definition.name, this.definition.params, name);
    return this.#state.explicit.has(name);
  }

  /** Whether there is a param of this name. */
  hasParam(name: string): boolean {
    return Object.hasOwn(this.definition.params, name);
  }

  /** A param as a key for a ParamMap or a grid. */
  getParam<K extends keyof S & string>(name: K): Param<NonNullable<S[K]['default']>> {
    const { name: owner, params } = this.definition;
    return new Param(owner, this.uid, name, specOf(owner, params, name));
  }

  /** A line on one param: what it does, what it may be, its default and its value. */
  explainParam(name: keyof S & string): string {
    const { spec } = this.getParam(name);
    const { explicit, defaults } = this.#state;
    const notes = [
      ...(defaults.has(name) ? [`default: ${showValue(defaults.get(name))}`] : []),
      ...(explicit.has(name) ? [`current: ${showValue(explicit.get(name))}`] : []),
    ];
    const rule = spec.constraint || spec.type.choices ? ` Must be ${describeRule(spec)}.` : '';
    return `${name}: ${spec.doc}${rule} (${notes.join(', ') || 'undefined'})`;
  }

  /** A line on each param. */
  explainParams(): string {
    const names = Object.keys(this.definition.params).sort();
    return names.map((name) => this.explainParam(name)).join('\n');
  }

  /** Every param that has a value or a default, with `extra` laid over them. */
  extractParamMap(extra?: ParamMap): ParamMap {
    const present = Object.entries(this.#values).filter(([, value]) => value !== undefined);
    present.sort(([left], [right]) => (left < right ? -1 : 1));
    return new ParamMap([...present.map(([name, value]) => [this.getParam(name), value] as const), ...(extra ?? [])]);
  }

  /** A copy with the same uid, of any stages inside too. Entries of a ParamMap for other stages are left out. */
  copy(extra?: ParamOverrides<S>): this {
    const map = extra instanceof ParamMap ? extra : new ParamMap();
    const copyNested = (value: unknown): unknown => {
      if (value instanceof Params) return value.copy(map);
      return Array.isArray(value) && value[0] instanceof Params ? Object.freeze(value.map(copyNested)) : value;
    };
    const copy = this.blank(map);
    const explicit = new Map([...this.#state.explicit].map(([name, value]) => [name, copyNested(value)]));
    copy.assignState({ ...this.#state, explicit });
    const own = [...map].filter(([{ parent, name }]) => parent === this.uid && this.hasParam(name));
    copy.#setAll(
      extra === map || extra === undefined ? Object.fromEntries(own.map(([{ name }, value]) => [name, value])) : extra,
    );
    return copy;
  }

  toString(): string {
    return this.uid;
  }

  /** @internal Every param's checked value. */
  get params(): ParamValues<S> {
    return this.#values as ParamValues<S>;
  }

  /** @internal */
  get paramState(): ParamState {
    return this.#state;
  }

  /** @internal A number that grows whenever a param changes here or in a stage inside. */
  get revision(): number {
    return this.#revision;
  }

  /** @internal Replaces the uid and the checked values. `defaults` are laid over the declared ones. */
  assignState({ uid, explicit = new Map(), defaults = new Map() }: Partial<ParamState> & { uid: string }): void {
    const allDefaults = new Map<string, unknown>();
    const values: Record<string, unknown> = {};
    for (const [name, spec] of Object.entries(this.definition.params)) {
      const declared = typeof spec.default === 'string' ? spec.default.replace('{uid}', () => uid) : spec.default;
      const fallback: unknown = defaults.get(name) ?? declared;
      if (fallback !== undefined) allDefaults.set(name, fallback);
      values[name] = explicit.get(name) ?? fallback;
    }
    this.#state = { uid, explicit, defaults: allDefaults };
    this.#values = Object.freeze(values);
    this.#revision++;
  }

  /** @internal The value of a param that has no default and must be set by now. */
  required<K extends keyof S & string>(name: K): NonNullable<S[K]['default']> {
    const value = this.params[name];
    if (value !== undefined && value !== null) return value;
    throw new ParamError(`${this.definition.name} needs ${name} to be set. ${this.definition.params[name].doc}`);
  }

  /** @internal The stages directly inside this one. */
  children(): readonly Params[] {
    return [...this.#state.explicit.values()].flat().filter((value) => value instanceof Params);
  }

  /** @internal This stage and all those inside it, at any depth. */
  descendants(): Params[] {
    return [this as Params, ...this.children().flatMap((child) => child.descendants())];
  }

  /** @internal As `copy`, but a value meant for a stage that is not here is an error, since it would do nothing. */
  overridden(extra: ParamOverrides<S> | undefined): this {
    if (extra instanceof ParamMap) {
      const uids = new Set(this.descendants().map((stage) => stage.uid));
      const stray = [...extra].find(([{ parent }]) => !uids.has(parent))?.[0];
      if (stray) {
        throw new ParamError(
          `The param map sets ${stray.name} of ${stray.parent}, which is not ${this.uid} or a stage in it. ` +
            'Take the param from the stage in use, with getParam.',
        );
      }
    }
    return this.copy(extra);
  }

  /** @internal A new instance for `copy` to fill with params. */
  protected blank(_extra: ParamMap): this {
    return new (this.constructor as new () => this)();
  }

  #setAll(options: object): void {
    const { name: owner, params } = this.definition;
    if (!isRecord(options)) throw new ParamError(`${owner} takes an object of params, not ${quote(options)}.`);
    const explicit = new Map(this.#state.explicit);
    for (const [name, value] of Object.entries(options)) {
      const spec = specOf(owner, params, name);
      if (value === undefined) explicit.delete(name);
      else explicit.set(name, checkParam(owner, name, spec, value));
    }
    this.assignState({ ...this.#state, explicit });
  }
}
