// Writes batches to one file, which appears whole or not at all, or to a stream.
import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { ParamError } from '@kindling/linalg';
import { loadArrow } from '../../arrow/library.js';
import { toRecordBatches } from '../../arrow/to-arrow.js';
import type { Batch } from '../../columns/column-data.js';
import { FileError, messageOf, SchemaError, throwIfAborted } from '../../errors.js';
import { quote } from '../../messages.js';
import type { Schema } from '../../types/schema.js';
import { writeAtomically } from '../atomic-write.js';
import { formatOfName } from '../detect-format.js';
import { scratchPath } from '../input/input-file.js';
import { checkOptions, FILE_FORMATS, type FileFormat } from '../options.js';
import { writeParquetFile } from '../parquet/parquet-files.js';
import { csvFormat, jsonFormat, libsvmFormat, linesIn, textFormat } from './line-formats.js';
import { WRITE_RULES, type WriteOptions } from './options.js';

/** A path, `-` for standard output, or a stream, which is left open. */
export type Destination = string | NodeJS.WritableStream;

/** Rows to write. `batches` is called once the destination has been checked. */
export interface Rows {
  readonly schema: Schema;
  batches(columns: readonly string[], signal?: AbortSignal): AsyncIterable<Batch>;
  /** Present when a path is a cluster's, which then does the writing. */
  readonly writeElsewhere?: (path: string, options: WriteOptions & { readonly format: FileFormat }) => Promise<void>;
}

type Chunks = AsyncIterable<string | Uint8Array>;

const LINE_FORMATS = { csv: csvFormat, json: jsonFormat, libsvm: libsvmFormat, text: textFormat };

async function* arrowChunks({ fields }: Schema, batches: AsyncIterable<Batch>, stream: boolean): Chunks {
  const { RecordBatchFileWriter, RecordBatchStreamWriter } = await loadArrow();
  const writer = stream ? new RecordBatchStreamWriter() : new RecordBatchFileWriter();
  const written = writer[Symbol.asyncIterator]() as AsyncIterator<Uint8Array>;
  // The writer queues bytes without limit, so they are taken out after each batch.
  let taken = 0;
  const position = (): number => (writer as unknown as { _position: number })._position;
  for await (const batch of toRecordBatches(fields, batches)) {
    writer.write(batch);
    while (taken < position()) {
      const { value } = await written.next();
      taken += value.length;
      yield value;
    }
  }
  writer.finish();
  yield* { [Symbol.asyncIterator]: () => written };
}

/** Parquet is not written from front to back, so it reaches a stream by way of a file. */
async function* parquetChunks(write: (path: string) => Promise<void>): Chunks {
  const path = scratchPath();
  try {
    await write(path);
    yield* createReadStream(path);
  } finally {
    await rm(path, { force: true });
  }
}

async function* gzipped(chunks: Chunks): Chunks {
  const gzip = createGzip();
  // A failure destroys the gzip stream, whose iterator then throws it.
  pipeline(chunks, gzip).catch(() => {});
  yield* gzip;
}

/** Unlike a pipe, this leaves the stream as it was when the rows fail. */
async function pour(chunks: Chunks, stream: NodeJS.WritableStream, signal?: AbortSignal): Promise<void> {
  const reportedByCallback = (): void => {};
  stream.on('error', reportedByCallback);
  try {
    for await (const chunk of chunks) {
      throwIfAborted(signal);
      const error = await new Promise<Error | null | undefined>((done) => stream.write(chunk, done));
      if (error) throw new FileError(`Cannot write to the stream: ${messageOf(error)}`, { cause: error });
    }
  } finally {
    if (!(stream as Writable).errored) stream.off('error', reportedByCallback);
  }
}

/** Extensions that promise what no writer here makes. */
const FOREIGN_EXTENSION = /\.(xls[xmb]?|ods|orc|avro|zip|zst|xz|bz2)$/i;

function formatFor(name: string, options: WriteOptions): FileFormat {
  const foreign = options?.format === undefined ? FOREIGN_EXTENSION.exec(name) : null;
  if (foreign) {
    throw new ParamError(
      `Kindling cannot write ${foreign[0]} files. End the name ${quote(name)} in .csv, .csv.gz, .jsonl, .parquet or .arrow.`,
    );
  }
  const format = options?.format ?? formatOfName(name) ?? 'csv';
  checkOptions(`write.${format}`, options, WRITE_RULES[FILE_FORMATS.includes(format) ? format : 'csv']);
  return format;
}

/** Writes rows in the format that the options give, or that the path's extension stands for. */
export async function writeFile(
  { schema, batches, writeElsewhere }: Rows,
  destination: Destination,
  options: WriteOptions,
): Promise<void> {
  if (typeof destination === 'string' ? destination === '' : typeof destination?.write !== 'function') {
    throw new ParamError(`Give a path or a writable stream to write to, not ${quote(destination)}.`);
  }
  const path = typeof destination === 'string' && destination !== '-' ? destination : undefined;
  const name = path ?? '';
  const format = formatFor(name, options);
  if (schema.fields.length === 0) throw new SchemaError('A DataFrame with no columns cannot be written.');
  if (path && writeElsewhere) return writeElsewhere(path, { ...options, format });
  const { signal, overwrite, compression, labelCol = 'label', featuresCol = 'features' } = options;
  const rows = (): AsyncIterable<Batch> =>
    batches(format === 'libsvm' ? [labelCol, featuresCol] : schema.names, signal);
  const writeParquet = (to: string): Promise<void> =>
    writeParquetFile(to, schema.fields, rows(), {
      compression: compression === 'none' ? 'uncompressed' : compression,
      signal,
    });
  const chunks = (): Chunks => {
    if (format === 'parquet') return parquetChunks(writeParquet);
    const delimiter = options.delimiter ?? (/\.(tsv|tab)(\.gz)?$/i.test(name) ? '\t' : undefined);
    const plain =
      format === 'arrow'
        ? arrowChunks(schema, rows(), options.stream ?? (!path || /\.arrows(\.gz)?$/i.test(name)))
        : linesIn(LINE_FORMATS[format](schema, { ...options, delimiter, compression: undefined }), rows());
    return (compression ?? (/\.gz$/i.test(name) ? 'gzip' : 'none')) === 'gzip' ? gzipped(plain) : plain;
  };
  if (!path) return pour(chunks(), typeof destination === 'string' ? process.stdout : destination, signal);
  await writeAtomically(path, { overwrite }, async (temporary) => {
    if (format === 'parquet') await writeParquet(temporary);
    else await pipeline(chunks(), createWriteStream(temporary));
    throwIfAborted(signal);
  });
}
