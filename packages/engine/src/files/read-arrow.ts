// Opens Arrow IPC files and streams, which include Feather.
import { open } from 'node:fs/promises';
import { KindlingError } from '@kindling/linalg';
import type { RecordBatch, Schema as ArrowSchema } from 'apache-arrow';
import { describeArrowSchema } from '../arrow/arrow-source.js';
import { ArrowBatchReader } from '../arrow/from-arrow.js';
import { loadArrow } from '../arrow/library.js';
import { FileError, messageOf } from '../errors.js';
import type { FileTable, ReadRequest } from './file-table.js';
import { bytesOf, checkUnchanged, headOf, readRange, seekable, type InputFile } from './input/input-file.js';
import { binaryFormatOf } from './input/signatures.js';
import { checkColumnCount } from './limits.js';

const FILE_MAGIC = 'ARROW1';

/** Yields the schema, then each record batch. */
async function* contentsOf(file: InputFile, signal?: AbortSignal): AsyncGenerator<ArrowSchema | RecordBatch> {
  const head = await headOf(file);
  if (binaryFormatOf(file, head) !== 'arrow')
    throw new FileError(`${file.label} is ${file.size === 0 ? 'empty, so it is ' : ''}not an Arrow or Feather file.`);
  const hasFooter = head.toString('latin1', 0, FILE_MAGIC.length) === FILE_MAGIC;
  if (
    hasFooter &&
    (await readRange(file.path, file.size - FILE_MAGIC.length, FILE_MAGIC.length)).toString() !== FILE_MAGIC
  ) {
    throw new FileError(`${file.label} is an Arrow file that was cut short.`);
  }
  const { RecordBatchReader } = await loadArrow();
  const handle = hasFooter ? await open(file.path) : undefined;
  const bytes = bytesOf(file, signal);
  try {
    const reader = await (await (handle ? RecordBatchReader.from(handle) : RecordBatchReader.from(bytes))).open();
    yield reader.schema;
    yield* reader;
  } catch (error) {
    if (error instanceof KindlingError) throw error;
    throw new FileError(`Cannot read the Arrow file ${file.label}, which may be damaged: ${messageOf(error)}`, {
      cause: error,
    });
  } finally {
    await Promise.all([handle?.close(), bytes.return(undefined)]);
  }
}

/** Opens Arrow files, which must all have the same columns. */
export async function readArrow(files: readonly InputFile[], { timeZone, signal }: ReadRequest): Promise<FileTable> {
  const stored = new Map<InputFile, InputFile>();
  let schema: ArrowSchema | undefined;
  for (const file of files) {
    stored.set(file, await seekable(file, signal));
    for await (const own of contentsOf(stored.get(file)!, signal)) {
      const [expected, found] = [(schema ??= own as ArrowSchema), own as ArrowSchema].map(describeArrowSchema);
      if (found === expected) break;
      throw new FileError(
        `${file.label} has the columns (${found}), but ${files[0].label} has (${expected}). Read them separately.`,
      );
    }
  }
  const reader = new ArrowBatchReader(schema!, timeZone);
  checkColumnCount(reader.fields.length, files[0].label);
  return {
    fields: reader.fields,
    settings: {},
    async *scan(some, request) {
      for (const file of some) {
        await checkUnchanged(file);
        for await (const part of contentsOf(stored.get(file)!, request.signal)) {
          if ('numRows' in part && part.numRows > 0) yield reader.read(part, request.columns);
        }
      }
    },
  };
}
