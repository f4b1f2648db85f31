// Reads JSON Lines, and JSON arrays of objects.
import type { ColumnData } from '../../columns/column-data.js';
import { columnFromValues } from '../../columns/from-values.js';
import { cellsOf } from '../../columns/infer-type.js';
import { stringColumn } from '../../columns/strings.js';
import { FileError, messageOf } from '../../errors.js';
import { quote } from '../../messages.js';
import { givenTypes } from '../cells/cell-profiles.js';
import { CellTable, type CellBatch } from '../cells/cell-table.js';
import type { FileTable, Findings, ReadRequest } from '../file-table.js';
import { detectEncoding } from '../input/encoding.js';
import type { InputFile } from '../input/input-file.js';
import { schemaFields } from '../options.js';
import { jsonRecordsOf } from './json-records.js';
import { JsonShape } from './json-shape.js';
import { isJsonObject, jsonText, parseJson, type Json } from './parse-json.js';

function cellColumn(
  name: string,
  values: readonly Json[],
  nullValues: readonly string[],
  keepText: boolean,
): ColumnData {
  if (!keepText && nullValues.length === 0 && values.every((value) => value === null || typeof value === 'number')) {
    const numbers = values as (number | null)[];
    if (numbers.every((value) => value === null || Object.is(value | 0, value)))
      return columnFromValues('integer', values, name);
    if (numbers.some((value) => value !== null && !Number.isInteger(value)))
      return columnFromValues('double', values, name);
  }
  const texts = values.map((value) => (value === null || typeof value === 'string' ? value : jsonText(value)));
  return stringColumn(texts.map((text) => (text !== null && nullValues.includes(text) ? null : text)));
}

/** Opens JSON files. Strings that all spell dates become dates; otherwise JSON's own types decide. */
export async function readJson(
  files: readonly InputFile[],
  options: ReadRequest,
  firstFindings: Findings,
): Promise<FileTable> {
  const shape = new JsonShape();
  const given = givenTypes(options);

  async function* scan(
    file: InputFile,
    findings: Findings,
    signal?: AbortSignal,
    wanted?: readonly string[],
  ): AsyncGenerator<CellBatch> {
    for await (const records of jsonRecordsOf(file, { ...options, signal }, findings)) {
      const [rows, lines, keys] = [[] as object[], [] as number[], new Set(wanted)];
      for (const { text, line } of records) {
        let value: Json;
        try {
          value = parseJson(text);
        } catch (error) {
          findings.malformed(file, line, `this is not valid JSON: ${quote(messageOf(error))}`);
          continue;
        }
        if (!isJsonObject(value)) {
          findings.malformed(file, line, 'expected a JSON object');
          continue;
        }
        rows.push(value);
        lines.push(line);
        if (wanted) continue;
        shape.add(value, file.label);
        for (const key of Object.keys(value)) keys.add(key);
      }
      const names = [...keys];
      const columns = names.map((name) =>
        cellColumn(name, cellsOf(rows, name) as Json[], options.nullValues ?? [], given.has(name)),
      );
      if (rows.length > 0) yield { numRows: rows.length, names, columns, lines };
    }
  }

  const table = await new CellTable(files, options, scan).profile(firstFindings);
  if (shape.members.size === 0 && !schemaFields(options)) {
    throw new FileError(
      `${files[0].label} is empty: it has no records to take columns from. Give a schema to read it as no rows.`,
    );
  }
  const columns = [...shape.members].map(([name, member]) => ({
    name,
    type: member.isNested ? member.type : undefined,
    quoted: member.kinds.size === 1 && member.kinds.has('string'),
  }));
  const encoding = await detectEncoding(files[0], options, firstFindings);
  return table.typed(table.cells.plan(columns, { encoding }, files[0].label, options, firstFindings), firstFindings);
}
