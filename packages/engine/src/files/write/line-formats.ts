// The formats that are written a line a row.
import { DataError, formatDouble } from '@kindling/linalg';
import { columnOf, doublesOf, vectorsOf } from '../../columns/access.js';
import type { Batch, ColumnData } from '../../columns/column-data.js';
import { toSparseColumn } from '../../columns/vector-layout.js';
import { SchemaError } from '../../errors.js';
import { quote, quoteList } from '../../messages.js';
import { isNumeric, isVectorLike, typeName } from '../../types/data-type.js';
import type { Schema } from '../../types/schema.js';
import { objectSpeller, textSpeller, type Speller } from './cell-text.js';
import type { CsvWriteOptions, JsonWriteOptions, LibsvmWriteOptions } from './options.js';

/** How a format spells a file. */
export interface LineFormat {
  readonly start?: string;
  /** Goes between rows. Without it, each row ends its own line. */
  readonly separator?: string;
  readonly end?: string;
  speller(batch: Batch): Speller;
}

/** What a spreadsheet would run, by OWASP's list. Spreadsheets skip spaces before it, and take full-width signs too. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

/** Delimited text, quoted as RFC 4180 asks. Null is an empty field, and the empty string a pair of quotes. */
export function csvFormat(
  schema: Schema,
  { delimiter = ',', header = true, nullValue = '', escapeFormulas = false }: CsvWriteOptions,
): LineFormat {
  const marks = [...delimiter];
  // Other programs' delimiters are quoted too, so that none of them splits a cell into one that starts a formula.
  const needsQuotes = (text: string): boolean =>
    text === '' || text === nullValue || /["\r\n,;\t|]|^\s|\s$/.test(text) || marks.some((mark) => text.includes(mark));
  const field = (text: string): string => (needsQuotes(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const textField = (text: string): string => field(escapeFormulas && FORMULA.test(text) ? `'${text}` : text);
  const numbersAreSafe = !/[\w.+-]/.test(delimiter) && !/\d/.test(nullValue);
  const cellSpeller = (column: ColumnData): Speller => {
    const [text, { type, valid }] = [textSpeller(column), column];
    const wrap = type === 'string' || type === 'binary' ? textField : field;
    const spell: Speller =
      numbersAreSafe && (type === 'double' || type === 'integer' || type === 'long') ? text : (row) => wrap(text(row));
    return valid ? (row) => (valid[row] === 0 ? nullValue : spell(row)) : spell;
  };
  return {
    start: header ? `${schema.names.map(textField).join(delimiter)}\n` : '',
    speller({ columns }) {
      const cells = columns.map(cellSpeller);
      return (row) => cells.map((cell) => cell(row)).join(delimiter);
    },
  };
}

/** JSON Lines, or one array of objects. */
export function jsonFormat(_schema: Schema, { lines = true }: JsonWriteOptions): LineFormat {
  const speller = ({ names, columns }: Batch): Speller => objectSpeller(names, columns);
  return lines ? { speller } : { start: '[\n', separator: ',\n', end: '\n]\n', speller };
}

/** LIBSVM, with indices from 1. */
export function libsvmFormat(
  schema: Schema,
  { labelCol = 'label', featuresCol = 'features' }: LibsvmWriteOptions,
): LineFormat {
  const [label, features] = [schema.field(labelCol, 'labelCol'), schema.field(featuresCol, 'featuresCol')];
  if (!isNumeric(label.type) || !isVectorLike(features.type)) {
    throw new SchemaError(
      `LIBSVM holds a number and a vector, but ${quote(labelCol)} is ${typeName(label.type)} and ${quote(featuresCol)} is ${typeName(features.type)}.`,
    );
  }
  return {
    speller(batch) {
      const missing = [labelCol, featuresCol].find((name) => columnOf(batch, name).valid?.includes(0));
      if (missing)
        throw new DataError(
          `Column ${quote(missing)} has a null, which LIBSVM cannot hold. Drop or fill such rows first.`,
        );
      const labels = doublesOf(columnOf(batch, labelCol));
      const { offsets, indices, values } = toSparseColumn(vectorsOf(columnOf(batch, featuresCol)));
      return (row) => {
        let line = formatDouble(labels[row]);
        for (let at = offsets[row]; at < offsets[row + 1]; at++)
          line += ` ${indices[at] + 1}:${formatDouble(values[at])}`;
        return line;
      };
    },
  };
}

/** One string a line. Null is an empty line. */
export function textFormat({ fields, names }: Schema): LineFormat {
  if (fields.length !== 1 || fields[0].type !== 'string') {
    throw new SchemaError(
      `A text file holds one string column, but this DataFrame has ${quoteList(names)}. Select or cast one, or write CSV.`,
    );
  }
  return {
    speller({ columns: [column] }) {
      const text = textSpeller(column);
      return (row) => {
        const line = column.valid?.[row] === 0 ? '' : text(row);
        if (!/[\r\n]/.test(line)) return line;
        throw new DataError(
          `${quote(line)} has a line end, so it would be read back as several rows. Write CSV or JSON.`,
        );
      };
    },
  };
}

const CHUNK_LENGTH = 64 * 1024;

/** A file's text in pieces. Nothing is given before the first batch, so a job that fails at once writes nothing. */
export async function* linesIn(format: LineFormat, batches: AsyncIterable<Batch>): AsyncGenerator<string> {
  const { start = '', separator, end = '' } = format;
  let [text, before] = [start, ''];
  for await (const batch of batches) {
    const spell = format.speller(batch);
    for (let row = 0; row < batch.numRows; row++) {
      text += separator === undefined ? `${spell(row)}\n` : before + spell(row);
      before = separator ?? '';
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
  }
  yield text + end;
}
