// Has the cluster write a plan's rows, spelt as a local session would spell them.
import { FileError, Schema, type Field, type FileFormat, type Plan, type WriteOptions } from '@kindling/engine';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { alias, call, column, filter, limit, project, select, text } from '../plans/build.js';
import { collect } from '../plans/exchange.js';
import { vectorToArray } from '../plans/expressions.js';
import type { Plans } from '../plans/plans.js';
import { clusterPath, listFiles, writeFiles } from './cluster-files.js';

type Options = WriteOptions & { readonly format: FileFormat };

const IN_UTC = { timeZone: 'UTC', timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX", ignoreNullFields: 'false' };
const PART_FILE = String.raw`/part-\d+[^/]*$`;

function csvCell({ name, type }: Field, { escapeFormulas }: Options): Message {
  const value = column(name);
  const asJson = (input: Message): Message =>
    call('to_json', input, call('map', ...Object.entries(IN_UTC).flat().map(text)));
  if (type === 'vector') return asJson(vectorToArray(value));
  if (typeof type === 'object') return asJson(value);
  if (type === 'binary') return call('regexp_replace', call('base64', value), text(String.raw`\s`), text(''));
  if (type === 'void') return call('string', value);
  return type === 'string' && escapeFormulas
    ? call('regexp_replace', value, text(String.raw`^(?=\s*[=+\-@＝＋－＠]|[\t\r])`), text("'"))
    : value;
}

function columnsFor({ fields }: Plan, options: Options): Message[] {
  if (options.format === 'csv') return fields.map((field) => alias(csvCell(field, options), field.name));
  if (options.format !== 'libsvm') return fields.map(({ name }) => column(name));
  const [label, features] = [options.labelCol ?? 'label', options.featuresCol ?? 'features'].map((name) =>
    column(new Schema(fields).field(name).name),
  );
  return [alias(call('double', label), 'label'), alias(features, 'features')];
}

function sparkOptions(
  path: string,
  { format, compression, delimiter, header = true, nullValue = '' }: Options,
): Record<string, string> {
  if (format === 'parquet') return { compression: compression ?? 'snappy' };
  const shared = { ...IN_UTC, compression: compression ?? (/\.gz$/i.test(path) ? 'gzip' : 'none') };
  if (format !== 'csv') return shared;
  const sep = (delimiter ?? (/\.(tsv|tab)(\.gz)?$/i.test(path) ? '\t' : ',')).replaceAll('\\', '\\\\');
  return {
    ...shared,
    sep,
    header: String(header),
    nullValue,
    escape: '"',
    ignoreLeadingWhiteSpace: 'false',
    ignoreTrailingWhiteSpace: 'false',
  };
}

/** Spark's overwrite deletes whatever is at the path, where a local one replaces only a file. */
async function checkReplaceable(client: Client, path: string, signal: AbortSignal | undefined): Promise<void> {
  const others = filter(listFiles(path), call('not', call('rlike', column('path'), text(PART_FILE))));
  const found = await collect(client, limit(select(others, ['path']), 2), signal).catch((error: unknown) => {
    if (error instanceof FileError && error.message.includes('[PATH_NOT_FOUND]')) return [];
    throw error;
  });
  const isTheFile = (file: string): boolean =>
    [path, encodeURI(path)].some((spelling) => file.endsWith(spelling.replace(/^\w+:\/*/, '/')));
  const stranger = found.map((row) => row.path as string).find((file) => !isTheFile(file));
  if (stranger === undefined) return;
  throw new FileError(
    `${JSON.stringify(path)} holds other files than those of an earlier write, such as ${JSON.stringify(stranger)}. Choose another path.`,
  );
}

/** Writes a folder of part files at `destination`. */
export async function writePlan(
  client: Client,
  plans: Plans,
  plan: Plan,
  destination: string,
  options: Options,
): Promise<void> {
  const { format, overwrite = false, signal } = options;
  if (format === 'arrow' || options.lines === false) {
    throw refusal(
      `Writing ${format === 'arrow' ? 'Arrow files' : 'JSON as one array'}`,
      'Write to a stream, which brings the rows here, or use Parquet.',
    );
  }
  const [path, columns, translation] = [clusterPath(destination), columnsFor(plan, options), plans.translate(plan)];
  if (overwrite) await checkReplaceable(client, path, signal);
  const input = project((await translation.complete(signal)).relation, columns);
  await writeFiles(client, { input, format, path, overwrite, options: sparkOptions(path, options) }, signal);
}
