// Finds how a text file is encoded, and decodes it.
import { isUtf8 } from 'node:buffer';
import { ParamError } from '@kindling/linalg';
import { FileError } from '../../errors.js';
import { quote } from '../../messages.js';
import type { Findings } from '../file-table.js';
import type { TextReadOptions } from '../options.js';
import { bytesOf, headOf, type InputFile } from './input-file.js';
import { binaryFormatOf } from './signatures.js';

const WESTERN = 'windows-1252';
const BYTE_ORDER_MARKS = {
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
  'utf-8': 'efbbbf',
};

/** A well-formed UTF-8 sequence, in text that holds one character a byte. */
const UTF8_SEQUENCE = /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+)/;

const loadIconv = async (): Promise<typeof import('iconv-lite')> => (await import('iconv-lite')).default;
const countOf = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

/** The length of the bytes without a UTF-8 sequence that is cut off at the end. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** The code page of bytes that are not UTF-8, or `utf-8` if only a few of them stray from it. */
async function guessCodePage(bytes: Buffer): Promise<string> {
  const text = bytes.toString('latin1');
  const high = countOf(text, /[\x80-\xff]/g);
  const stray = countOf(text.replace(new RegExp(UTF8_SEQUENCE, 'g'), ''), /[\x80-\xff]/g);
  if (stray <= high / 4) return 'utf-8';
  // Western text has accents here and there; other scripts fill whole words with high bytes.
  if (high < 16 || countOf(text, /(?<=[\x80-\xff]{3})[\x80-\xff]/g) < high / 10) return WESTERN;
  const [{ analyse }, iconv] = await Promise.all([import('chardet'), loadIconv()]);
  const words = Buffer.from(text.match(/[^\s,;|"]*[\x80-\xff][^\s,;"]*/g)?.join(' ') ?? '', 'latin1');
  const names = analyse(words).map(({ name }) => name.toLowerCase());
  return names.find((name) => !/^(utf|ascii)/.test(name) && iconv.encodingExists(name)) ?? WESTERN;
}

/** The file's encoding: the option if it is set, else what a byte-order mark or the first bytes show. */
export async function detectEncoding(
  file: InputFile,
  { encoding }: TextReadOptions,
  findings: Findings,
): Promise<string> {
  const head = await headOf(file);
  const format = binaryFormatOf(file, head);
  if (format)
    throw new FileError(`${file.label} is not text: its format is ${format}. Use read.${format} or read.file.`);
  if (encoding !== undefined) {
    if (/^utf-?8$/i.test(encoding)) return 'utf-8';
    if ((await loadIconv()).encodingExists(encoding)) return encoding;
    throw new ParamError(
      `The encoding ${quote(encoding)} is unknown. Use a name such as "utf-8", "windows-1252" or "shift_jis".`,
    );
  }
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => head.toString('hex', 0, 4).startsWith(mark));
  if (marked) return marked[0];
  const start = head.subarray(0, 2048);
  const zerosAt = (parity: number): number => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) > start.length / 4 && Math.min(even, odd) < start.length / 50)
    return even > odd ? 'utf-16be' : 'utf-16le';
  if (start.filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length > 8 + start.length / 20) {
    throw new FileError(`${file.label} holds binary data, not text in a known encoding. If it is text, set encoding.`);
  }
  if (isUtf8(head.subarray(0, wholeLength(head)))) return 'utf-8';
  const guess = await guessCodePage(head);
  if (guess !== 'utf-8')
    findings.note(`${file.label} is not UTF-8, and was read as ${guess}. If its letters look wrong, set encoding.`);
  return guess;
}

async function decodeStrayBytes(bytes: Buffer): Promise<string> {
  const iconv = await loadIconv();
  const parts = bytes.toString('latin1').split(UTF8_SEQUENCE);
  return parts.map((part, i) => iconv.decode(Buffer.from(part, 'latin1'), i % 2 === 1 ? 'utf8' : WESTERN)).join('');
}

async function* decodeUtf8(file: InputFile, options: TextReadOptions, findings: Findings): AsyncGenerator<string> {
  const decode = (bytes: Buffer): string | Promise<string> => {
    if (isUtf8(bytes)) return bytes.toString();
    if (options.encoding)
      throw new FileError(
        `${file.label} is not valid UTF-8. Set encoding to its own, or leave it out to have it detected.`,
      );
    findings.note(
      `${file.label} has bytes that are not UTF-8, which were read as ${WESTERN}. If its letters look wrong, set encoding.`,
    );
    return decodeStrayBytes(bytes);
  };
  let carried: Buffer = Buffer.alloc(0);
  let first = true;
  for await (const chunk of bytesOf(file, options.signal)) {
    const bytes = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
    carried = bytes.subarray(wholeLength(bytes));
    const text = await decode(bytes.subarray(0, bytes.length - carried.length));
    yield first ? text.replace(/^\ufeff+/, '') : text;
    first = false;
  }
  yield decode(carried);
}

/** The file's text, a piece at a time, without any byte-order mark. */
export async function* textOf(file: InputFile, options: TextReadOptions, findings: Findings): AsyncGenerator<string> {
  const encoding = await detectEncoding(file, options, findings);
  if (encoding === 'utf-8') return yield* decodeUtf8(file, options, findings);
  const decoder = (await loadIconv()).getDecoder(encoding as 'utf8');
  for await (const chunk of bytesOf(file, options.signal)) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}
