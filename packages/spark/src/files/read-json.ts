import {
  isNumeric,
  quote,
  sameType,
  schemaFields,
  sparkSchema,
  typeName,
  type DataType,
  type Field,
} from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { alias, column, files, project } from '../plans/build.js';
import { cast, typeFromSpark } from '../plans/types.js';
import { convertCells, inferTypes } from './cells.js';
import { cellOf, givenTypes } from './read-csv.js';
import { checkSettings, modeOf, type ReadRequest, type Table } from './read-request.js';

const isScalar = (type: DataType): boolean => typeof type === 'string' && type !== 'vector';
const isTime = (type: DataType | undefined): boolean => type === 'date' || type === 'timestamp';

/** JSON Lines. Spark sorts the columns, widens integers and leaves dates as text, all of which is undone here. */
export async function readJson({ client, paths, options, sample: takeSample }: ReadRequest): Promise<Table> {
  const { signal } = options;
  const sample = await takeSample();
  if (
    !sample.lines.every((line) => /^(\xEF\xBB\xBF)?\s*(\{.*\}\s*)?$/s.test(line)) &&
    !(options.dropMalformed && sample.lines[0]?.endsWith('}'))
  ) {
    throw refusal(
      `Reading ${JSON.stringify(paths[0])}, which is not one JSON object a line,`,
      'Read it in a local session, and write it as Parquet.',
    );
  }
  const { source, report } = await sample.open({ ...options, types: undefined, format: 'json' });
  checkSettings(paths, report.settings);
  const sampled = new Map(source.fields.map(({ name, type }) => [name, type]));
  const mode = { mode: modeOf(options) };
  const found = schemaFields(options) ? [] : await client.fieldsOf(files('json', paths, mode), signal);
  const bySpark = new Map(found.map(({ name, type }) => [name, typeFromSpark(type, name)]));
  const names = [...new Set([...sampled.keys(), ...bySpark.keys()])];
  const types = givenTypes(names, options);
  const isOpen = (name: string): boolean =>
    bySpark.get(name) === 'long' ||
    (bySpark.get(name) === 'string' && (isTime(sampled.get(name)) || isNumeric(sampled.get(name) ?? 'string')));
  const open = names.filter((name) => !types.has(name) && isOpen(name));
  for (const name of names.filter((each) => !types.has(each) && !open.includes(each))) {
    const [type = 'string', local = type] = [bySpark.get(name), sampled.get(name)];
    if (isScalar(type) || sameType(type, local)) types.set(name, type);
    else
      throw refusal(
        `Detecting the type of the nested column ${quote(name)}`,
        `Give it in types: it starts as ${typeName(local)}.`,
      );
  }

  const stored = names.map((name): Field => ({
    name,
    type: isScalar(types.get(name) ?? 'string') ? 'string' : types.get(name)!,
  }));
  const rows = files('json', paths, mode, JSON.stringify(sparkSchema(stored)));
  const cells = (name: string): Message => cellOf(cast(column(name), 'string'), options);
  const untyped = open.map((name) => ({ name, value: cells(name), sampled: sampled.get(name) }));
  const inferred = open.length > 0 ? await inferTypes(client, rows, untyped, signal) : undefined;
  for (const { name, type } of inferred?.fields ?? []) types.set(name, type);
  const fields = names.map((name): Field => ({ name, type: types.get(name)! }));
  const columns = fields.map((field) =>
    isScalar(field.type) ? alias(convertCells(cells(field.name), field), field.name) : column(field.name),
  );
  return {
    relation: project(rows, columns),
    fields,
    numRows: inferred?.numRows,
    settings: report.settings,
    notes: report.notes,
  };
}
