// Reads and writes small files with no session.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { batchFromRows, DataFrameWriter, openFiles, rowsOf, Schema, typeName } from '@kindling/engine';
import { temporaryFolder } from '../../../../test/support/index.js';

/** Everything about some files: their rows, their types by column, and the report. */
export async function load(paths, options = {}, timeZone = 'UTC', executors = undefined) {
  const { source, report } = await openFiles(paths, options, timeZone, executors);
  const names = source.fields.map(({ name }) => name);
  const rows = [];
  for await (const batch of source.scan({ columns: names, batchRows: 1024 })) {
    for (const row of rowsOf(batch)) rows.push(row);
  }
  const types = Object.fromEntries(source.fields.map(({ name, type }) => [name, typeName(type)]));
  return {
    ...report,
    rows,
    names,
    types,
    source,
    fields: source.fields,
    column: (name) => rows.map((row) => row[name]),
  };
}

/** Makes files in a folder that lasts as long as the test file. */
export function scratchFiles() {
  const folder = temporaryFolder();
  let count = 0;
  const path = (extension = '') => join(folder, `${count++}${extension}`);
  const save = (content, extension = '.csv') => {
    const file = path(extension);
    writeFileSync(file, content);
    return file;
  };
  return { folder, path, save, read: (content, options?, extension?) => load(save(content, extension), options) };
}

/** A writer of these rows, which it gets a few at a time. */
export function writerOf(fields, rows, batchRows = 7) {
  return new DataFrameWriter({
    schema: new Schema(fields),
    async *batches() {
      for (let at = 0; at < rows.length; at += batchRows) yield batchFromRows(fields, rows.slice(at, at + batchRows));
    },
  });
}
