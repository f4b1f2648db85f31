// Opens delimited text: detects its form from a sample, then reads it all once to be sure of its types.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { FileError, SchemaError } from '../../errors.js';
import { quote, quoteList } from '../../messages.js';
import type { CellProfiles, PlannedColumns } from '../cells/cell-profiles.js';
import { CellTable } from '../cells/cell-table.js';
import { counted, Findings, lineOf, type FileTable, type ReadRequest } from '../file-table.js';
import { detectEncoding } from '../input/encoding.js';
import { seekable, type InputFile } from '../input/input-file.js';
import { sampleOf } from '../input/lines.js';
import { checkColumnCount } from '../limits.js';
import { schemaFields } from '../options.js';
import { BulkTable } from './bulk/bulk-table.js';
import { carefulScan, type CsvFile } from './careful-scan.js';
import { detectDialect, recordsOfSample } from './detect-dialect.js';
import { detectLayout, type Layout } from './detect-layout.js';

const SAMPLE_LINES = 100;

/** A gzip file this large is unpacked once, which checks it and lets it be scanned in parallel. */
const MIN_UNPACKED_BYTES = 2 ** 16;

/** As in Spark, a blank heading becomes `_c` and its position, and a repeated one gains its position. */
function uniqueNames(headings: readonly string[]): string[] {
  const repeats = new Map<string, number>();
  for (const heading of headings) repeats.set(heading, (repeats.get(heading) ?? 0) + 1);
  const taken = new Set(headings);
  return headings.map((heading, i) => {
    if (heading && repeats.get(heading) === 1) return heading;
    let name = `${heading || '_c'}${i}`;
    while (taken.has(name)) name += '_';
    taken.add(name);
    return name;
  });
}

/** A schema picks columns by name when the header has all its names, and otherwise names them in order. */
function columnNames(file: InputFile, { headings }: Layout, options: ReadRequest): string[] {
  const own = uniqueNames(headings);
  const given = schemaFields(options)?.map(({ name }) => name);
  if (!given || given.every((name) => own.includes(name))) return own;
  if (given.length === own.length) return given;
  throw new SchemaError(
    `The schema has ${counted(given.length, 'column')}, but ${file.label} has ${own.length}: ${quoteList(own)}.`,
  );
}

async function inspect(
  file: InputFile,
  options: ReadRequest,
  findings: Findings,
  first?: CsvFile,
): Promise<CsvFile | undefined> {
  const encoding = await detectEncoding(file, options, findings);
  const sample = await sampleOf(file, options, findings, SAMPLE_LINES + (options.skipRows ?? 0));
  const dialect = await detectDialect(
    sample,
    { ...options, delimiter: first?.dialect.delimiter ?? options.delimiter },
    /\.tsv(\.gz)?$/i.test(file.name) ? '\t' : ',',
  );
  let records = recordsOfSample(sample, dialect, options.skipRows);
  if (records.length === 0) records = recordsOfSample({ ...sample, whole: true }, dialect, options.skipRows);
  for (const { cells } of records) checkColumnCount(cells.length, file.label);
  await nextTurn();
  const layout = detectLayout(records, { ...options, header: first?.layout.header ?? options.header });
  if (!layout) return undefined;
  if (layout.title !== undefined) {
    findings.note(
      `Left out ${counted(layout.skipRows, 'line')} above the table in ${file.label}, starting with ${quote(layout.title)}. Set skipRows to change that.`,
    );
  }
  if (layout.unitsRow && options.unitsRow === undefined) {
    findings.note(
      `Left out the row below the header of ${file.label}, which looks like units. Set unitsRow to false to keep it.`,
    );
  }
  const top = records.find(({ line }) => line > layout.skipRows);
  if (layout.header && top?.broken)
    throw new FileError(
      `${lineOf(file, top.line)}: the header has a quote that is not closed. Correct it, or set quote to ''.`,
    );
  const names = columnNames(file, layout, options);
  if (first && (names.length !== first.names.length || !names.every((name) => first.names.includes(name)))) {
    throw new FileError(
      `${file.label} has the columns ${quoteList(names)}, but ${first.file.label} has ${quoteList(first.names)}. Read them separately.`,
    );
  }
  return { file, encoding, dialect, layout, names };
}

/** Opens CSV files, which must all have the same columns. */
export async function readCsv(
  files: readonly InputFile[],
  options: ReadRequest,
  findings: Findings,
): Promise<FileTable> {
  const inspected = new Map<InputFile, CsvFile>();
  let first: CsvFile | undefined;
  for (const file of files) {
    const csv = await inspect(
      file.size >= MIN_UNPACKED_BYTES ? await seekable(file, options.signal) : file,
      options,
      findings,
      first,
    );
    if (csv) inspected.set(file, csv);
    first ??= csv;
  }
  if (!first && !schemaFields(options))
    throw new FileError(`${files[0].label} is empty: it has no header and no rows.`);

  const { label } = files[0];
  const bulk = await BulkTable.profile(inspected, options);
  const attempt = new Findings(options);
  const fast = await bulk?.typed(planColumns(bulk.cells, first, label, options, attempt));
  if (fast) {
    findings.include(attempt);
    return fast;
  }
  const table = new CellTable(files, options, async function* (file, found, signal, columns) {
    const csv = inspected.get(file);
    if (csv) yield* carefulScan(csv, { ...options, signal }, found, columns);
  });
  await table.profile(findings);
  return table.typed(planColumns(table.cells, first, label, options, findings), findings);
}

function planColumns(
  cells: CellProfiles,
  csv: CsvFile | undefined,
  label: string,
  options: ReadRequest,
  findings: Findings,
): PlannedColumns {
  if (!csv) return cells.plan([], {}, label, options, findings);
  const { names, layout, dialect, encoding, footerRows = 0 } = csv;
  // A delimiter at the end of every line makes a last column with no name and no cells.
  let count = names.length;
  while (count > 1 && !layout.headings[count - 1] && cells.of(names[count - 1]).present === 0) count--;
  const columns = names
    .slice(0, count)
    .map((name) => ({ name, type: options.inferSchema === false ? ('string' as const) : undefined }));
  const { header, skipRows, unitsRow } = layout;
  const settings = { encoding, ...dialect, header, skipRows, unitsRow, skipFooter: footerRows };
  return cells.plan(columns, settings, label, options, findings);
}
