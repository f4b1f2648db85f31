// Cuts a JSON file into the text of its records, so that no more than one is parsed at a time.
import { FileError } from '../../errors.js';
import { lineOf, type Findings } from '../file-table.js';
import { textOf } from '../input/encoding.js';
import type { InputFile } from '../input/input-file.js';
import { linesOf } from '../input/lines.js';
import { checkRecordLength, MAX_DEPTH } from '../limits.js';
import type { TextReadOptions } from '../options.js';

/** The text of one record, and the line where it starts. */
export interface JsonRecord {
  readonly text: string;
  readonly line: number;
}

const [QUOTE, BACKSLASH, NEWLINE, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY, COMMA, SPACE] =
  Buffer.from('"\\\n{}[], ');

/** Blank lines, comments and code fences. */
const NOT_DATA = /^\s*(\/\/|```|$)/;

function tooDeep(file: InputFile, line: number): FileError {
  return new FileError(`${lineOf(file, line)}: this record is nested deeper than the limit of ${MAX_DEPTH} levels.`);
}

function checkDepth(file: InputFile, { text, line }: JsonRecord): void {
  if ((text.match(/[[{]/g)?.length ?? 0) <= MAX_DEPTH) return;
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{}]/g)) {
    if (token[0] !== '"') depth += token === '[' || token === '{' ? 1 : -1;
    if (depth > MAX_DEPTH) throw tooDeep(file, line);
  }
}

async function* recordsByLine(
  file: InputFile,
  options: TextReadOptions,
  findings: Findings,
): AsyncGenerator<JsonRecord[]> {
  for await (const { first, lines } of linesOf(file, options, findings)) {
    const records = lines.map((text, i) => ({ text, line: first + i })).filter(({ text }) => !NOT_DATA.test(text));
    for (const record of records) checkDepth(file, record);
    yield records;
  }
}

/** The objects of a top-level array, or objects that follow one another over any number of lines. */
async function* recordsByBrace(
  file: InputFile,
  options: TextReadOptions,
  findings: Findings,
): AsyncGenerator<JsonRecord[]> {
  let [depth, line, startLine, partial] = [0, 1, 1, ''];
  let [inString, escaped, inArray, inAside] = [false, false, false, false];
  for await (const text of textOf(file, options, findings)) {
    const records: JsonRecord[] = [];
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE) line++;
      if (inString) {
        inString = escaped || code !== QUOTE;
        escaped = !escaped && code === BACKSLASH;
      } else if (depth > 0) {
        if (code === QUOTE) inString = true;
        else if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth++;
        else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) depth--;
        if (depth > MAX_DEPTH) throw tooDeep(file, startLine);
        if (depth === 0) records.push({ text: partial + text.slice(start, at + 1), line: startLine });
      } else if (inAside) {
        inAside = code !== NEWLINE;
      } else if (code === OPEN_OBJECT) {
        [depth, start, startLine, partial] = [1, at, line, ''];
      } else if (code === (inArray ? CLOSE_ARRAY : OPEN_ARRAY)) {
        inArray = !inArray;
      } else if (code > SPACE && code !== COMMA) {
        inAside = !inArray && '/`'.includes(text[at]);
        if (!inAside)
          throw new FileError(
            `${lineOf(file, line)}: expected a JSON object. Give one object a line, or an array of objects.`,
          );
      }
    }
    if (depth > 0) checkRecordLength((partial += text.slice(start)).length, () => lineOf(file, startLine));
    yield records;
  }
  if (depth > 0) yield [{ text: partial, line: startLine }];
  else if (inArray)
    throw new FileError(`${lineOf(file, line)}: the file ends before its array does. It may have been cut short.`);
}

/** The file's records, a few at a time. */
export async function* jsonRecordsOf(
  file: InputFile,
  options: TextReadOptions,
  findings: Findings,
): AsyncGenerator<JsonRecord[]> {
  let start = '';
  for await (start of textOf(file, options, findings)) if (start.trim() !== '') break;
  const [first = '', second = ''] = start.split(/[\r\n]+/, 50).filter((line) => !NOT_DATA.test(line));
  // In JSON Lines a broken record ends with its line, so it cannot swallow the next.
  const isWhole = (line: string): boolean => /^\s*\{.*\}\s*$/s.test(line);
  const byLine =
    !/^\s*\[/.test(first) && (isWhole(first) || (second[0] === '{' && isWhole(second) && !/[[{,]\s*$/.test(first)));
  yield* (byLine ? recordsByLine : recordsByBrace)(file, options, findings);
}
