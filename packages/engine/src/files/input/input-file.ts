// One file to read: its bytes, whether or not they are compressed.
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { open, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { KindlingError } from '@kindling/linalg';
import { FileError, messageOf, throwIfAborted } from '../../errors.js';

/** A regular file, as it was when it was opened. */
export interface InputFile {
  readonly path: string;
  /** The name that the user knows it by. */
  readonly name: string;
  /** That name, quoted for messages. */
  readonly label: string;
  readonly size: number;
  readonly modified: number;
  readonly gzip: boolean;
}

/** Text is handled in pieces this small so that the event loop keeps turning. */
const CHUNK_BYTES = 32 * 1024;
const HEAD_BYTES = 64 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of its path is not a folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

/** A failure of the system to read a file, in plain words. */
export function cannotRead(name: string, error: unknown): KindlingError {
  if (error instanceof KindlingError) return error;
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new FileError(`Cannot read ${JSON.stringify(name)}: ${cause}.`, { cause: error });
}

/** Up to `length` bytes of a file as it is stored, from `position`. */
export async function readRange(path: string, position: number, length: number): Promise<Buffer> {
  const handle = await open(path);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, position);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

/** Opens a regular file. */
export async function openFile(path: string, name = path): Promise<InputFile> {
  try {
    const [{ size, mtimeMs }, magic] = await Promise.all([stat(path), readRange(path, 0, 2)]);
    const gzip = magic[0] === 0x1f && magic[1] === 0x8b;
    return { path: resolve(path), name, label: JSON.stringify(name), size, modified: mtimeMs, gzip };
  } catch (error) {
    throw cannotRead(name, error);
  }
}

let scratchFolder: string | undefined;
let scratchFiles = 0;

/** A new path in a private folder that is removed when the process ends. */
export function scratchPath(): string {
  if (!scratchFolder) {
    const folder = (scratchFolder = mkdtempSync(join(tmpdir(), 'kindling-')));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  }
  return join(scratchFolder, `${scratchFiles++}`);
}

const discard = (path: string): Promise<void> => rm(path, { force: true }).catch(() => {});
const spooled = new FinalizationRegistry(discard);

/** Copies a stream into a file, which every action can scan again. It lasts as long as the result is referred to. */
export async function spool(bytes: AsyncIterable<Uint8Array>, name: string, signal?: AbortSignal): Promise<InputFile> {
  const path = scratchPath();
  try {
    await pipeline(bytes, createWriteStream(path), { signal });
  } catch (error) {
    await discard(path);
    throwIfAborted(signal);
    throw cannotRead(name, error);
  }
  const file = await openFile(path, name);
  spooled.register(file, path);
  return file;
}

/** Refuses a file that is no longer the one whose schema was read. */
export async function checkUnchanged(file: InputFile): Promise<void> {
  const { size, modified } = await openFile(file.path, file.name);
  if (size === file.size && modified === file.modified) return;
  throw new FileError(`${file.label} has changed since it was opened. Read it again, or cache the DataFrame first.`);
}

/** The file's content, decompressed. */
export async function* bytesOf(file: InputFile, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const stored = createReadStream(file.path, { highWaterMark: CHUNK_BYTES });
  // A failure of either stream destroys the last, whose iterator then throws it.
  const stream = file.gzip ? connect(stored, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : stored;
  try {
    for await (const chunk of stream) {
      throwIfAborted(signal);
      yield chunk as Buffer;
    }
  } catch (error) {
    throwIfAborted(signal);
    throw cannotRead(file.name, error);
  }
}

/** The first 64 kB or so of the content. */
export async function headOf(file: InputFile): Promise<Buffer> {
  if (!file.gzip) return readRange(file.path, 0, HEAD_BYTES);
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of bytesOf(file)) {
    chunks.push(chunk);
    if ((length += chunk.length) >= HEAD_BYTES) break;
  }
  return Buffer.concat(chunks);
}

/** The file, or a decompressed copy, for formats that are not read from front to back. */
export async function seekable(file: InputFile, signal?: AbortSignal): Promise<InputFile> {
  return file.gzip ? spool(bytesOf(file, signal), file.name, signal) : file;
}
