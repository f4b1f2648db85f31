// Reads Spark SQL's expressions by precedence climbing. The result is an ordinary expression, so text in `where`
// follows Spark's rules and fuses with its neighbours, which a round trip through DuckDB would not.
import { ParamError } from '@kindling/linalg';
import { quote } from '../../messages.js';
import type { DataType } from '../../types/data-type.js';
import { parseType } from '../../types/parse-type.js';
import { Column } from '../column.js';
import type { Expression } from '../expression.js';
import { literalOf, typedLiteral } from '../literal.js';
import { seedOrRandom } from '../seed.js';
import { Tokens } from './tokens.js';

const [OR, AND, NOT, PREDICATE, SUM, PRODUCT, SIGN] = [1, 2, 3, 4, 5, 6, 7];
const MAX_DEPTH = 500;

const call = (name: string, ...args: Expression[]): Expression => ({ kind: 'call', name, args });
const negated = (wanted: boolean, test: Expression): Expression => (wanted ? call('not', test) : test);

/** Each infix operator's precedence and function. */
const INFIX = new Map<string, readonly [number, string]>([
  ['or', [OR, 'or']],
  ['and', [AND, 'and']],
  ...['=', '<', '<=', '>', '>=', '<=>', '!='].map((name) => [name, [PREDICATE, name]] as const),
  ['==', [PREDICATE, '=']],
  ['<>', [PREDICATE, '!=']],
  ['||', [SUM, 'concat']],
  ...['+', '-'].map((name) => [name, [SUM, name]] as const),
  ...['*', '/', '%'].map((name) => [name, [PRODUCT, name]] as const),
]);

const CONSTANTS = new Map([
  ['null', null],
  ['true', true],
  ['false', false],
]);

const SYNONYMS = new Map(
  Object.entries({
    ceiling: 'ceil',
    day: 'dayofmonth',
    if: 'when',
    ifnull: 'coalesce',
    mean: 'avg',
    mod: '%',
    nvl: 'coalesce',
    pow: 'power',
    sign: 'signum',
    stddev_samp: 'stddev',
    substr: 'substring',
    var_samp: 'variance',
  }),
);

function numberLiteral(text: string): Expression {
  const [, digits, suffix] = /^(.*?)([ldf]?)$/.exec(text.toLowerCase())!;
  if (suffix === 'f') return typedLiteral(Math.fround(Number(digits)), 'float');
  const whole = suffix !== 'd' && /^-?\d+$/.test(digits) ? BigInt(digits) : undefined;
  if (whole === undefined || BigInt.asIntN(64, whole) !== whole) return typedLiteral(Number(digits), 'double');
  return literalOf(suffix === 'l' || BigInt.asIntN(32, whole) !== whole ? whole : Number(whole));
}

function functionCall(name: string, args: Expression[]): Expression {
  if (name === 'log' && args.length === 1) return call('ln', ...args);
  if (name === 'nullif' && args.length === 2) return call('when', call('=', ...args), literalOf(null), args[0]);
  if (/^randn?$/.test(name) && args.length === 0) return call(name, literalOf(seedOrRandom(undefined)));
  return { kind: 'call', name: SYNONYMS.get(name) ?? name, args };
}

class Parser {
  readonly #tokens: Tokens;
  #depth = 0;

  constructor(text: string) {
    this.#tokens = new Tokens(text);
  }

  whole(): Expression {
    const tokens = this.#tokens;
    const input = this.#expression();
    const named = tokens.accept('as');
    const expression: Expression = named ? { kind: 'alias', input, name: tokens.name() } : input;
    return tokens.peek().kind === 'end' ? expression : tokens.fail('an operator');
  }

