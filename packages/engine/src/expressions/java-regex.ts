// Spark's patterns are Java's. This rewrites the spellings that JavaScript lacks or reads in another way.
import { ParamError } from '@kindling/linalg';
import { messageOf } from '../errors.js';
import { quote } from '../messages.js';

const SPACES = ' \\t\\n\\v\\f\\r';

/** The members of classes that cover other characters in Java, most of them only ASCII. */
const CLASSES: Partial<Record<string, string>> = {
  '\\s': SPACES,
  '\\S': '\\0-\\x08\\x0e-\\x1f!-\\u{10ffff}',
  '\\v': '\\n-\\r\\x85\\u2028\\u2029',
  '\\p{Space}': SPACES,
  '\\p{Blank}': ' \\t',
  '\\p{Alpha}': 'a-zA-Z',
  '\\p{Alnum}': 'a-zA-Z0-9',
  '\\p{Lower}': 'a-z',
  '\\p{Upper}': 'A-Z',
  '\\p{Digit}': '0-9',
  '\\p{XDigit}': '0-9a-fA-F',
  '\\p{Punct}': '!-\\/:-@\\[-`\\{-~',
};

// Without `^` and `$`, V8 also finds these between the two halves of an emoji.
const [TEXT_START, TEXT_END] = ['^(?<![^])', '$(?![^])'];
/** Java takes CRLF for one line end. */
const OUTSIDE_CRLF = '(?!(?<=\\r)\\n)';
const LINE_END = `(?=${OUTSIDE_CRLF}(?:\\r\\n|[\\n\\r\\x85\\u2028\\u2029])?${TEXT_END})`;
const ANCHORS: Partial<Record<string, string>> = { '\\A': TEXT_START, '\\z': TEXT_END, '\\Z': LINE_END };
const TOKEN = /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\[pP].|\\.|\{\d+(?:,\d*)?\}|&&|./gsu;
const NAMED_CLASS = /^\\[dDsSvwWpP]/;

/** Text as a pattern that matches just that text. */
export function escapePattern(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, (char) => `\\u{${char.codePointAt(0)!.toString(16)}}`);
}

function translateEscape(token: string, inClass: boolean): string {
  const members = CLASSES[token];
  if (members) return inClass ? members : `[${members}]`;
  const complement = token.startsWith('\\P') && !inClass && CLASSES[token.replace('P', 'p')];
  if (complement) return `[^${complement}]`;
  if (token.startsWith('\\Q')) return escapePattern(token.slice(2).replace(/\\E$/, ''));
  if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
  if (/^\\[pP].$/.test(token)) return `${token.slice(0, 2)}{${token[2]}}`;
  return ANCHORS[token] ?? (/^\\[^a-zA-Z0-9]/.test(token) ? escapePattern(token.slice(1)) : token);
}

function translate(pattern: string, multiline: boolean): string {
  /** The tokens so far of the class that is open, if one is. */
  let members: string[] | undefined;
  return pattern.replace(TOKEN, (token) => {
    const isEscape = token.length > 1 && token[0] === '\\';
    if (members) {
      if (token === '[' || token === '&&') throw new Error('classes within classes are not supported');
      // In Java, these stand for themselves: a bracket that comes first, and a hyphen after a class such as `\s`.
      const isPlain =
        token === ']' ? ['', '^'].includes(members.join('')) : token === '-' && NAMED_CLASS.test(members.at(-1) ?? '');
      members.push(token);
      if (isPlain) return `\\${token}`;
      if (token === ']') members = undefined;
      return isEscape ? translateEscape(token, true) : token;
    }
    if (isEscape) return translateEscape(token, false);
    if (token === '[') members = [];
    if (token === '$') return multiline ? `$${OUTSIDE_CRLF}` : LINE_END;
    // No line starts after the last line end.
    if (token === '^' && multiline) return `^${OUTSIDE_CRLF}(?=[^])`;
    return token === ']' || token === '}' ? `\\${token}` : token;
  });
}

/** Compiles a Java pattern, which may begin with flags such as `(?i)`. What cannot be carried over is refused. */
export function javaRegex(pattern: string, flags = ''): RegExp {
  const [prefix = '', inline = ''] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  try {
    return new RegExp(
      translate(pattern.slice(prefix.length), inline.includes('m')),
      [...new Set(`${flags}${inline}u`)].join(''),
    );
  } catch (error) {
    const reason = messageOf(error).split(': ').at(-1);
    throw new ParamError(`The regular expression ${quote(pattern)} cannot be used: ${reason}.`, { cause: error });
  }
}

/** Splits as Java does, into at most `limit` parts if that is positive. Empty parts at the end are kept. */
export function javaSplit(text: string, separator: RegExp, limit: number): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { 0: match, index } of text.matchAll(separator)) {
    if (parts.length === limit - 1) break;
    if (index === 0 && match === '') continue;
    parts.push(text.slice(from, index));
    from = index + match.length;
  }
  parts.push(text.slice(from));
  return parts;
}
