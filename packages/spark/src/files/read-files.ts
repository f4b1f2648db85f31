// Has the cluster read files, with the columns and values that a local session would find in them.
import {
  ANY_FORMAT_RULES,
  checkOptions,
  formatOfName,
  metadataFromSpark,
  quote,
  READ_RULES,
  type Field,
  type FileFormat,
  type FileReport,
  type Paths,
  type ReadOptions,
} from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { column, files, limit, project } from '../plans/build.js';
import { collect } from '../plans/exchange.js';
import { conformed, typeFromSpark } from '../plans/types.js';
import { clusterPath } from './cluster-files.js';
import { readCsv } from './read-csv.js';
import { readJson } from './read-json.js';
import { checkSettings, type ReadRequest, type Table } from './read-request.js';
import { Sample } from './sample.js';

async function readAsItIs(
  { client, paths, options }: ReadRequest,
  format: string,
  sparkOptions: Record<string, string> = {},
): Promise<Table> {
  const read = files(format, paths, sparkOptions);
  const found = await client.fieldsOf(read, options.signal);
  const fields = found.map(({ name, type, metadata: json }): Field => {
    const metadata = metadataFromSpark(json);
    return { name, type: typeFromSpark(type, name), ...(metadata && { metadata }) };
  });
  return {
    relation: project(
      read,
      found.map((each, i) => conformed(each, fields[i])),
    ),
    fields,
  };
}

async function readLibsvm(request: ReadRequest): Promise<Table> {
  const { client, paths, options } = request;
  if (options.dropMalformed)
    throw refusal('Reading LIBSVM with dropMalformed', 'Correct the file, or read it in a local session.');
  // Without the size, Spark would read all the files again for each action.
  const firstRow = (): Message => limit(project(files('libsvm', paths), [column('features')]), 1);
  const numFeatures =
    options.numFeatures ??
    ((await collect(client, firstRow(), options.signal))[0]?.features as { size: number } | undefined)?.size;
  const table = await readAsItIs(request, 'libsvm', numFeatures ? { numFeatures: String(numFeatures) } : {});
  return { ...table, settings: { numFeatures, zeroBased: false } };
}

const READERS: Record<FileFormat, (request: ReadRequest) => Promise<Table>> = {
  csv: readCsv,
  json: readJson,
  libsvm: readLibsvm,
  parquet: (request) => readAsItIs(request, 'parquet'),
  text: (request) => readAsItIs(request, 'text'),
  arrow: () => Promise.reject(refusal('Reading Arrow files', 'Send the table with session.fromArrow, or use Parquet.')),
};

function pathsOf(given: Paths): string[] {
  const paths: readonly unknown[] = Array.isArray(given) ? given : [given];
  if (paths.length === 0 || paths.some((path) => typeof path !== 'string' || path === '')) {
    throw new ParamError(`Give the path of a file to read, or a list of paths, not ${quote(given)}.`);
  }
  if (paths.includes('-') || paths.includes('/dev/stdin'))
    throw refusal('Reading standard input', 'Put the rows in a file that the cluster can see.');
  return (paths as string[]).map(clusterPath);
}

/** Files as a relation, with its columns and how they were understood. */
export async function readFiles(
  client: Client,
  given: Paths,
  allOptions: ReadOptions,
  timeZone: string,
): Promise<{ relation: Message; fields: readonly Field[]; report: FileReport }> {
  checkOptions('read.file', allOptions, ANY_FORMAT_RULES);
  const { format: named, ...options } = allOptions;
  const paths = pathsOf(given);
  checkSettings(paths, options);
  let taken: Promise<Sample> | undefined;
  const sample = (): Promise<Sample> => (taken ??= Sample.of(client, paths, timeZone, options.signal));
  const format = named ?? formatOfName(paths[0]) ?? (await (await sample()).format());
  checkOptions(`read.${format}`, options, READ_RULES[format]);
  const {
    relation,
    fields,
    numRows,
    settings = {},
    notes = [],
  } = await READERS[format]({ client, paths, options, sample });
  const uncounted = options.dropMalformed
    ? ['On a cluster, the rows that dropMalformed leaves out are not counted.']
    : [];
  return {
    relation,
    fields,
    report: { format, files: paths, numRows, droppedRows: 0, settings, notes: [...notes, ...uncounted] },
  };
}