  /** An expression whose operators all bind at least as tightly as `least`. */
  #expression(least = OR): Expression {
    const tokens = this.#tokens;
    if (++this.#depth > MAX_DEPTH) tokens.fail(`at most ${MAX_DEPTH} levels of nesting`);
    let left = this.#prefixed();
    for (;;) {
      const [precedence = 0, name = ''] = INFIX.get(tokens.keyword()) ?? [];
      if (precedence >= least) {
        tokens.next();
        left = negated(name === '!=', call(name === '!=' ? '=' : name, left, this.#expression(precedence + 1)));
        continue;
      }
      const predicate = least <= PREDICATE ? this.#predicate(left) : undefined;
      if (!predicate) break;
      left = predicate;
    }
    this.#depth--;
    return left;
  }

  #predicate(left: Expression): Expression | undefined {
    const tokens = this.#tokens;
    if (tokens.accept('is')) {
      const not = tokens.accept('not');
      if (tokens.accept('null')) return call(not ? 'isnotnull' : 'isnull', left);
      if (tokens.accept('distinct', 'from')) return negated(!not, call('<=>', left, this.#expression(SUM)));
      if (!CONSTANTS.has(tokens.keyword())) tokens.fail('NULL, TRUE, FALSE or DISTINCT FROM');
      return negated(not, call('<=>', left, this.#primary()));
    }
    const not = tokens.accept('not');
    if (tokens.accept('in', '(')) return negated(not, { kind: 'call', name: 'in', args: [left, ...this.#list()] });
    if (tokens.accept('between')) {
      const lower = this.#expression(SUM);
      tokens.expect('and');
      return negated(not, call('and', call('>=', left, lower), call('<=', left, this.#expression(SUM))));
    }
    const matcher = ['like', 'ilike', 'rlike', 'regexp'].find((word) => tokens.accept(word));
    if (matcher) return negated(not, call(matcher === 'regexp' ? 'rlike' : matcher, left, this.#expression(SUM)));
    return not ? tokens.fail('IN, BETWEEN or LIKE') : undefined;
  }

  #prefixed(): Expression {
    const tokens = this.#tokens;
    if (tokens.accept('not') || tokens.accept('!')) return call('not', this.#expression(NOT));
    if (tokens.accept('+')) return this.#expression(SIGN);
    const negative = tokens.accept('-');
    if (negative && tokens.peek().kind !== 'number') return call('negative', this.#expression(SIGN));
    let value = negative ? numberLiteral(`-${tokens.next().text}`) : this.#primary();
    for (;;) {
      if (tokens.accept('.')) value = call('getField', value, literalOf(tokens.name()));
      else if (tokens.accept('::')) value = { kind: 'cast', input: value, type: this.#type() };
      else if (tokens.accept('[')) value = call('getItem', value, this.#closedBy(']'));
      else return value;
    }
  }

  #primary(): Expression {
    const tokens = this.#tokens;
    const [{ kind }, word] = [tokens.peek(), tokens.keyword()];
    if (kind === 'number') return numberLiteral(tokens.next().text);
    if (kind === 'string') return literalOf(tokens.next().text);
    if (tokens.accept('(')) return this.#closedBy(')');
    if (tokens.accept('case')) return this.#case();
    if (word === 'select') tokens.fail('no subquery (session.sql runs those)');
    if (kind !== 'word' && kind !== 'name') tokens.fail('a name or a value');
    const name = tokens.name();
    if (CONSTANTS.has(word)) return literalOf(CONSTANTS.get(word)!);
    if ((word === 'date' || word === 'timestamp') && tokens.peek().kind === 'string') {
      return { kind: 'cast', input: this.#primary(), type: word };
    }
    return tokens.accept('(') ? this.#call(name.toLowerCase()) : { kind: 'column', name };
  }

  #call(name: string): Expression {
    const tokens = this.#tokens;
    if (name === 'cast' || name === 'try_cast') {
      const [input, type] = [this.#closedBy('as'), this.#type()];
      tokens.expect(')');
      return { kind: 'cast', input, type, ...(name === 'try_cast' && { mode: 'try' }) };
    }
    if (name === 'count' && tokens.accept('*', ')')) return call('count', literalOf(1));
    return functionCall(name === 'count' && tokens.accept('distinct') ? 'count_distinct' : name, this.#list());
  }

  #case(): Expression {
    const tokens = this.#tokens;
    const subject = tokens.keyword() === 'when' ? undefined : this.#expression();
    const args: Expression[] = [];
    tokens.expect('when');
    do {
      const test = this.#closedBy('then');
      args.push(subject ? call('=', subject, test) : test, this.#expression());
    } while (tokens.accept('when'));
    if (tokens.accept('else')) args.push(this.#expression());
    tokens.expect('end');
    return { kind: 'call', name: 'when', args };
  }

  #type(): DataType {
    const tokens = this.#tokens;
    if (!tokens.accept('array', '<')) return parseType(tokens.name());
    const element = this.#type();
    tokens.expect('>');
    return { kind: 'array', element };
  }

  #closedBy(closer: string): Expression {
    const expression = this.#expression();
    this.#tokens.expect(closer);
    return expression;
  }

  /** Expressions between commas, up to and including a closing bracket. */
  #list(): Expression[] {
    const items: Expression[] = [];
    if (this.#tokens.accept(')')) return items;
    do items.push(this.#expression());
    while (this.#tokens.accept(','));
    this.#tokens.expect(')');
    return items;
  }
}

/** A column from an expression in Spark's SQL, such as `"price * 2 AS doubled"`. */
export function expr(text: string): Column {
  if (typeof text !== 'string') throw new ParamError(`expr takes the text of an expression, not ${quote(text)}.`);
  return new Column(new Parser(text).whole());
}
