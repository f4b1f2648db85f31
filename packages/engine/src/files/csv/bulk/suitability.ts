// Decides, from its first and last lines, whether a file is plain enough to be read in bulk.
import { readRange } from '../../input/input-file.js';
import { LINE_END } from '../../input/lines.js';
import type { CsvReadOptions } from '../../options.js';
import type { CsvFile } from '../careful-scan.js';
import { mayBeFooter } from '../detect-layout.js';
import type { BulkFile } from './block.js';

const MAX_COLUMNS = 5000;
const HEAD_BYTES = 2 ** 18;
const TAIL_BYTES = 4096;

/** The offset of a line near the top of a file, counting from 1. */
async function offsetOfLine(path: string, line: number): Promise<number | undefined> {
  const head = (await readRange(path, 0, HEAD_BYTES)).toString('latin1');
  if (line === 1) return /^(\xef\xbb\xbf)*/.exec(head)![0].length;
  let next = 2;
  for (const { index, 0: end } of head.matchAll(LINE_END)) if (next++ === line) return index + end.length;
  return undefined;
}

async function mayHaveFooter({ file }: CsvFile): Promise<boolean> {
  const tail = (await readRange(file.path, Math.max(0, file.size - TAIL_BYTES), TAIL_BYTES)).toString();
  return mayBeFooter(tail.split(LINE_END).findLast((line) => /[^\s,;|:]/.test(line)) ?? '');
}

/** The file as executors see it, and the offset of its first row of data, if it suits them. */
export async function bulkFileOf(
  csv: CsvFile,
  options: CsvReadOptions,
): Promise<{ file: BulkFile; dataStart: number } | undefined> {
  const { file, encoding, layout, names, dialect } = csv;
  const { delimiter, quote, escape } = dialect;
  const { trim, skipFooter, keepBlankRows = false, nullValues = [] } = options;
  const plainDialect =
    /^[\t -~]{1,2}$/.test(delimiter) &&
    /^[!-~]?$/.test(quote) &&
    (quote === '' || (escape === quote && !delimiter.includes(quote)));
  const plainRows =
    layout.body.length > 0 && layout.body.every(({ cells, broken }) => !broken && cells.length === names.length);
  if (file.gzip || encoding !== 'utf-8' || trim || skipFooter || !plainDialect || !plainRows) return undefined;
  if (names.length < 2 || names.length > MAX_COLUMNS) return undefined;
  if (skipFooter === undefined && (await mayHaveFooter(csv))) return undefined;
  // Blank rows above the first that has something in it count too, if they are kept.
  if (keepBlankRows && layout.body[0].line !== layout.skipRows + 1 + Number(layout.header)) return undefined;
  const dataStart = await offsetOfLine(file.path, layout.body[0].line);
  if (dataStart === undefined) return undefined;
  return { file: { path: file.path, size: file.size, names, delimiter, quote, keepBlankRows, nullValues }, dataStart };
}
