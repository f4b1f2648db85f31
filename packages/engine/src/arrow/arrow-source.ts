// Arrow tables and streams as sources of rows.
import { DataError, KindlingError, ParamError } from '@kindling/linalg';
import type { RecordBatch, Schema as ArrowSchema, Table } from 'apache-arrow';
import { messageOf, SchemaError } from '../errors.js';
import { quote } from '../messages.js';
import type { Source } from '../plan/source.js';
import { ArrowBatchReader } from './from-arrow.js';
import { loadArrow } from './library.js';

/** Arrow data that is already in memory. */
export type ArrowData = Table | RecordBatch;

/** Record batches that arrive one by one, or the bytes of Arrow IPC. */
export type ArrowStream = AsyncIterable<RecordBatch> | Iterable<RecordBatch> | AsyncIterable<Uint8Array> | Uint8Array;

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

async function parseIpc(chunks: readonly Uint8Array[]): Promise<Table> {
  try {
    const table = (await loadArrow()).tableFromIPC(Buffer.concat(chunks));
    if (table.numCols > 0) return table;
  } catch (error) {
    if (error instanceof KindlingError) throw error;
    throw new DataError(`The bytes are not Arrow IPC, or are cut short: ${messageOf(error)}`, { cause: error });
  }
  throw new DataError('The bytes hold no Arrow schema.');
}

/** Reads a stream to its end, since every action needs its rows again. */
export async function arrowStreamSource(stream: ArrowStream, timeZone: string): Promise<Source> {
  const refuse = (value: unknown): never => {
    throw new ParamError(`fromArrow takes an Arrow table, record batches or IPC bytes, not ${quote(value)}.`);
  };
  if (typeof stream !== 'object' || stream === null || !(Symbol.asyncIterator in stream || Symbol.iterator in stream))
    refuse(stream);
  const [chunks, batches] = [[] as Uint8Array[], [] as RecordBatch[]];
  for await (const item of stream instanceof Uint8Array ? [stream] : stream) {
    if (item instanceof Uint8Array) chunks.push(item);
    else batches.push(isArrowData(item) && !('batches' in item) ? item : refuse(item));
  }
  if (chunks.length > 0) return arrowSource(await parseIpc(chunks), timeZone);
  if (batches.length === 0) throw new DataError('The Arrow stream has no record batch, so its columns are unknown.');
  const [first, other] = new Set(batches.map((batch) => describeArrowSchema(batch.schema)));
  if (other !== undefined)
    throw new SchemaError(`The record batches differ in their columns: (${first}), then (${other}).`);
  return sourceOf(batches[0].schema, batches, timeZone);
}
