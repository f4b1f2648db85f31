// Opens what can be read only once. Every action needs the rows again, so it is read to its end.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DataError, ParamError } from '@kindling/linalg';
import type { RecordBatch } from 'apache-arrow';
import { isArrowData, recordBatchSource } from '../arrow/arrow-source.js';
import type { Batch } from '../columns/column-data.js';
import { batchFromRows } from '../columns/from-values.js';
import { cellsOf, fieldsOfRows, isRecord, withLongs } from '../columns/infer-type.js';
import { rowsOf, valuesOf } from '../columns/to-values.js';
import { SchemaError, throwIfAborted } from '../errors.js';
import { quote } from '../messages.js';
import type { Source } from '../plan/source.js';
import { commonType, sameType, structOf, typeName, type DataType, type Field } from '../types/data-type.js';
import type { Executors } from './file-table.js';
import { spool } from './input/input-file.js';
import { ANY_FORMAT_RULES, openFound } from './open-files.js';
import { checkOptions, READ_RULES, RULES, schemaFields, type ReadOptions } from './options.js';

const ROWS_IN_BATCH = 2048;

const KINDS = {
  'pieces of a file': (item: unknown): boolean => typeof item === 'string' || item instanceof Uint8Array,
  'Arrow record batches': (item: unknown): boolean => isArrowData(item) && !('batches' in item),
  'row objects': (item: unknown): boolean =>
    typeof item === 'object' && item !== null && !(Symbol.iterator in item) && !isArrowData(item),
};

type Kind = keyof typeof KINDS;

async function* itemsOf(
  input: AsyncIterable<unknown> | Iterable<unknown>,
  signal?: AbortSignal,
): AsyncGenerator<unknown> {
  for await (const item of input) {
    throwIfAborted(signal);
    yield item;
  }
}

async function* allOfKind<T>(
  kind: Kind,
  first: IteratorResult<unknown>,
  rest: AsyncIterator<unknown>,
): AsyncGenerator<T> {
  for (let next = first, count = 0; !next.done; next = await rest.next(), count++) {
    if (!KINDS[kind](next.value)) throw new DataError(`Item ${count} of a stream of ${kind} is ${quote(next.value)}.`);
    yield next.value as T;
  }
}

function widened(known: Map<string, DataType>, fields: readonly Field[]): void {
  for (const { name, type } of fields) {
    const before = known.get(name) ?? 'void';
    const common = commonType(before, type);
    if (!common)
      throw new SchemaError(
        `Column ${quote(name)} is ${typeName(before)} in some rows and ${typeName(type)} in others.`,
      );
    known.set(name, common);
  }
}

interface Part {
  readonly fields: readonly Field[];
  readonly batch: Batch;
}

/** A column's common type, but with longs where some parts have 64-bit values and the rest have whole numbers. */
function settled(parts: readonly Part[], name: string, type: DataType): DataType {
  const pieces = parts.flatMap(({ fields, batch }) => {
    const at = batch.names.indexOf(name);
    return at < 0 || fields[at].type === 'void' ? [] : [{ own: fields[at].type, column: batch.columns[at] }];
  });
  if (pieces.every(({ own }) => sameType(own, type))) return type;
  return withLongs(
    type,
    pieces.flatMap(({ column }) => valuesOf(column)),
  );
}

/** A copy, for streams that fill the same object again for each row. A schema may also name a class's getters. */
function copyOf(row: object, given: readonly Field[] | undefined): object {
  if (!given || isRecord(row)) return { ...row };
  return Object.fromEntries(given.map(({ name }) => [name, cellsOf([row], name)[0]]));
}

/** Rows are stored as columns as they come. A column that widens or appears late is put right at the end. */
async function rowSource(rows: AsyncIterable<object>, given: readonly Field[] | undefined): Promise<Source> {
  const types = new Map<string, DataType>();
  const parts: Part[] = [];
  const pending: object[] = [];
  const flush = (): Promise<void> => {
    const fields = given ?? fieldsOfRows(pending);
    widened(types, fields);
    parts.push({ fields, batch: batchFromRows(fields, pending.splice(0)) });
    return nextTurn();
  };
  for await (const row of rows) if (pending.push(copyOf(row, given)) === ROWS_IN_BATCH) await flush();
  await flush();
  if (types.size === 0) throw new DataError('The stream has no rows, so its columns are unknown. Give a schema.');
  const fields = given ?? [...types].map(([name, type]) => ({ name, type: settled(parts, name, type) }));
  const batches: Batch[] = [];
  for (const part of parts) {
    const same = sameType(structOf(part.fields), structOf(fields));
    batches.push(same ? part.batch : await nextTurn(batchFromRows(fields, rowsOf(part.batch))));
  }
  return {
    description: 'row stream',
    fields,
    numRows: batches.reduce((total, { numRows }) => total + numRows, 0),
    scan: () => batches,
  };
}

/** A stream as a source, and what deserves a look in it. Its first item shows what it holds. */
export async function openStream(
  input: AsyncIterable<unknown> | Iterable<unknown>,
  options: ReadOptions,
  timeZone: string,
  executors: Executors,
): Promise<{ source: Source; notes: readonly string[] }> {
  checkOptions('read.stream', options, ANY_FORMAT_RULES);
  if (typeof input !== 'object' || input === null || !(Symbol.asyncIterator in input || Symbol.iterator in input)) {
    throw new ParamError(
      `read.stream takes a stream or another iterable, not ${quote(input)}. Give a path to read.file.`,
    );
  }
  const items = itemsOf(input instanceof Uint8Array ? [input] : input, options.signal);
  try {
    const first = await items.next();
    const empty: Kind = options.format ? 'pieces of a file' : 'row objects';
    const kind = first.done
      ? empty
      : ((Object.keys(KINDS) as Kind[]).find((name) => KINDS[name](first.value)) ?? empty);
    if (kind === 'pieces of a file') {
      const file = await spool(allOfKind(kind, first, items), 'the stream', options.signal);
      const { source, report } = await openFound([{ file, partition: new Map() }], options, timeZone, executors);
      return { source, notes: report.notes };
    }
    const owner = `read.stream, for ${kind},`;
    if (kind === 'row objects') {
      checkOptions(owner, options, { signal: RULES.signal, schema: READ_RULES.json.schema });
      return { source: await rowSource(allOfKind(kind, first, items), schemaFields(options)), notes: [] };
    }
    checkOptions(owner, options, READ_RULES.arrow);
    return { source: await recordBatchSource(allOfKind<RecordBatch>(kind, first, items), timeZone), notes: [] };
  } finally {
    await items.return(undefined);
  }
}
