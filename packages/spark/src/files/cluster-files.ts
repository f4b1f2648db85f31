// Files as the cluster sees them.
import { resolve } from 'node:path';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { files } from '../plans/build.js';

const MODES = { overwrite: 2, failIfExists: 3 };

/** What to write, and where. */
export interface WriteRequest {
  readonly input: Message;
  readonly format: string;
  readonly path: string;
  readonly overwrite: boolean;
  readonly options?: Readonly<Record<string, string>>;
}

/** A relative path starts from this process's folder, as it does locally, and not from wherever the server was started. */
export function clusterPath(path: string): string {
  return /^([a-z][a-z\d+.-]+:)?\//i.test(path) ? path : resolve(path);
}

/** The `path`, `length` and `content` of every file at or under a path, but for empty and hidden ones. */
export function listFiles(path: string): Message {
  return files('binaryFile', [path.replace(/[\\*?[\]{}]/g, '\\$&')], { recursiveFileLookup: 'true' });
}

/** Has the cluster write a folder of part files. */
export async function writeFiles(
  client: Client,
  { overwrite, ...request }: WriteRequest,
  signal?: AbortSignal,
): Promise<void> {
  await client.run({ write: { ...request, mode: overwrite ? MODES.overwrite : MODES.failIfExists } }, signal);
}
