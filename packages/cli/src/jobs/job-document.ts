// A job file as text: its values, the line of each, and the problems found in it.
import { readFile } from 'node:fs/promises';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document } from 'yaml';
import { AbortError, isRecord, messageOf, narrowLong, quote, suggest } from '@kindling/engine';
import { KindlingError, ParamError } from '@kindling/linalg';
import { parseValue, splitAssignment } from '../assignments.js';
import { printable } from '../terminal/format.js';
import { DUCKDB, fillSql, SPARK, VARIABLE, type Dialect } from './sql-vars.js';

/** The keys and positions that lead to a value. */
export type Place = readonly PropertyKey[];

/** The dialect of the text at a place, if that is SQL. */
function dialectAt([section, entry, key, param]: Place): Dialect | undefined {
  if (section === 'preparation' && key === 'sql') return DUCKDB;
  const isSpark =
    (section === 'preparation' && (key === 'filter' || key === 'withColumns')) ||
    (section === 'stages' && key === 'SQLTransformer' && param === 'statement') ||
    (section === 'tuning' && entry === 'grid' && /^SQLTransformer\b/.test(String(key)));
  return isSpark ? SPARK : undefined;
}

/** A YAML or JSON file, in which problems are gathered so that they can all be told at once. */
export class JobDocument {
  readonly path: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;
  readonly #problems: { offset: number; message: string }[] = [];
  #value: unknown;

  private constructor(path: string, text: string) {
    this.path = path;
    this.#document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, intAsBigInt: true });
    for (const { pos, message } of this.#document.errors)
      this.#problems.push({ offset: pos[0], message: `${message}.` });
    visit(this.#document, {
      Scalar: (_, node) => void (typeof node.value === 'bigint' && (node.value = narrowLong(node.value))),
    });
  }

  /** Parses a file, and puts in the values of its `vars`, or those that `name=value` arguments give them. */
  static async read(path: string, args: readonly string[]): Promise<JobDocument> {
    const document = new JobDocument(path, await readFile(path, 'utf8'));
    document.throwIfFaulty();
    document.#value = document.#plain();
    document.#value = document.#filled(document.#value, [], document.#varsOf(args));
    return document;
  }

  /** The file as plain data. */
  get value(): unknown {
    return this.#value;
  }

  #plain(): unknown {
    try {
      return this.#document.toJS();
    } catch (error) {
      throw new ParamError(`${this.path}: ${messageOf(error)}.`, { cause: error });
    }
  }

  /** Records a problem, at the nearest place that the file has. */
  problem(place: Place, message: string): void {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const key of place) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
        : undefined;
      const mark = isSeq(node) ? node.items[Number(key)] : pair?.key;
      if (!isNode(mark)) break;
      offset = mark.range?.[0] ?? offset;
      node = pair ? pair.value : mark;
    }
    this.#problems.push({ offset, message });
  }

  /** What `check` gives, or else undefined, with its error recorded as a problem. */
  attempt<Result>(place: Place, check: () => Result): Result | undefined {
    try {
      return check();
    } catch (error) {
      return this.record(place, error);
    }
  }

  /** Records one of Kindling's errors as a problem, and throws any other. */
  record(place: Place, error: unknown): undefined {
    if (!(error instanceof KindlingError) || error instanceof AbortError) throw error;
    this.problem(place, error.message);
    return undefined;
  }

  /** Throws one error that lists every problem so far, in the file's order. */
  throwIfFaulty(): void {
    const problems = this.#problems.toSorted((left, right) => left.offset - right.offset);
    const lines = new Set(
      problems.map(({ offset, message }) =>
        printable(`${this.path}, line ${this.#lines.linePos(offset).line}: ${message}`),
      ),
    );
    if (lines.size === 0) return;
    throw new ParamError([...(lines.size > 1 ? [`The job has ${lines.size} problems.`] : []), ...lines].join('\n'));
  }

  #varsOf(args: readonly string[]): Map<string, unknown> {
    const { vars } = Object(this.#value) as { vars?: unknown };
    const values = new Map(isRecord(vars) ? Object.entries(vars) : []);
    for (const [name, text] of args.map((arg) => splitAssignment(arg, "name=value, for one of the job's vars"))) {
      if (!values.has(name))
        throw new ParamError(`${this.path} has no var ${quote(name)}. ${suggest(name, [...values.keys()])}`);
      values.set(name, typeof values.get(name) === 'string' ? text : parseValue(text));
    }
    return values;
  }

  /** It works on plain data, so that text which an alias repeats is filled by the rules of each of its places. */
  #filled(value: unknown, place: Place, vars: ReadonlyMap<string, unknown>, parents: readonly unknown[] = []): unknown {
    if (place[0] === 'vars' || parents.includes(value)) return value;
    const inner = (item: unknown, key: PropertyKey): unknown =>
      this.#filled(item, [...place, key], vars, [...parents, value]);
    if (Array.isArray(value)) return value.map(inner);
    if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item, key)]));
    if (typeof value !== 'string') return value;
    const valueOf = (name: string): unknown => {
      if (!vars.has(name)) this.problem(place, `There is no var ${quote(name)}. ${suggest(name, [...vars.keys()])}`);
      return vars.get(name) ?? '';
    };
    const dialect = dialectAt(place);
    if (dialect) return this.attempt(place, () => fillSql(value, dialect, valueOf)) ?? value;
    // A var that is the whole value keeps its type.
    const whole = /^\$\{(\w+)\}$/.exec(value);
    return whole
      ? valueOf(whole[1])
      : value.replaceAll(VARIABLE, (_, name?: string) => (name ? String(valueOf(name)) : '${'));
  }
}
