// What users may say about a file. Whatever they leave out is detected.
import { ParamError } from '@kindling/linalg';
import { checkOptionNames, quote, quoteList } from '../messages.js';
import type { DataType, Field } from '../types/data-type.js';
import { parseFields } from '../types/parse-type.js';

/** The formats that can be read and written. */
export const FILE_FORMATS = ['csv', 'json', 'parquet', 'arrow', 'libsvm', 'text'] as const;

/** A format that can be read and written. */
export type FileFormat = (typeof FILE_FORMATS)[number];

/** Options for every format. */
export interface BaseReadOptions {
  /** Stops the reading of the schema. */
  readonly signal?: AbortSignal;
}

/** Options for plain text. */
export interface TextReadOptions extends BaseReadOptions {
  /** Such as `utf-8`, `utf-16le`, `windows-1252` or `shift_jis`. */
  readonly encoding?: string;
}

/** Options for formats whose rows can be malformed. */
export interface RowReadOptions extends TextReadOptions {
  /** Leaves out malformed rows, and counts them, instead of failing at the first. */
  readonly dropMalformed?: boolean;
}

/** Options for LIBSVM. */
export interface LibsvmReadOptions extends RowReadOptions {
  /** The size of the vectors. By default, the highest index in the file. */
  readonly numFeatures?: number;
  /** Whether indices start at 0. By default they start at 1, unless a 0 appears. */
  readonly zeroBased?: boolean;
}

/** Options for JSON and JSON Lines. */
export interface JsonReadOptions extends RowReadOptions {
  /** Every column's name and type, as a list or as text such as `'name string, age int'`. */
  readonly schema?: string | readonly Field[] | { readonly fields: readonly Field[] };
  /** The types of some columns, by name. The others are detected. */
  readonly types?: Readonly<Record<string, DataType>>;
  /** Cells that mean null in every column. */
  readonly nullValues?: readonly string[];
  /** The decimal mark. The other one separates thousands. */
  readonly decimal?: '.' | ',';
  /** How to read a date such as 01/02/2024. */
  readonly dateOrder?: 'dmy' | 'mdy';
}

/** Options for CSV and other delimited text. */
export interface CsvReadOptions extends JsonReadOptions {
  /** Any text, or `'whitespace'` for runs of spaces and tabs. */
  readonly delimiter?: string;
  /** The quote character, or '' for none. */
  readonly quote?: string;
  /** What precedes a quote inside quotes: the quote itself, or a backslash. */
  readonly escape?: string;
  /** Whether the first row names the columns. */
  readonly header?: boolean;
  /** The number of lines above the header. */
  readonly skipRows?: number;
  /** Whether a row of units follows the header. */
  readonly unitsRow?: boolean;
  /** The number of rows below the data, blank ones aside. */
  readonly skipFooter?: number;
  /** Reads a row with nothing in it as a row of nulls. */
  readonly keepBlankRows?: boolean;
  /** Removes the spaces around text. */
  readonly trim?: boolean;
  /** With false, every column is text. */
  readonly inferSchema?: boolean;
}

/** Options for a file of any format. Each format accepts only its own. */
export interface ReadOptions extends CsvReadOptions, LibsvmReadOptions {
  readonly format?: FileFormat;
}

/** A test of an option's value, and the words for what passes it. */
export type OptionRule = readonly [accepts: (value: unknown) => boolean, expected: string];

const TYPE_NAMES = ['string', 'integer', 'long', 'float', 'double', 'boolean', 'date', 'timestamp', 'binary', 'vector'];

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isType = (type: unknown): boolean =>
  isObject(type)
    ? (type.kind === 'array' && isType(type.element)) || (type.kind === 'struct' && isFieldList(type.fields))
    : type === 'void' || TYPE_NAMES.includes(type as string);
const isFieldList = (fields: unknown): boolean =>
  Array.isArray(fields) &&
  fields.every((field) => isObject(field) && typeof field.name === 'string' && isType(field.type));
