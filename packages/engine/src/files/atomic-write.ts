// Makes a file or a folder appear whole or not at all.
import { randomBytes } from 'node:crypto';
import { rmSync, type Stats } from 'node:fs';
import { chmod, link, mkdir, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { FileError } from '../errors.js';

const CAUSES: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  ENAMETOOLONG: 'its name is too long',
};

/** Temporary paths being written, which a process that exits half way must not leave behind. */
const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { recursive: true, force: true });
}

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

function alreadyExists(path: string): FileError {
  return new FileError(`${JSON.stringify(path)} already exists. Choose another path, or set overwrite to replace it.`);
}

async function statIfThere(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Without this, a power cut could leave the new name pointing at no data. */
async function flush(path: string): Promise<void> {
  if ((await stat(path)).isDirectory()) {
    await Promise.all((await readdir(path)).map((name) => flush(join(path, name))));
    return;
  }
  const handle = await open(path, 'r+');
  await handle.sync().finally(() => handle.close());
}

/** A folder cannot be renamed over another, so the old one steps aside, and comes back if the new one fails. */
async function replaceFolder(temporary: string, target: string): Promise<void> {
  const aside = `${temporary}.old`;
  await rename(target, aside);
  try {
    await rename(temporary, target);
  } catch (error) {
    await rename(aside, target);
    throw error;
  }
  await rm(aside, { recursive: true, force: true });
}

async function publish(temporary: string, target: string, path: string, overwrite: boolean): Promise<void> {
  const [made, existing] = await Promise.all([stat(temporary), statIfThere(target)]);
  if (!existing) {
    // Unlike a rename, a link never replaces what another writer has just put there. Not every disk has links.
    const linked = made.isFile() && !overwrite ? await link(temporary, target).then(() => 'done', codeOf) : undefined;
    if (linked === 'EEXIST') throw alreadyExists(path);
    return linked === 'done' ? undefined : rename(temporary, target);
  }
  if (!overwrite) throw alreadyExists(path);
  if (made.isDirectory() !== existing.isDirectory()) {
    const [found, wanted] = existing.isDirectory() ? ['folder', 'file'] : ['file', 'folder'];
    throw new FileError(
      `${JSON.stringify(path)} is a ${found}, which a ${wanted} may not replace. Choose another path.`,
    );
  }
  await chmod(temporary, existing.mode);
  return made.isDirectory() ? replaceFolder(temporary, target) : rename(temporary, target);
}

/**
 * Calls `write` with a free path beside `path`, where it makes a file or a folder, then moves that into place.
 * If anything fails, what was at `path` stays as it was. Missing parent folders are made, and links are followed.
 */
export async function writeAtomically(
  path: string,
  { overwrite = false }: { readonly overwrite?: boolean },
  write: (temporary: string) => Promise<void>,
): Promise<void> {
  let temporary: string | undefined;
  try {
    const existing = await statIfThere(path);
    if (existing && !existing.isFile() && !existing.isDirectory()) {
      throw new FileError(`${JSON.stringify(path)} is a device or a pipe, not a file. Write to a stream instead.`);
    }
    if (existing && !overwrite) throw alreadyExists(path);
    const target = existing ? await realpath(path) : resolve(path);
    await mkdir(dirname(target), { recursive: true });
    temporary = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomBytes(6).toString('hex')}.tmp`);
    if (unfinished.add(temporary).size === 1) process.on('exit', removeUnfinished);
    await write(temporary);
    await flush(temporary);
    await publish(temporary, target, path, overwrite);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    const cause = CAUSES[codeOf(error) ?? ''] ?? error.message;
    throw new FileError(`Cannot write ${JSON.stringify(path)}: ${cause}.`, { cause: error });
  } finally {
    if (temporary) {
      await rm(temporary, { recursive: true, force: true }).catch(() => {});
      unfinished.delete(temporary);
      if (unfinished.size === 0) process.off('exit', removeUnfinished);
    }
  }
}
