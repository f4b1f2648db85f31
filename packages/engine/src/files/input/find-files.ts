// Turns what the user names (files, folders, patterns, standard input) into a list of files.
import { isUtf8 } from 'node:buffer';
import { createReadStream, existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { ParamError } from '@kindling/linalg';
import { FileError } from '../../errors.js';
import { quote } from '../../messages.js';
import { cannotRead, openFile, spool, type InputFile } from './input-file.js';

/** A file, a folder of part files, a pattern, `-` for standard input, or a list of these. */
export type Paths = string | readonly string[];

/** A file, and the values that `name=value` folders above it give to its rows. */
export interface FoundFile {
  readonly file: InputFile;
  readonly partition: ReadonlyMap<string, string>;
}

const MAX_FOLDER_DEPTH = 32;

let standardInput: Promise<InputFile> | undefined;

/** Spark's markers and checksums, and the notes that people leave beside data. */
const isAside = (name: string): boolean => /^(\.|_[^=]*$|(readme|licen[cs]e)(\.\w+)?$)/i.test(name);
const padNumbers = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
const inNaturalOrder = (names: readonly string[]): string[] =>
  [...names].sort((a, b) => (padNumbers(a) < padNumbers(b) ? -1 : 1));

/** Spark escapes only ASCII in a folder's name, but pandas and Arrow escape the bytes of other letters too. */
function unescapeName(text: string): string {
  return text.replace(/%[0-7][\da-f]|(?:%[89a-f][\da-f])+/gi, (escaped) => {
    const bytes = Buffer.from(escaped.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : escaped;
  });
}

async function filesAt(
  path: string,
  partition: FoundFile['partition'],
  depth: number,
  signal?: AbortSignal,
): Promise<FoundFile[]> {
  const refuse = (error: unknown): never => {
    throw cannotRead(path, error);
  };
  const status = await stat(path).catch(refuse);
  if (status.isFile()) return [{ file: await openFile(path), partition }];
  if (status.isFIFO() && depth === 0) return [{ file: await spool(createReadStream(path), path, signal), partition }];
  if (!status.isDirectory() || depth > MAX_FOLDER_DEPTH) return refuse('it is neither a file nor a folder of files');
  const found: FoundFile[] = [];
  for (const name of inNaturalOrder(await readdir(path).catch(refuse))) {
    if (isAside(name)) continue;
    const child = join(path, name);
    const [, key, value] = /^([^=]+)=(.*)$/.exec(name) ?? [];
    const isPartition = key !== undefined && (await stat(child).catch(refuse)).isDirectory();
    const inner = isPartition ? new Map([...partition, [unescapeName(key), unescapeName(value)]]) : partition;
    found.push(...(await filesAt(child, inner, depth + 1)));
  }
  return found;
}

async function expand(path: string, signal?: AbortSignal): Promise<FoundFile[]> {
  if (path === '-' || path === '/dev/stdin') {
    return [{ file: await (standardInput ??= spool(process.stdin, 'standard input', signal)), partition: new Map() }];
  }
  if (/^[a-z][a-z\d]+:\/\//i.test(path))
    throw new FileError(`Cannot read ${quote(path)}: only local files can be read. Download it first.`);
  if (existsSync(path) || !/[*?[{]/.test(path)) {
    const found = await filesAt(path, new Map(), 0, signal);
    if (found.length === 0) throw new FileError(`The folder ${JSON.stringify(path)} holds no data files.`);
    return found;
  }
  const { glob } = await import('tinyglobby');
  const pattern = path.replaceAll(sep, '/').replace(/[()]/g, '\\$&');
  const matches = await glob(pattern, {
    onlyFiles: false,
    expandDirectories: false,
    absolute: pattern.startsWith('/'),
  });
  const found = new Map<string, FoundFile>();
  for (const match of inNaturalOrder(matches)) {
    if (isAside(basename(match))) continue;
    // A pattern such as `data/**` matches both a folder and the files in it.
    for (const entry of await filesAt(match, new Map(), 1))
      if (!found.has(entry.file.path)) found.set(entry.file.path, entry);
  }
  if (found.size === 0) throw new FileError(`No file matches ${JSON.stringify(path)}.`);
  return [...found.values()];
}

/** The files that `paths` names, in order. Empty files are left out, unless there is nothing else. */
export async function findFiles(paths: Paths, signal?: AbortSignal): Promise<FoundFile[]> {
  const list: readonly unknown[] = Array.isArray(paths) ? paths : [paths];
  if (list.length === 0 || list.some((path) => typeof path !== 'string' || path === '')) {
    throw new ParamError(`Give the path of a file to read, or a list of paths, not ${quote(paths)}.`);
  }
  const found: FoundFile[] = [];
  for (const path of list) for (const entry of await expand(path as string, signal)) found.push(entry);
  const filled = found.filter(({ file }) => file.size > 0);
  return filled.length > 0 ? filled : found.slice(0, 1);
}
