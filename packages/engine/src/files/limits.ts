// Bounds far above real use. They turn a wrong or damaged file into a quick error, where it would exhaust memory.
import { FileError } from '../errors.js';

/** The longest line of text, CSV row or JSON record, in characters. */
export const MAX_RECORD_LENGTH = 32 * 2 ** 20;

/** The most columns in a file, and the most fields in a struct. */
export const MAX_COLUMNS = 50_000;

/** The deepest nesting of JSON arrays and objects. */
export const MAX_DEPTH = 64;

/** Refuses a record that is too long. `where` names its file and line. */
export function checkRecordLength(length: number, where: () => string): void {
  if (length <= MAX_RECORD_LENGTH) return;
  throw new FileError(
    `${where()}: this record is longer than the limit of ${MAX_RECORD_LENGTH} characters. Check for a quote that is never closed, or for the wrong format.`,
  );
}

/** Refuses too many columns. */
export function checkColumnCount(count: number, where: string): void {
  if (count <= MAX_COLUMNS) return;
  throw new FileError(
    `${where} has more than the limit of ${MAX_COLUMNS} columns. Store wide data as a vector column, in Parquet or LIBSVM.`,
  );
}
