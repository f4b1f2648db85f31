// Puts a job's vars into SQL as values, so that no value can change what a statement does.
import { quote } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';

/** How a dialect is split into tokens, and how text is spelt between its single quotes. */
export interface Dialect {
  readonly tokens: RegExp;
  readonly escape: (text: string) => string;
}

/** `${name}`, or `$${`, which stands for a plain `${`. */
export const VARIABLE = /\$\$\{|\$\{(\w+)\}/g;

const dialect = (special: RegExp, quoted: RegExp, escape: Dialect['escape']): Dialect => ({
  tokens: new RegExp(
    [/--[^\r\n]*|\/\*[^]*?\*\/|`(?:[^`]|``)*`/, VARIABLE, special, quoted].map(({ source }) => source).join('|'),
    'g',
  ),
  escape,
});

/** Spark's SQL. Spark itself replaces `${...}` and `__THIS__` wherever they stand, so those are spelt otherwise. */
export const SPARK = dialect(/\b[rR](?:'[^']*'|"[^"]*")/, /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"/, (text) =>
  text
    .replaceAll(/['"\\]/g, '\\$&')
    .replaceAll(/\$(?=\{|$)|_(?=_THIS__)/g, (character) => (character === '$' ? '\\u0024' : '\\u005f')),
);

/** DuckDB's SQL. */
export const DUCKDB = dialect(
  /\b[eE]'(?:[^'\\]|\\[^]|'')*'|(?<![\w$])\$(?<tag>(?:[A-Za-z_]\w*)?)\$[^]*?\$\k<tag>\$/,
  /'(?:[^']|'')*'|"(?:[^"]|"")*"/,
  (text) => text.replaceAll("'", "''"),
);

function literal(name: string, value: unknown, { escape }: Dialect): string {
  if (typeof value === 'string') return `'${escape(value)}'`;
  if (typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value))
    return String(value).replace(/^-.*/, '($&)');
  throw new ParamError(`In SQL, the var ${quote(name)} must be text, a number, true or false, not ${quote(value)}.`);
}

/** How a value is spelt inside a quoted token, unless the token is of a kind that cannot hold every text. */
function escapeWithin([mark]: string, language: Dialect): Dialect['escape'] | undefined {
  if (mark === '`' || (mark === '"' && language === DUCKDB)) return (text) => text.replaceAll(mark, mark + mark);
  return mark === "'" || mark === '"' ? language.escape : undefined;
}

/** The SQL with its vars put in: a bare one as a constant, and one in quotes as part of that text or name. */
export function fillSql(sql: string, language: Dialect, valueOf: (name: string) => unknown): string {
  let filled = '';
  let end = 0;
  for (const { 0: token, 1: name, index } of sql.matchAll(language.tokens)) {
    filled += sql.slice(end, index);
    end = index + token.length;
    if (name === undefined) filled += fillToken(token, language, valueOf, sql.slice(end));
    else if (/[\p{L}\p{N}_.$}'"`]/u.test((sql[index - 1] ?? '') + (sql[end] ?? ''))) {
      throw new ParamError(
        `In SQL, ${token} is a value of its own. To make it part of a name or a text, put the whole in \`backticks\` or 'quotes'.`,
      );
    } else filled += literal(name, valueOf(name), language);
  }
  return filled + sql.slice(end);
}

function fillToken(token: string, language: Dialect, valueOf: (name: string) => unknown, rest: string): string {
  // The dialects disagree on where such a comment ends, and so on what is quoted after it.
  if (token.startsWith('/*') && token.includes('/*', 2) && rest.includes('${'))
    throw new ParamError('SQL with vars cannot have a comment inside a comment. Remove it.');
  if (/^(--|\/\*)/.test(token)) return token;
  const escape = escapeWithin(token, language);
  return token.replaceAll(VARIABLE, (whole, name: string | undefined, at: number) => {
    if (name === undefined) return '${';
    const isEscaped = language === SPARK && token[0] !== '`' && /(?<!\\)(\\\\)*\\$/.test(token.slice(0, at));
    if (escape && !isEscaped) return escape(String(valueOf(name)));
    throw new ParamError(`In SQL, ${whole} cannot follow a backslash or stand in raw text. Use plain 'quotes'.`);
  });
}
