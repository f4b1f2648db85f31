// A job file as text: its values, the line of each, and the problems found in it.
import { readFile } from 'node:fs/promises';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document } from 'yaml';
import { AbortError, isRecord, messageOf, narrowLong, quote, suggest } from '@kindling/engine';
import { KindlingError, ParamError } from '@kindling/linalg';
import { parseValue, splitAssignment } from '../assignments.js';
import { printable } from '../terminal/format.js';

/** The keys and positions that lead to a value. */
export type Place = readonly PropertyKey[];

const VARIABLE = /\$\$\{|\$\{(\w+)\}/g;

/** A YAML or JSON file, in which problems are gathered so that they can all be told at once. */
export class JobDocument {
  readonly path: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;
  readonly #problems: { offset: number; message: string }[] = [];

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
    document.#substitute(args);
    return document;
  }

  /** The file as plain data. */
  get value(): unknown {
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

  #substitute(args: readonly string[]): void {
    const { vars } = Object(this.value) as { vars?: unknown };
    const values = new Map(isRecord(vars) ? Object.entries(vars) : []);
    for (const [name, text] of args.map((arg) => splitAssignment(arg, "name=value, for one of the job's vars"))) {
      if (!values.has(name))
        throw new ParamError(`${this.path} has no var ${quote(name)}. ${suggest(name, [...values.keys()])}`);
      values.set(name, typeof values.get(name) === 'string' ? text : parseValue(text));
    }
    visit(this.#document, {
      Scalar: (key, node) => {
        if (key === 'key' || typeof node.value !== 'string') return;
        const valueOf = (name: string): unknown => {
          const message = `There is no var ${quote(name)}. ${suggest(name, [...values.keys()])}`;
          if (!values.has(name)) this.#problems.push({ offset: node.range?.[0] ?? 0, message });
          return values.get(name) ?? '';
        };
        // A var that is the whole value keeps its type.
        const whole = /^\$\{(\w+)\}$/.exec(node.value);
        node.value = whole
          ? valueOf(whole[1])
          : node.value.replaceAll(VARIABLE, (_, name?: string) => (name ? String(valueOf(name)) : '${'));
      },
    });
  }
}
