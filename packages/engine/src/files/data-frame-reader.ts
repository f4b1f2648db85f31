import type { RecordBatch } from 'apache-arrow';
import { Dataset } from '../datasets/dataset.js';
import type { DataFrame } from '../frames/data-frame.js';
import type { Session } from '../session/session.js';
import type { Executors, FileReport } from './file-table.js';
import type { Paths } from './input/find-files.js';
import { openFiles } from './open-files.js';
import { openStream } from './open-stream.js';
import {
  withFormat,
  type BaseReadOptions,
  type CsvReadOptions,
  type FileFormat,
  type JsonReadOptions,
  type LibsvmReadOptions,
  type ReadOptions,
  type TextReadOptions,
} from './options.js';

/** Rows, Arrow record batches, or the content of a file, a piece at a time. */
export type StreamInput =
  AsyncIterable<object | RecordBatch | Uint8Array | string> | Iterable<object | RecordBatch | Uint8Array | string>;

/** `session.read`. Each method takes a file, a folder, a pattern, `-` for standard input, or a list of these. */
export class DataFrameReader {
  readonly #session: Session;
  readonly #executors: Executors = (task, items, args, signal) =>
    Dataset.ofItems(this.#session.scheduler, items).mapPartitions(task, args).collect({ signal });

  /** @internal */
  constructor(session: Session) {
    this.#session = session;
  }

  /** Reads any format, which it detects. What deserves a look is logged as a warning. */
  async file(paths: Paths, options: ReadOptions = {}): Promise<DataFrame> {
    const { data, report } = await this.inspect(paths, options);
    this.#warn(report.notes);
    return data;
  }

  /** As `file`, but logs nothing, and also tells how the files were understood. */
  async inspect(paths: Paths, options: ReadOptions = {}): Promise<{ data: DataFrame; report: FileReport }> {
    this.#session.scheduler.checkOpen();
    const { cluster } = this.#session;
    const { source, report } = await (cluster?.read(paths, options) ??
      openFiles(paths, options, this.#session.timeZone, this.#executors));
    return { data: this.#session.fromSource(source), report };
  }

  /** Reads a stream to its end: row objects, Arrow record batches, or the bytes of a file in any format. */
  async stream(input: StreamInput, options: ReadOptions = {}): Promise<DataFrame> {
    this.#session.scheduler.checkOpen();
    const { source, notes } = await openStream(input, options, this.#session.timeZone, this.#executors);
    this.#warn(notes);
    return this.#session.fromSource(source);
  }

  /** Reads delimited text, detecting its encoding, delimiter, header and types. */
  csv(paths: Paths, options?: CsvReadOptions): Promise<DataFrame> {
    return this.#as('csv', paths, options);
  }

  /** Reads JSON Lines, or an array of objects. */
  json(paths: Paths, options?: JsonReadOptions): Promise<DataFrame> {
    return this.#as('json', paths, options);
  }

  /** Reads Parquet, including Spark's vector columns. */
  parquet(paths: Paths, options?: BaseReadOptions): Promise<DataFrame> {
    return this.#as('parquet', paths, options);
  }

  /** Reads Arrow IPC, also known as Feather. */
  arrow(paths: Paths, options?: BaseReadOptions): Promise<DataFrame> {
    return this.#as('arrow', paths, options);
  }

  /** Reads LIBSVM as the columns `label` and `features`. */
  libsvm(paths: Paths, options?: LibsvmReadOptions): Promise<DataFrame> {
    return this.#as('libsvm', paths, options);
  }

  /** Reads each line as a row of the column `value`. */
  text(paths: Paths, options?: TextReadOptions): Promise<DataFrame> {
    return this.#as('text', paths, options);
  }

  async #as(format: FileFormat, paths: Paths, options?: ReadOptions): Promise<DataFrame> {
    return this.file(paths, withFormat(format, options));
  }

  #warn(notes: readonly string[]): void {
    for (const note of notes) this.#session.logger.warn(note);
  }
}
