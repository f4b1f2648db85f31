// A checkpoint on disk: one line of JSON that says whose it is, then the state in V8's stable serial format.
import { createHash } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { FileError, messageOf } from '@kindling/engine';
import { ModelError } from '../persistence/errors.js';
import { flush, ignoreMissing } from '../persistence/folder-swap.js';
import { writeFailure } from '../persistence/save.js';
import type { JobIdentity } from './job-identity.js';

const FORMAT = 'kindling-checkpoint';
const FORMAT_VERSION = 1;
const HASHED_AT_ONCE = 2 ** 22;

interface Header extends JobIdentity {
  readonly format: string;
  readonly formatVersion: number;
  readonly sha256: string;
}

async function digestOf(bytes: Uint8Array): Promise<string> {
  const hash = createHash('sha256');
  for (let at = 0; at < bytes.length; at += HASHED_AT_ONCE) {
    hash.update(bytes.subarray(at, at + HASHED_AT_ONCE));
    await nextTurn();
  }
  return hash.digest('hex');
}

/** Replaces the file at `path`, whole or not at all. */
export async function writeCheckpointFile(path: string, identity: JobIdentity, state: unknown): Promise<void> {
  const body = serialize(state);
  const header: Header = { format: FORMAT, formatVersion: FORMAT_VERSION, ...identity, sha256: await digestOf(body) };
  // One name serves every attempt, so that killed runs leave one stray file at most.
  const partial = `${path}.partial`;
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(partial, [`${JSON.stringify(header)}\n`, body]);
    await flush(partial);
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw writeFailure('the checkpoint', path, error);
  }
}

function parseHeader(line: Buffer): Partial<Header> {
  try {
    return { ...(JSON.parse(line.toString()) as Header) };
  } catch {
    return {};
  }
}

/** The checkpoint at `path`, if there is one. */
export async function readCheckpointFile(path: string): Promise<{ identity: JobIdentity; state: unknown } | undefined> {
  const where = `The checkpoint ${JSON.stringify(path)}`;
  const bytes = await readFile(path)
    .catch(ignoreMissing)
    .catch((error: unknown) => {
      throw new FileError(`${where} cannot be read: ${messageOf(error)}.`, { cause: error });
    });
  if (!bytes) return undefined;
  const bodyStart = bytes.indexOf('\n') + 1;
  const { format, formatVersion = 0, params = {}, data = '', sha256 } = parseHeader(bytes.subarray(0, bodyStart));
  if (formatVersion > FORMAT_VERSION) {
    throw new ModelError(
      `${where} has format version ${formatVersion}, but this Kindling reads up to ${FORMAT_VERSION}. Upgrade Kindling.`,
    );
  }
  const body = bytes.subarray(bodyStart);
  if (format !== FORMAT || sha256 !== (await digestOf(body))) {
    throw new ModelError(`${where} is damaged or incomplete. Remove it to start afresh.`);
  }
  try {
    return { identity: { params, data }, state: deserialize(body) as unknown };
  } catch (error) {
    throw new ModelError(`${where} was written by a newer Node.js. Resume with that, or remove it.`, { cause: error });
  }
}
