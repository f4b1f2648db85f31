// Splits text into lines, whatever ends them.
import { lineOf, type Findings } from '../file-table.js';
import { checkRecordLength } from '../limits.js';
import type { TextReadOptions } from '../options.js';
import { textOf } from './encoding.js';
import type { InputFile } from './input-file.js';

/** Any line end. */
export const LINE_END = /\r\n?|\n/g;

/** Neighbouring lines, and the number of the first. */
export interface Lines {
  readonly first: number;
  readonly lines: string[];
}

/** The file's lines, a few at a time. */
export async function* linesOf(file: InputFile, options: TextReadOptions, findings: Findings): AsyncGenerator<Lines> {
  let [partial, first, afterReturn] = ['', 1, false];
  for await (const text of textOf(file, options, findings)) {
    if (text === '') continue;
    const lines = (afterReturn && text[0] === '\n' ? text.slice(1) : text).split(text.includes('\r') ? LINE_END : '\n');
    afterReturn = text.endsWith('\r');
    lines[0] = partial + lines[0];
    checkRecordLength(lines[0].length, () => lineOf(file, first));
    partial = lines.pop() ?? '';
    if (lines.length > 0) yield { first, lines };
    first += lines.length;
  }
  if (partial !== '') yield { first, lines: [partial] };
}

/** The start of a file's text: at least 30 kB and `minLines` lines if it has them, ending with a whole line. */
export async function sampleOf(
  file: InputFile,
  options: TextReadOptions,
  findings: Findings,
  minLines: number,
): Promise<{ text: string; whole: boolean }> {
  let [text, lines, lastEnd] = ['', 0, 0];
  for await (const piece of textOf(file, options, findings)) {
    if (text.length >= 30_000 && (lines >= minLines || (lines >= 3 && text.length > 2 ** 20)))
      return { text: text.slice(0, lastEnd), whole: false };
    const end = Math.max(piece.lastIndexOf('\n'), piece.lastIndexOf('\r')) + 1;
    if (end > 0) lastEnd = text.length + end;
    text += piece;
    lines += piece.match(LINE_END)?.length ?? 0;
    checkRecordLength(text.length - lastEnd, () => lineOf(file, lines + 1));
  }
  return { text, whole: true };
}
