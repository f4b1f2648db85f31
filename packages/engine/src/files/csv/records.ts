// Splits delimited text into records that know their lines. Papa Parse finds the fields.
import { createRequire } from 'node:module';
import type * as Papa from 'papaparse';
import { LINE_END } from '../input/lines.js';

/** How fields are separated and quoted. */
export interface Dialect {
  readonly delimiter: string;
  /** '' when nothing is quoted. */
  readonly quote: string;
  readonly escape: string;
}

/** One row of a file. */
export interface CsvRecord {
  /** Null for an empty field, but '' for an empty pair of quotes. */
  readonly cells: (string | null)[];
  readonly line: number;
  /** Whether its quotes do not pair up. Such a record is cut at the end of its first line. */
  readonly broken?: boolean;
}

/** The delimiter of columns that are lined up with any number of spaces and tabs. */
export const WHITESPACE = 'whitespace';

/** Stands in when nothing is quoted: a lone surrogate, which decoded text never starts a field with. */
const NO_QUOTE = '\udfff';

/** The mark with which DOS programs end a file. */
const END_OF_FILE = '\x1a';

let papa: typeof Papa | undefined;

const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|-]/g, '\\$&');

/** Whether a record has nothing in it. */
export function isBlank({ cells }: CsvRecord): boolean {
  return cells.length === 1
    ? cells[0] === null || (cells[0] !== '' && cells[0].trim() === '') || cells[0] === END_OF_FILE
    : cells.every((cell) => cell === null);
}

/** What replaces a lone CR, a run of spaces, or a delimiter that lacks its space. Quoted text stays. */
function tidied(match: string, quoted: string | undefined, at: number, text: string): string {
  if (quoted !== undefined) return quoted;
  if (match === '\r') return '\n';
  if (match.trim() !== '') return `${match} `;
  return /[\r\n]/.test((text[at - 1] ?? '\n') + (text[at + match.length] ?? '')) ? '' : ' ';
}

/** Takes text a piece at a time, and gives the records that each piece completes. */
export class RecordSplitter {
  /** The line on which the next record starts. */
  line = 1;
  readonly #dialect: Dialect;
  readonly #untidy: RegExp;
  readonly #quotedOrUntidy: RegExp;
  #linesToSkip: number;
  #pending = '';
  /** A long record is looked at again only once its text has doubled, which keeps the work linear. */
  #retryAt = 0;

  constructor(dialect: Dialect, skipLines = 0) {
    const aligned = dialect.delimiter === WHITESPACE;
    this.#dialect = {
      delimiter: aligned ? ' ' : dialect.delimiter,
      quote: dialect.quote || NO_QUOTE,
      escape: dialect.quote ? dialect.escape : NO_QUOTE,
    };
    this.#linesToSkip = skipLines;
    const [quote, escape] = [this.#dialect.quote, this.#dialect.escape].map(escapeRegExp);
    const delimiter = aligned ? '[ \\t]' : escapeRegExp(dialect.delimiter);
    // Writers that put a space after each delimiter often leave it out before a quote or an empty field.
    const bare = /^\S $/.test(dialect.delimiter) ? escapeRegExp(dialect.delimiter[0]) : undefined;
    const inner = escape === quote ? `${quote}${quote}` : `(?<=${escape})${quote}`;
    const quoted = `(?<=^|[\\r\\n]|${delimiter}${bare ? `|${bare}` : ''})${quote}[^${quote}]*(?:${inner}[^${quote}]*)*${quote}?`;
    const untidy = `\\r(?!\\n|$)${aligned ? '|[ \\t]+' : ''}${bare ? `|${bare}(?=${bare}|[${quote}\\r\\n])` : ''}`;
    [this.#untidy, this.#quotedOrUntidy] = [new RegExp(untidy), new RegExp(`(${quoted})|${untidy}`, 'g')];
  }

  /** The length of the record that is not yet complete. */
  get pendingLength(): number {
    return this.#pending.length;
  }

  /** Adds text. With `last`, whatever remains is a record too. */
  push(piece: string, last = false): CsvRecord[] {
    let text = (this.#pending += piece);
    if (!last && text.length < this.#retryAt) return [];
    if (last && text !== '' && !text.endsWith('\n')) text += '\n';
    for (; this.#linesToSkip > 0; this.#linesToSkip--, this.line++) {
      const end = /\r?\n|\r(?!$)/.exec(text);
      if (!end) break;
      text = text.slice(end.index + end[0].length);
    }
    const records: CsvRecord[] = [];
    // Papa Parse knows one line end and one delimiter at a time.
    if (this.#untidy.test(text)) text = text.replace(this.#quotedOrUntidy, tidied);
    this.#pending = this.#linesToSkip > 0 ? text : this.#split(text, last, records);
    this.#retryAt = 2 * this.#pending.length;
    return records;
  }

  /** Returns the text that makes no whole record yet. */
  #split(text: string, last: boolean, records: CsvRecord[]): string {
    const { delimiter, quote, escape } = this.#dialect;
    papa ??= createRequire(import.meta.url)('papaparse') as typeof Papa;
    for (let rest = text; ;) {
      let [start, broken] = [0, false];
      const parser: Papa.Parser = new papa.Parser({
        delimiter,
        newline: '\n',
        quoteChar: quote,
        escapeChar: escape,
        step: ({ data, errors, meta }: Papa.ParseStepResult<string[][]>) => {
          if ((broken = errors.length > 0)) return parser.abort();
          if (meta.cursor > start) records.push(this.#record(data[0], rest.slice(start, meta.cursor)));
          start = meta.cursor;
        },
      } as Papa.ParseConfig);
      parser.parse(rest, 0, !last);
      if (!broken) return rest.slice(start);
      const end = rest.indexOf('\n', start) + 1;
      records.push({ cells: rest.slice(start, end).trimEnd().split(delimiter), line: this.line++, broken });
      rest = rest.slice(end);
    }
  }

  /** Recovers from the record's own text what Papa Parse drops: which fields were quoted, and how many lines it took. */
  #record(fields: string[], text: string): CsvRecord {
    const { delimiter, quote } = this.#dialect;
    const cells: (string | null)[] = fields;
    const hasQuotes = text.includes(quote);
    const record = { cells, line: this.line };
    for (let i = 0, at = 0; i < fields.length; i++) {
      const field = fields[i];
      if (hasQuotes && text[at] === quote) {
        const inner = field.includes(quote) ? field.split(quote).length - 1 : 0;
        at = text.indexOf(delimiter, at + field.length + inner + 2) + delimiter.length;
        continue;
      }
      at += field.length + delimiter.length;
      cells[i] = (i === fields.length - 1 && field.endsWith('\r') ? field.slice(0, -1) : field) || null;
    }
    this.line += hasQuotes ? (text.match(LINE_END)?.length ?? 1) : 1;
    return record;
  }
}
