import { DataError } from '@kindling/linalg';
import { batchFromRows } from '../columns/from-values.js';
import { fieldsOfRows } from '../columns/infer-type.js';
import { quote } from '../messages.js';
import type { Source } from '../plan/source.js';
import type { Field } from '../types/data-type.js';

/** Plain objects as a source. They are converted at once, so later changes to them are not seen. */
export function rowsSource(rows: readonly object[], given: readonly Field[] | undefined): Source {
  if (!Array.isArray(rows)) throw new DataError(`fromRows takes a list of objects, not ${quote(rows)}.`);
  const odd = rows.findIndex((row) => typeof row !== 'object' || row === null || Symbol.iterator in row);
  if (odd >= 0) throw new DataError(`Row ${odd} is ${quote(rows[odd])}. Give each row as an object, such as { x: 1 }.`);
  if (rows.length === 0 && !given) {
    throw new DataError('There are no rows, so the columns are unknown. Pass at least one row, or a schema.');
  }
  const fields = given ?? fieldsOfRows(rows);
  const batch = batchFromRows(fields, rows);
  // With a vector's size known, the stages that assemble it can name its slots and keep their categories.
  const sized = fields.map((field, i) => {
    const column = batch.columns[i];
    return 'size' in column && column.size > 0
      ? { ...field, metadata: { ...field.metadata, size: column.size } }
      : field;
  });
  return { description: 'rows', fields: sized, numRows: rows.length, scan: () => [batch] };
}