const matching = (pattern: RegExp, expected: string): OptionRule => [
  (value) => typeof value === 'string' && pattern.test(value),
  expected,
];

/** The rule for a fixed choice. */
export const oneOf = (choices: readonly unknown[]): OptionRule => [
  (value) => choices.includes(value),
  `one of ${quoteList(choices)}`,
];

/** Rules that options of reading and writing share. */
export const RULES = {
  flag: [(value) => typeof value === 'boolean', 'true or false'],
  count: [
    (value) => Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31,
    'a whole number from 0 to 2^31 - 1',
  ],
  delimiter: matching(/^[^"\r\n]+$/, 'text with no quote or line end in it'),
  text: [(value) => typeof value === 'string', 'text'],
  signal: [(value) => value instanceof AbortSignal, 'an AbortSignal'],
} satisfies Record<string, OptionRule>;

const BASE = { signal: RULES.signal };
const TEXT = { ...BASE, encoding: RULES.text };
const ROWS = { ...TEXT, dropMalformed: RULES.flag };
const CELLS: Record<string, OptionRule> = {
  ...ROWS,
  schema: [
    (value) =>
      (typeof value === 'string' && parseFields(value).length > 0) ||
      isFieldList(isObject(value) && 'fields' in value ? value.fields : value),
    `text such as "name string, age int", or a list of { name, type }, with types such as ${quoteList(TYPE_NAMES)}`,
  ],
  types: [
    (value) => isObject(value) && Object.values(value).every(isType),
    `an object of types by column, such as ${quoteList(TYPE_NAMES)}`,
  ],
  nullValues: [(value) => Array.isArray(value) && value.every((item) => typeof item === 'string'), 'a list of strings'],
  decimal: oneOf(['.', ',']),
  dateOrder: oneOf(['dmy', 'mdy']),
};

/** The options that each format's reader takes. */
export const READ_RULES: Record<FileFormat, Record<string, OptionRule>> = {
  arrow: BASE,
  parquet: BASE,
  text: TEXT,
  libsvm: { ...ROWS, numFeatures: RULES.count, zeroBased: RULES.flag },
  json: CELLS,
  csv: {
    ...CELLS,
    delimiter: RULES.delimiter,
    quote: matching(/^[^\r\n]?$/, "one character, or '' for none"),
    escape: matching(/^[^\r\n]$/, 'one character'),
    header: RULES.flag,
    skipRows: RULES.count,
    unitsRow: RULES.flag,
    skipFooter: RULES.count,
    keepBlankRows: RULES.flag,
    trim: RULES.flag,
    inferSchema: RULES.flag,
  },
};

/** Refuses an unknown option or a value that breaks its rule. An undefined option counts as absent. */
export function checkOptions(owner: string, options: object, rules: Record<string, OptionRule>): void {
  const given = isObject(options) ? Object.entries(options).filter(([, value]) => value !== undefined) : undefined;
  checkOptionNames(owner, given ? Object.fromEntries(given) : options, Object.keys(rules));
  for (const [name, value] of given ?? []) {
    const [accepts, expected] = rules[name];
    if (!accepts(value))
      throw new ParamError(`The option ${name} of ${owner} must be ${expected}, not ${quote(value)}.`);
  }
}

/** The fields of the `schema` option, if it was given. */
export function schemaFields({ schema }: JsonReadOptions): readonly Field[] | undefined {
  if (typeof schema === 'string') return parseFields(schema);
  return schema && ('fields' in schema ? schema.fields : schema);
}

/** The options of a method that is named after its format. */
export function withFormat<T extends object>(format: FileFormat, options: T | undefined): T & { format: FileFormat } {
  if (options !== undefined && (!isObject(options) || Array.isArray(options))) {
    throw new ParamError(`The options of ${format} must be an object, not ${quote(options)}.`);
  }
  return { ...options!, format };
}
