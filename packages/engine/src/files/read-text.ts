// Reads text as one row a line.
import { batchOf } from '../columns/column-data.js';
import { stringColumn } from '../columns/strings.js';
import type { Field } from '../types/data-type.js';
import { Findings, type FileTable, type ReadRequest } from './file-table.js';
import { detectEncoding } from './input/encoding.js';
import type { InputFile } from './input/input-file.js';
import { linesOf } from './input/lines.js';

const FIELDS: readonly Field[] = [{ name: 'value', type: 'string' }];

/** Opens text files as a column named `value`. */
export async function readText(
  files: readonly InputFile[],
  options: ReadRequest,
  findings: Findings,
): Promise<FileTable> {
  return {
    fields: FIELDS,
    settings: { encoding: await detectEncoding(files[0], options, findings) },
    async *scan(some, { columns, signal }) {
      for (const file of some) {
        for await (const { lines } of linesOf(file, { ...options, signal }, new Findings(options))) {
          yield columns.length > 0
            ? batchOf(FIELDS, [stringColumn(lines)], lines.length)
            : batchOf([], [], lines.length);
        }
      }
    },
  };
}
