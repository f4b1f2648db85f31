// Arrow tables and streams as sources of rows.
import type { RecordBatch, Schema as ArrowSchema, Table } from 'apache-arrow';
import { SchemaError } from '../errors.js';
import { quote } from '../messages.js';
import type { Source } from '../plan/source.js';
import { ArrowBatchReader } from './from-arrow.js';

/** Arrow data that is already in memory. */
export type ArrowData = Table | RecordBatch;

/** Whether a value is a table or a record batch, from any copy of the library. */
export function isArrowData(value: unknown): value is ArrowData {
  const { schema, numRows } = (value ?? {}) as Partial<Table>;
  return Array.isArray(schema?.fields) && typeof numRows === 'number';
}

/** A schema's names and types, as text that can be compared. */
export function describeArrowSchema({ fields }: ArrowSchema): string {
  return fields.map(({ name, type }) => `${quote(name)}: ${String(type)}`).join(', ');
}

function sourceOf(schema: ArrowSchema, batches: readonly RecordBatch[], timeZone: string): Source {
  const reader = new ArrowBatchReader(schema, timeZone);
  return {
    description: 'arrow table',
    fields: reader.fields,
    numRows: batches.reduce((total, batch) => total + batch.numRows, 0),
    *scan({ columns }) {
      for (const batch of batches) if (batch.numRows > 0) yield reader.read(batch, columns);
    },
  };
}

/** A table as a source. Its buffers are read at each action, not copied now. */
export function arrowSource(data: ArrowData, timeZone: string): Source {
  return sourceOf(data.schema, 'batches' in data ? data.batches : [data], timeZone);
}

/** Reads a stream of at least one record batch to its end, since every action needs its rows again. */
export async function recordBatchSource(stream: AsyncIterable<RecordBatch>, timeZone: string): Promise<Source> {
  const batches: RecordBatch[] = [];
  for await (const batch of stream) batches.push(batch);
  const [first, other] = new Set(batches.map((batch) => describeArrowSchema(batch.schema)));
  if (other === undefined) return sourceOf(batches[0].schema, batches, timeZone);
  throw new SchemaError(`The record batches differ in their columns: (${first}), then (${other}).`);
}
