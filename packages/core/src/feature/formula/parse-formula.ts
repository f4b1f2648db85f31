// R's formulas, as far as Spark has them. From loosest to tightest: `~`, `+` and `-`, `*`, `:`, `^`.
import { quote } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';

/** The columns that are multiplied together. */
type Term = readonly string[];

/** A formula with its operators worked out. */
export interface ResolvedFormula {
  /** Empty when the formula has none. */
  readonly label: string;
  readonly terms: readonly Term[];
  readonly hasIntercept: boolean;
}

const MAX_TERMS = 100_000;
const TOKEN = /`[^`]+`|(?:[\p{L}_]|\.[\p{L}_])[\p{L}\p{N}._]*|\d+|\S/gu;
const isName = (token: string): boolean => /^(`.|\.?[\p{L}_])/su.test(token);
const nameIn = (token: string): string => token.replaceAll('`', '');
const keyOf = (term: Term): string => JSON.stringify(term.toSorted());

/** The first of each set of terms with the same columns. */
function distinct(terms: readonly Term[]): Term[] {
  const seen = new Set<string>();
  return terms.filter((term) => seen.size < seen.add(keyOf(term)).size);
}

class Parser {
  readonly #formula: string;
  readonly #tokens: RegExpExecArray[];
  #at = 0;
  #dot: Term[] = [];
  #hasIntercept = true;

  constructor(formula: string) {
    this.#formula = formula;
    this.#tokens = [...formula.matchAll(TOKEN)];
  }

  parse(columns: readonly string[]): ResolvedFormula {
    const label = isName(this.#next) ? nameIn(this.#tokens[this.#at++][0]) : '';
    this.#dot = columns.filter((name) => name !== label).map((name) => [name]);
    if (!this.#take('~')) throw this.#expected('"~"');
    const terms = this.#sum();
    if (this.#next !== '') throw this.#expected('one of + - * : ^');
    return { label, terms, hasIntercept: this.#hasIntercept };
  }

  get #next(): string {
    return this.#tokens[this.#at]?.[0] ?? '';
  }

  #take(token: string): boolean {
    if (this.#next !== token) return false;
    this.#at++;
    return true;
  }

  #expected(what: string): ParamError {
    const token = this.#tokens[this.#at];
    const found = token ? `${quote(token[0])} at position ${token.index + 1}` : 'its end';
    return new ParamError(
      `The formula ${quote(this.#formula)} needs ${what} in place of ${found}. A formula looks like "y ~ a + b:c - 1".`,
    );
  }

  #sum(): Term[] {
    let terms: Term[] = [];
    let adds = !this.#take('-');
    do {
      if (this.#next === '0' || this.#next === '1') this.#hasIntercept = adds === (this.#tokens[this.#at++][0] === '1');
      else if (adds) terms = distinct([...terms, ...this.#cross()]);
      else {
        const removed = new Set(this.#cross().map(keyOf));
        terms = terms.filter((term) => !removed.has(keyOf(term)));
      }
    } while ((adds = this.#take('+')) || this.#take('-'));
    return terms;
  }

  #cross(): Term[] {
    let terms = this.#interaction();
    while (this.#take('*')) terms = this.#crossed(terms, this.#interaction());
    return terms;
  }

  #interaction(): Term[] {
    let terms = this.#power();
    while (this.#take(':')) terms = this.#products(terms, this.#power());
    return terms;
  }

  #power(): Term[] {
    const base = this.#operand();
    if (!this.#take('^')) return base;
    if (!/^[1-9]\d*$/.test(this.#next)) throw this.#expected('a whole power of at least 1');
    // No term has more factors than the base has terms, so higher powers add nothing.
    const degree = Math.min(Number(this.#tokens[this.#at++][0]), base.length);
    let terms = base;
    for (let done = 1; done < degree; done++) terms = this.#crossed(terms, base);
    return terms;
  }

  #operand(): Term[] {
    if (this.#take('.')) return this.#dot;
    if (isName(this.#next)) return [[nameIn(this.#tokens[this.#at++][0])]];
    if (!this.#take('(')) throw this.#expected('a column, "." or "("');
    const terms = this.#sum();
    if (!this.#take(')')) throw this.#expected('")"');
    return terms;
  }

  #crossed(left: Term[], right: Term[]): Term[] {
    return distinct([...left, ...right, ...this.#products(left, right)]);
  }

  #products(left: Term[], right: Term[]): Term[] {
    if (left.length * right.length > MAX_TERMS) {
      throw new ParamError(`The formula ${quote(this.#formula)} has over ${MAX_TERMS} terms. Cross fewer columns.`);
    }
    return distinct(left.flatMap((first) => right.map((second) => [...new Set([...first, ...second])])));
  }
}

/** Works out a formula's terms. `.` stands for each of `columns` but the label. */
export function parseFormula(formula: string, columns: readonly string[]): ResolvedFormula {
  return new Parser(formula).parse(columns);
}

/** Whether Spark's grammar has this formula's spellings: it has no backticks, no leading minus, and only ASCII names. */
export function sparkCanParse(formula: string): boolean {
  return !/[^\w\s.~+*:^()-]|[~(]\s*-|(?<![\w.])_/.test(formula);
}
