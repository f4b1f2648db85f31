// What users may say about a file that they write.
import { FILE_FORMATS, oneOf, RULES, type FileFormat, type OptionRule } from '../options.js';

/** Options for every format. */
export interface BaseWriteOptions {
  /** Replaces a file that is already there. */
  readonly overwrite?: boolean;
  readonly signal?: AbortSignal;
}

/** Options for the formats that are text. */
export interface TextWriteOptions extends BaseWriteOptions {
  /** By default, `gzip` if the path ends in `.gz`. */
  readonly compression?: 'gzip' | 'none';
}

/** Options for CSV. */
export interface CsvWriteOptions extends TextWriteOptions {
  /** By default a comma, or a tab if the path ends in `.tsv`. */
  readonly delimiter?: string;
  readonly header?: boolean;
  /** The text of a null. Empty by default. */
  readonly nullValue?: string;
  /** Puts an apostrophe before text that a spreadsheet would run as a formula. */
  readonly escapeFormulas?: boolean;
}

/** Options for JSON. */
export interface JsonWriteOptions extends TextWriteOptions {
  /** With false, writes one array instead of one object a line. */
  readonly lines?: boolean;
}

/** Options for LIBSVM. */
export interface LibsvmWriteOptions extends TextWriteOptions {
  readonly labelCol?: string;
  readonly featuresCol?: string;
}

/** Options for Parquet. */
export interface ParquetWriteOptions extends BaseWriteOptions {
  /** `snappy` by default. */
  readonly compression?: 'snappy' | 'zstd' | 'gzip' | 'none';
}

/** Options for Arrow IPC. */
export interface ArrowWriteOptions extends BaseWriteOptions {
  /** Writes the streaming form, which has no footer. By default, only to a stream or a path that ends in `.arrows`. */
  readonly stream?: boolean;
}

/** Options for a file of any format. Each format accepts only its own. */
export interface WriteOptions
  extends
    Omit<CsvWriteOptions & JsonWriteOptions & LibsvmWriteOptions, 'compression'>,
    ParquetWriteOptions,
    ArrowWriteOptions {
  /** By default, what the path's extension stands for, else CSV. */
  readonly format?: FileFormat;
}

const BASE = { format: oneOf(FILE_FORMATS), overwrite: RULES.flag, signal: RULES.signal };
const TEXT = { ...BASE, compression: oneOf(['gzip', 'none']) };

/** The options that each format's writer takes. */
export const WRITE_RULES: Record<FileFormat, Record<string, OptionRule>> = {
  arrow: { ...BASE, stream: RULES.flag },
  csv: { ...TEXT, delimiter: RULES.delimiter, header: RULES.flag, nullValue: RULES.text, escapeFormulas: RULES.flag },
  json: { ...TEXT, lines: RULES.flag },
  libsvm: { ...TEXT, labelCol: RULES.text, featuresCol: RULES.text },
  parquet: { ...BASE, compression: oneOf(['snappy', 'zstd', 'gzip', 'none']) },
  text: TEXT,
};
