import {
  quote,
  SchemaError,
  schemaFields,
  sparkSchema,
  suggest,
  type DataType,
  type Field,
  type ReadOptions,
  type ReadSettings,
} from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import { alias, call, column, files, filter, project, text } from '../plans/build.js';
import { cast } from '../plans/types.js';
import { convertCells, inferTypes } from './cells.js';
import { checkSettings, modeOf, type ReadRequest, type Table } from './read-request.js';
import type { Sample } from './sample.js';

function sparkOptions(
  { delimiter = ',', quote: mark = '"', escape, header }: ReadSettings,
  sample: Sample,
  names: readonly string[],
): Record<string, string> {
  const hasOpenQuote = (line: string): boolean => line.replaceAll(`\\${mark}`, '').split(mark).length % 2 === 0;
  const heading = Buffer.from(sample.lines[0] ?? '', 'latin1')
    .toString()
    .replace(/^\uFEFF/, '');
  const isPlainHeader = (mark ? heading.replaceAll(mark, '') : heading) === names.join(delimiter);
  return {
    sep: delimiter.replaceAll('\\', '\\\\'),
    quote: mark,
    escape: escape ?? mark,
    header: String(header),
    // Spark goes by position, so it must at least notice a file whose columns come in another order.
    enforceSchema: String(!isPlainHeader),
    // This keeps Spark from splitting a file among executors, so it is used only where it is needed.
    multiLine: String(mark !== '' && sample.lines.some(hasOpenQuote)),
    // An empty cell is null whatever this is. Left empty, it would make "" null too.
    nullValue: '\uFFFF',
    unescapedQuoteHandling: 'RAISE_ERROR',
  };
}

/** A cell's text, or null where the options say so. */
export function cellOf(value: Message, { trim, nullValues = [] }: ReadOptions): Message {
  const cell = trim ? call('trim', value) : value;
  const nulls = [...nullValues, ...(trim ? [''] : [])].map(text);
  return nulls.length > 0 ? call('when', call('not', call('in', call('trim', value), ...nulls)), cell) : cell;
}

/** The types that the options give, by column. */
export function givenTypes(names: readonly string[], options: ReadOptions): Map<string, DataType> {
  const given = [
    ...(schemaFields(options) ?? []).map(({ name, type }) => [name, type] as const),
    ...Object.entries(options.types ?? {}),
  ];
  const stray = given.find(([name]) => !names.includes(name));
  if (stray)
    throw new SchemaError(`There is a type for ${quote(stray[0])}, but no such column. ${suggest(stray[0], names)}`);
  return new Map(given);
}

/** Delimited text. Its layout is detected from its first lines, and its types from all of it. */
export async function readCsv({ client, paths, options, sample: takeSample }: ReadRequest): Promise<Table> {
  const sample = await takeSample();
  const { source, report } = await sample.open({ ...options, schema: undefined, types: undefined, format: 'csv' });
  const [schema, own] = [schemaFields(options), source.fields.map(({ name }) => name)];
  // As locally, a schema picks columns by name if the header has them all, and otherwise names them in order.
  const renames = schema?.length === own.length && !schema.every(({ name }) => own.includes(name));
  const names = renames ? schema.map(({ name }) => name) : own;
  const types = givenTypes(names, options);
  const wanted = schema?.map(({ name }) => name) ?? names;
  const isText = (name: string): boolean =>
    (types.get(name) ?? (options.inferSchema === false ? 'string' : undefined)) === 'string';
  checkSettings(paths, wanted.every(isText) ? { ...report.settings, decimal: '.' } : report.settings);

  const asText = JSON.stringify(sparkSchema(own.map((name) => ({ name, type: 'string' }))));
  const read = files('csv', paths, { ...sparkOptions(report.settings, sample, own), mode: modeOf(options) }, asText);
  const rows = filter(read, call('>', call('trim', call('concat_ws', text(''), ...own.map(column))), text('')));
  const cells = (name: string): Message => cellOf(column(own[names.indexOf(name)]), options);
  const open = wanted.filter((name) => !types.has(name) && !isText(name));
  const untyped = open.map((name) => ({ name, value: cells(name), sampled: source.fields[names.indexOf(name)].type }));
  const inferred = open.length > 0 ? await inferTypes(client, rows, untyped, options.signal) : undefined;
  for (const { name, type } of inferred?.fields ?? []) types.set(name, type);

  const fields = wanted.map((name): Field => ({ name, type: types.get(name) ?? 'string' }));
  const columns = fields.map((field) => alias(convertCells(cells(field.name), field), field.name));
  // Folders such as year=2024 add columns.
  for (const { name, type } of (await client.fieldsOf(read, options.signal)).filter(
    (field) => !own.includes(field.name),
  )) {
    fields.push({ name, type: type.integer ? 'integer' : 'string' });
    columns.push(alias(cast(column(name), fields.at(-1)!.type), name));
  }
  return {
    relation: project(rows, columns),
    fields,
    numRows: inferred?.numRows,
    settings: report.settings,
    notes: report.notes,
  };
}
