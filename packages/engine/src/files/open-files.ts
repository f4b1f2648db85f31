// Opens files of any format as one source of rows.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Batch, ColumnData } from '../columns/column-data.js';
import { columnFromValues } from '../columns/from-values.js';
import { takeRows } from '../columns/take.js';
import { throwIfAborted } from '../errors.js';
import type { ScanRequest, Source } from '../plan/source.js';
import type { Field } from '../types/data-type.js';
import { readCsv } from './csv/read-csv.js';
import { detectFormat } from './detect-format.js';
import { Findings, type Executors, type FileReport, type FileTable, type ReadRequest } from './file-table.js';
import { findFiles, type FoundFile, type Paths } from './input/find-files.js';
import type { InputFile } from './input/input-file.js';
import { readJson } from './json/read-json.js';
import { checkOptions, FILE_FORMATS, oneOf, READ_RULES, type FileFormat, type ReadOptions } from './options.js';
import { readParquet } from './parquet/read-parquet.js';
import { readArrow } from './read-arrow.js';
import { readLibsvm } from './read-libsvm.js';
import { readText } from './read-text.js';

/** Files as a source, and how they were understood. */
export interface OpenedFiles {
  readonly source: Source;
  readonly report: FileReport;
}

const READERS: Record<
  FileFormat,
  (files: readonly InputFile[], options: ReadRequest, findings: Findings) => Promise<FileTable>
> = {
  arrow: readArrow,
  csv: readCsv,
  json: readJson,
  libsvm: readLibsvm,
  parquet: readParquet,
  text: readText,
};

/** The options that one format or another takes. */
export const ANY_FORMAT_RULES = Object.assign({ format: oneOf(FILE_FORMATS) }, ...Object.values(READ_RULES));
const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/** The longest that a scan keeps the event loop waiting, in milliseconds, when its batches are ready at once. */
const MAX_TURN_MILLIS = 4;

function partitionValue({ partition }: FoundFile, name: string): string | null {
  const value = partition.get(name);
  return value === undefined || value === NULL_PARTITION ? null : value;
}

/** The columns that `name=value` folders add, as Spark's `partitionBy` writes them. */
function partitionFields(found: readonly FoundFile[], table: FileTable): Field[] {
  const names = new Set(found.flatMap(({ partition }) => [...partition.keys()]));
  for (const { name } of table.fields) names.delete(name);
  return [...names].map((name) => {
    const whole = found.every((entry) => /^-?\d{1,9}$/.test(partitionValue(entry, name) ?? '0'));
    return { name, type: whole ? 'integer' : 'string' };
  });
}

async function* scanPartitions(
  table: FileTable,
  found: readonly FoundFile[],
  added: readonly Field[],
  request: ScanRequest,
): AsyncGenerator<Batch> {
  const wanted = added.filter(({ name }) => request.columns.includes(name));
  const stored = {
    ...request,
    columns: request.columns.filter((name) => !wanted.some((field) => field.name === name)),
  };
  if (wanted.length === 0)
    return yield* table.scan(
      found.map(({ file }) => file),
      stored,
    );
  for (const entry of found) {
    const constants = wanted.map(({ name, type }): ColumnData => {
      const value = partitionValue(entry, name);
      return columnFromValues(type, [type === 'integer' && value !== null ? Number(value) : value], name);
    });
    for await (const { numRows, columns } of table.scan([entry.file], stored)) {
      const repeated = constants.map((constant) => takeRows(constant, new Int32Array(numRows)));
      yield { numRows, names: request.columns, columns: [...columns, ...repeated] };
    }
  }
}

async function* paced(batches: AsyncIterable<Batch>, { limit = Infinity, signal }: ScanRequest): AsyncGenerator<Batch> {
  let [rows, lastTurn] = [0, performance.now()];
  for await (const batch of batches) {
    if (batch.numRows > 0) yield batch;
    if ((rows += batch.numRows) >= limit) return;
    if (performance.now() - lastTurn < MAX_TURN_MILLIS) continue;
    await nextTurn();
    throwIfAborted(signal);
    lastTurn = performance.now();
  }
}

/** Finds the files, detects whatever the options leave open, and reads as much as it takes to know the schema. */
export async function openFiles(
  paths: Paths,
  options: ReadOptions,
  timeZone: string,
  executors?: Executors,
): Promise<OpenedFiles> {
  checkOptions('read.file', options, ANY_FORMAT_RULES);
  return openFound(await findFiles(paths, options.signal), options, timeZone, executors);
}

/** As `openFiles`, once the files are known. */
export async function openFound(
  found: readonly FoundFile[],
  options: ReadOptions,
  timeZone: string,
  executors?: Executors,
): Promise<OpenedFiles> {
  const { format: given, ...own } = options;
  const files = found.map(({ file }) => file);
  const format = given ?? (await detectFormat(files[0], own));
  checkOptions(`read.${format}`, own, READ_RULES[format]);
  const findings = new Findings(own);
  const table = await READERS[format](files, { ...own, timeZone, executors }, findings);
  const added = partitionFields(found, table);
  const { numRows, settings, split } = table;
  return {
    source: {
      description: `${format} ${files[0].name}${files.length > 1 ? ` and ${files.length - 1} more` : ''}`,
      fields: [...table.fields, ...added],
      numRows,
      scan: (request) => paced(scanPartitions(table, found, added, request), request),
      split: split && added.length === 0 ? (request) => split(files, request) : undefined,
    },
    report: {
      format,
      files: files.map(({ name }) => name),
      numRows,
      droppedRows: findings.droppedRows,
      settings,
      notes: findings.notes,
    },
  };
}
