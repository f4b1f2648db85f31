// Functions that match text against a constant pattern.
import { ParamError } from '@kindling/linalg';
import { quote } from '../../messages.js';
import { arrayOf } from '../../types/data-type.js';
import type { ResolvedCall } from '../expression.js';
import { escapePattern, javaRegex, javaSplit } from '../java-regex.js';
import { constantArgument, fixed, type Builtin, type Builtins } from './builtin.js';
import { rowWise } from './row-wise.js';

const patternOf = (call: ResolvedCall): string => constantArgument(call, 1) as string;

/** Matches the pieces between the `%` signs one after another, which takes linear time where `.*` would backtrack. */
function likeMatcher(pattern: string): (text: string) => boolean {
  const pieces = [''];
  for (const [token] of pattern.matchAll(/\\.?|./gsu)) {
    if (token[0] === '\\' && !/^\\[%_\\]$/.test(token)) {
      throw new ParamError(`In the pattern ${quote(pattern)}, a backslash must come before %, _ or another backslash.`);
    }
    if (token === '%') pieces.push('');
    else pieces[pieces.length - 1] += token === '_' ? '.' : escapePattern(token[0] === '\\' ? token[1] : token);
  }
  const searches = pieces.map(
    (piece, i) => new RegExp(`${i === 0 ? '^' : ''}${piece}${i === pieces.length - 1 ? '$' : ''}`, 'gsu'),
  );
  return (text) => {
    let from = 0;
    for (const search of searches) {
      search.lastIndex = from;
      if (!search.test(text)) return false;
      from = search.lastIndex;
    }
    return true;
  };
}

/** A match that lists every group of a pattern. */
const groupsOf = (regex: RegExp): RegExpExecArray =>
  new RegExp(`${regex.source}|`, regex.flags.replace('g', '')).exec('')!;

function checkGroup(call: ResolvedCall, regex: RegExp, group: number): void {
  const count = groupsOf(regex).length - 1;
  if (group < 0 || group > count) {
    throw new ParamError(
      `${call.name} asks for group ${group}, but ${quote(patternOf(call))} has ${count}. Group 0 is the whole match.`,
    );
  }
}

/** Java's replacement text, where `$0` is the match and a backslash escapes, in JavaScript's spelling. */
function replacementOf(call: ResolvedCall, regex: RegExp): string {
  const replacement = constantArgument(call, 2) as string;
  return replacement.replace(
    /\\(.)|\$(\d\d?)|\$\{(\w+)\}|[\\$]/gsu,
    (token, escaped?: string, group?: string, name?: string) => {
      if (escaped) return escaped === '$' ? '$$' : escaped;
      if (name && name in (groupsOf(regex).groups ?? {})) return `$<${name}>`;
      if (name) {
        throw new ParamError(
          `${call.name} asks for the group ${quote(name)}, but ${quote(patternOf(call))} has none of that name. Write a numbered group as $1.`,
        );
      }
      if (!group) throw new ParamError(`In the replacement ${quote(replacement)}, put a backslash before ${token}.`);
      // As in Java, a second digit belongs to the number only if there is such a group.
      const digits = Number(group) < groupsOf(regex).length ? group : group[0];
      checkGroup(call, regex, Number(digits));
      return (Number(digits) === 0 ? '$&' : `$${digits.padStart(2, '0')}`) + group.slice(digits.length);
    },
  );
}

const like = (fold: (text: string) => string): Builtin =>
  rowWise(fixed(['string', 'string'], 'boolean'), (call) => {
    const matches = likeMatcher(fold(patternOf(call)));
    return (text: string) => matches(fold(text));
  });

/** The functions of text that take a pattern. */
export const PATTERNS: Builtins = {
  like: like((text) => text),
  ilike: like((text) => text.toLowerCase()),
  rlike: rowWise(fixed(['string', 'string'], 'boolean'), (call) => {
    const regex = javaRegex(patternOf(call));
    return (text: string) => regex.test(text);
  }),
  regexp_extract: rowWise(fixed(['string', 'string', 'integer'], 'string', 1), (call) => {
    const [regex, group] = [javaRegex(patternOf(call)), (constantArgument(call, 2) ?? 1) as number];
    checkGroup(call, regex, group);
    return (text: string) => regex.exec(text)?.[group] ?? '';
  }),
  regexp_replace: rowWise(fixed(['string', 'string', 'string'], 'string'), (call) => {
    const regex = javaRegex(patternOf(call), 'g');
    const replacement = replacementOf(call, regex);
    return (text: string) => text.replace(regex, replacement);
  }),
  split: rowWise(fixed(['string', 'string', 'integer'], arrayOf('string'), 1), (call) => {
    const regex = javaRegex(patternOf(call), 'g');
    return (text: string, pattern: string, limit: number = -1) => {
      const parts = javaSplit(text, regex, limit);
      // An empty pattern gives the characters, with no empty part after the last.
      return pattern === '' && text !== '' && parts.at(-1) === '' ? parts.slice(0, -1) : parts;
    };
  }),
};
