// Reads and writes small files, with and without a session.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { batchFromRows, DataFrameWriter, openFiles, rowsOf, Schema, Session, typeName } from '@kindling/engine';
import { afterAll, beforeAll, expect } from 'vitest';
import { temporaryFolder } from '../../../../test/support/index.js';

/** Everything about some files: their rows, their types by column, and the report. */
export async function load(paths, options = {}, timeZone = 'UTC') {
  const { source, report } = await openFiles(paths, options, timeZone);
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

/** A session for the test file, and the warnings that it has logged. */
export function withSession(options = {}) {
  const warnings = [];
  const quiet = () => {};
  const logger = { debug: quiet, info: quiet, error: quiet, warn: (message) => warnings.push(message) };
  const context = { session: undefined, warnings };
  beforeAll(async () => void (context.session = await Session.create({ workers: 2, logger, ...options })));
  afterAll(() => context.session.close());
  return context;
}

/** Vitest's own comparison is slow on this many rows. */
export function expectSameRows(found, expected) {
  expect(found.length).toBe(expected.length);
  const same = (a, b) => Object.is(a, b) || (a instanceof Date && +a === +b);
  const row = found.findIndex((cells, i) => !Object.keys(cells).every((name) => same(cells[name], expected[i][name])));
  expect(found[row], `row ${row}`).toEqual(expected[row]);
}
