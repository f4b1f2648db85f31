// Rows go up and come down as Arrow.
import type { Field as ArrowField } from 'apache-arrow';
import {
  arrayOf,
  ArrowBatchReader,
  columnOf,
  isMatrixStruct,
  loadArrow,
  quote,
  rowsOf,
  sameType,
  sliceBatch,
  sparkMetadata,
  sparkSchema,
  structOf,
  toArrowTable,
  typeName,
  VECTOR_STRUCT,
  type Batch,
  type DataType,
  type Field,
  type Row,
} from '@kindling/engine';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { SparkError } from '../errors.js';
import { alias, column, project } from './build.js';
import { literal } from './expressions.js';

/** Rows up to this size travel in each plan. Larger ones are stored on the server once. */
const MAX_INLINE_BYTES = 2 ** 18;
const MAX_PART_BYTES = 2 ** 24;

/** The rows of a relation. With `fields`, a column of another type is an error. */
export async function* download(
  client: Client,
  relation: Message,
  signal?: AbortSignal,
  fields?: readonly Field[],
): AsyncGenerator<Batch> {
  const { tableFromIPC } = await loadArrow();
  for await (const { arrow } of client.execute({ relation }, signal)) {
    if (!arrow) continue;
    const { schema, batches } = tableFromIPC(arrow.data);
    const reader = new ArrowBatchReader(schema, 'UTC');
    for (const [i, { name, type }] of (fields ?? []).entries()) {
      const found = reader.fields[i].type;
      if (!sameType(found, type))
        throw new SparkError(
          `Spark made the column ${quote(name)} ${typeName(found)}, not ${typeName(type)}. Cast it.`,
        );
    }
    const names = reader.fields.map(({ name }) => name);
    for (const batch of batches) if (batch.numRows > 0) yield reader.read(batch, names);
  }
}

/** The rows of a small relation, as plain objects. */
export async function collect(client: Client, relation: Message, signal?: AbortSignal): Promise<Row[]> {
  const parts: Row[][] = [];
  for await (const batch of download(client, relation, signal)) parts.push(rowsOf(batch));
  return parts.flat();
}

function storedType(type: DataType): DataType {
  if (type === 'vector') return VECTOR_STRUCT;
  if (typeof type === 'string') return type;
  return type.kind === 'array' ? arrayOf(storedType(type.element)) : structOf(storedFields(type.fields));
}

const storedFields = (fields: readonly Field[]): Field[] =>
  fields.map(({ name, type }) => ({ name, type: storedType(type) }));

/** Spark takes a struct for a vector or a matrix only if its parts are declared to have no nulls. */
function forbidNulls(field: ArrowField, type: DataType): void {
  const children: ArrowField[] = field.type.children ?? [];
  if (type === 'vector' || (typeof type === 'object' && type.kind === 'struct' && isMatrixStruct(type))) {
    for (const part of children) {
      if (part.name !== 'size') Object.assign(part.type.children?.[0] ?? part, { nullable: false });
    }
  } else if (typeof type === 'object') {
    for (const [i, child] of children.entries())
      forbidNulls(child, type.kind === 'array' ? type.element : type.fields[i].type);
  }
}

async function* encoded(fields: readonly Field[], batch: Batch): AsyncGenerator<Uint8Array> {
  const table = await toArrowTable(storedFields(fields), [batch]);
  for (const [i, { type }] of fields.entries()) forbidNulls(table.schema.fields[i], type);
  const bytes = (await loadArrow()).tableToIPC(table);
  const count = Math.min(batch.numRows, Math.ceil(bytes.length / MAX_PART_BYTES));
  if (count === 1) return yield bytes;
  const bound = (part: number): number => Math.floor((part * batch.numRows) / count);
  for (let part = 0; part < count; part++) yield* encoded(fields, sliceBatch(batch, bound(part), bound(part + 1)));
}

/** Sends rows to the server, and gives the relation that stands for them. */
export async function upload(
  client: Client,
  fields: readonly Field[],
  batches: AsyncIterable<Batch> | Iterable<Batch>,
  signal?: AbortSignal,
): Promise<Message> {
  const schema = JSON.stringify(sparkSchema(fields));
  const names = fields.map(({ name }) => name);
  const parts: string[] = [];
  let last: Uint8Array | undefined;
  for await (const batch of batches) {
    if (batch.numRows === 0) continue;
    for await (const bytes of encoded(fields, {
      ...batch,
      names,
      columns: names.map((name) => columnOf(batch, name)),
    })) {
      if (last) parts.push(await client.store(last, signal));
      last = bytes;
    }
  }
  if (last && (parts.length > 0 || last.length > MAX_INLINE_BYTES)) parts.push(await client.store(last, signal));
  const relation =
    parts.length > 0
      ? { storedRows: { parts, schema: await client.store(Buffer.from(schema), signal) } }
      : { rows: { arrow: last, schema } };
  const columns = fields.map(({ name, type, metadata }) => {
    if (type === 'void') return alias(literal({ value: null, type }), name);
    return metadata ? alias(column(name), name, sparkMetadata(metadata)) : column(name);
  });
  return project(relation, columns);
}
