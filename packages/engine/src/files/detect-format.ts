// Tells a file's format from its first bytes, its name and its first lines, in that order.
import { Findings } from './file-table.js';
import { headOf, type InputFile } from './input/input-file.js';
import { LINE_END, sampleOf } from './input/lines.js';
import { binaryFormatOf } from './input/signatures.js';
import type { FileFormat, TextReadOptions } from './options.js';

const EXTENSIONS: readonly (readonly [RegExp, FileFormat])[] = [
  [/\.(csv|tsv|psv|tab)(\.gz)?$/i, 'csv'],
  [/\.(json|jsonl|ndjson)(\.gz)?$/i, 'json'],
  [/\.(parquet|pq)(\.gz)?$/i, 'parquet'],
  [/\.(arrows?|feather|ipc)(\.gz)?$/i, 'arrow'],
  [/\.(libsvm|svm|svmlight)(\.gz)?$/i, 'libsvm'],
];

const LIBSVM_ROW = /^\s*[+-]?[\d.][\d.e+-]*(\s+qid:\d+)?(\s+\d+:[^\s:,]+)*\s*(#.*)?$/i;

/** The format that a file's name stands for, if any. */
export function formatOfName(name: string): FileFormat | undefined {
  return EXTENSIONS.find(([pattern]) => pattern.test(name))?.[1];
}

/** The format of a file. Text that is neither JSON nor LIBSVM is taken for CSV. */
export async function detectFormat(file: InputFile, options: TextReadOptions): Promise<FileFormat> {
  const known = binaryFormatOf(file, await headOf(file)) ?? formatOfName(file.name);
  if (known) return known;
  const { text } = await sampleOf(file, options, new Findings({}), 1);
  if (/^\s*(\[\s*)?\{\s*["}]/.test(text.replace(/^\s*(\/\/|```).*/, ''))) return 'json';
  const rows = text.split(LINE_END, 20).filter((line) => !/^\s*(#|$)/.test(line));
  const pairs = rows.some((row) => /\s\d+:/.test(row));
  return pairs &&
    rows.filter((row) => LIBSVM_ROW.test(row.slice(0, 2000).replace(/(?<=.{1900})\s\S*$/s, ''))).length >
      rows.length / 2
    ? 'libsvm'
    : 'csv';
}
