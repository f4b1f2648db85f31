// Recognises binary files by their first bytes.
import { FileError } from '../../errors.js';
import type { InputFile } from './input-file.js';

const FOREIGN: readonly (readonly [magic: string, what: string, cure: string])[] = [
  ['PK\x03\x04', 'a zip archive or an Excel workbook', 'Unpack it, or save the sheet as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel 97 workbook', 'Save the sheet as CSV'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', 'Decompress it, or use gzip'],
  ['\xfd7zXZ', 'compressed with xz', 'Decompress it, or use gzip'],
  ['BZh91AY', 'compressed with bzip2', 'Decompress it, or use gzip'],
  ['FEA1', 'in version 1 of Feather', 'Save it as version 2'],
  ['SQLite format 3', 'a SQLite database', 'Export a table as CSV'],
  ['%PDF-', 'a PDF', 'Export its table as CSV'],
];

const startsWith = (head: Buffer, magic: string): boolean => head.toString('latin1', 0, magic.length) === magic;

/** The binary format that these first bytes belong to, if any. One that cannot be read is an error. */
export function binaryFormatOf(file: InputFile, head: Buffer): 'parquet' | 'arrow' | undefined {
  if (startsWith(head, 'PAR1\x15') || (startsWith(head, 'PAR1') && head.includes(0))) return 'parquet';
  if (startsWith(head, 'ARROW1\0') || startsWith(head, '\xff\xff\xff\xff')) return 'arrow';
  const foreign = FOREIGN.find(([magic]) => startsWith(head, magic));
  if (foreign) throw new FileError(`${file.label} is ${foreign[1]}, which cannot be read. ${foreign[2]}.`);
  return undefined;
}
