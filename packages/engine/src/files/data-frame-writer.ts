import { withFormat, type FileFormat } from './options.js';
import type {
  ArrowWriteOptions,
  CsvWriteOptions,
  JsonWriteOptions,
  LibsvmWriteOptions,
  ParquetWriteOptions,
  TextWriteOptions,
  WriteOptions,
} from './write/options.js';
import { writeFile, type Destination, type Rows } from './write/write-file.js';

/** `df.write`. Each method writes one file, which appears whole or not at all, or writes to a stream. */
export class DataFrameWriter {
  readonly #rows: Rows;

  /** @internal */
  constructor(rows: Rows) {
    this.#rows = rows;
  }

  /** Writes the format that the path's extension stands for, else CSV. */
  file(destination: Destination, options: WriteOptions = {}): Promise<void> {
    return writeFile(this.#rows, destination, options);
  }

  /** Writes delimited text in UTF-8, with a header. */
  csv(destination: Destination, options?: CsvWriteOptions): Promise<void> {
    return this.#as('csv', destination, options);
  }

  /** Writes JSON Lines. */
  json(destination: Destination, options?: JsonWriteOptions): Promise<void> {
    return this.#as('json', destination, options);
  }

  /** Writes Parquet, whose vector columns Spark reads as its own. */
  parquet(destination: Destination, options?: ParquetWriteOptions): Promise<void> {
    return this.#as('parquet', destination, options);
  }

  /** Writes Arrow IPC, also known as Feather. */
  arrow(destination: Destination, options?: ArrowWriteOptions): Promise<void> {
    return this.#as('arrow', destination, options);
  }

  /** Writes a label and a vector column as LIBSVM. */
  libsvm(destination: Destination, options?: LibsvmWriteOptions): Promise<void> {
    return this.#as('libsvm', destination, options);
  }

  /** Writes a single string column, a row a line. */
  text(destination: Destination, options?: TextWriteOptions): Promise<void> {
    return this.#as('text', destination, options);
  }

  async #as(format: FileFormat, destination: Destination, options?: WriteOptions): Promise<void> {
    return this.file(destination, withFormat(format, options));
  }
}
