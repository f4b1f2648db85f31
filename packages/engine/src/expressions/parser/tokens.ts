// Splits the text of an expression into tokens, by the rules of Spark SQL.
import { ParamError } from '@kindling/linalg';
import { quote } from '../../messages.js';

/** A `name` was in backticks; a `word` was not, so it may be a keyword. */
export interface Token {
  readonly kind: 'number' | 'string' | 'name' | 'word' | 'symbol' | 'end';
  readonly text: string;
  readonly at: number;
}

const WORD_CHARACTER = '[\\p{L}\\p{M}\\p{N}_]';
const TOKEN = new RegExp(
  [
    '\\s+|--.*|/\\*[^]*?\\*/',
    `(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?[lLdDfF]?(?!${WORD_CHARACTER}))`,
    `(?<string>[rR](?:'[^']*'|"[^"]*")|'(?:[^'\\\\]|\\\\[^]|'')*'|"(?:[^"\\\\]|\\\\[^]|"")*")`,
    '(?<name>`(?:[^`]|``)*`)',
    `(?<word>${WORD_CHARACTER}+)`,
    '(?<symbol><=>|<>|<=|>=|==|!=|\\|\\||::|[-+*/%=<>!(),.[\\]:])',
  ].join('|'),
  'uy',
);

const ESCAPES: Partial<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

const HEX_ESCAPE = 'u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}';

function stringValue(source: string): string {
  if (/^r/i.test(source)) return source.slice(2, -1);
  const escape = new RegExp(`\\\\(${HEX_ESCAPE})|\\\\([01][0-7]{2})|\\\\(.)|${source[0]}{2}`, 'gs');
  return source.slice(1, -1).replace(escape, (_, hex?: string, octal?: string, char?: string) => {
    if (hex) return String.fromCodePoint(parseInt(hex.slice(1), 16));
    if (octal) return String.fromCharCode(parseInt(octal, 8));
    return char === undefined ? source[0] : (ESCAPES[char] ?? char);
  });
}

/** The tokens of an expression, and the parser's place among them. */
export class Tokens {
  readonly #source: string;
  readonly #tokens: Token[] = [];
  #index = 0;

  constructor(source: string) {
    this.#source = source;
    for (let at = 0; at < source.length; at = TOKEN.lastIndex) {
      TOKEN.lastIndex = at;
      const groups = TOKEN.exec(source)?.groups;
      if (!groups)
        this.fail(/['"`]/.test(source[at]) ? 'the quote to be closed' : 'a name, a value or an operator', at);
      const [kind, text] = (Object.entries(groups).find(([, value]) => value !== undefined) ?? []) as [
        Token['kind']?,
        string?,
      ];
      if (!kind || !text) continue;
      const value =
        kind === 'string' ? stringValue(text) : kind === 'name' ? text.slice(1, -1).replaceAll('``', '`') : text;
      this.#tokens.push({ kind, text: value, at });
    }
  }

  /** The token `ahead` places on, without taking it. */
  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? { kind: 'end', text: '', at: this.#source.length };
  }

  /** Takes the next token. */
  next(): Token {
    const token = this.peek();
    this.#index++;
    return token;
  }

  /** The next token in lower case, if it is a keyword or a symbol. */
  keyword(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
  }

  /** Takes these keywords or symbols, if they come next. */
  accept(...words: string[]): boolean {
    const found = words.every((word, i) => this.keyword(i) === word);
    if (found) this.#index += words.length;
    return found;
  }

  /** Takes a keyword or symbol that must come next. */
  expect(word: string): void {
    if (!this.accept(word)) this.fail(word.toUpperCase());
  }

  /** Takes a name that must come next. */
  name(): string {
    const { kind } = this.peek();
    return kind === 'word' || kind === 'name' ? this.next().text : this.fail('a name');
  }

  /** Throws a syntax error. */
  fail(expected: string, at = this.peek().at): never {
    const where = at < this.#source.length ? `at ${quote(this.#source.slice(at))}` : 'at its end';
    throw new ParamError(
      `Cannot read the expression ${quote(this.#source)}: expected ${expected} ${where}. ` +
        'Put text in quotes, and a name that has spaces in `backticks`.',
    );
  }
}
