// Replaces a folder so that a reader finds the old one or the new one, whenever the writer dies.
// No system call swaps two folders everywhere, so it takes two renames. Between them the old folder waits under a
// known name, where readers look if the real one is missing.
import { createHash, randomBytes } from 'node:crypto';
import { mkdir, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';

const hidden = (path: string, suffix: string): string => join(dirname(path), `.${basename(path)}.${suffix}`);
const previousOf = (path: string): string => hidden(path, 'previous');
const scratchPrefix = (path: string): string =>
  hidden(path, `saving-${createHash('sha256').update(hostname()).digest('hex').slice(0, 8)}-`);
const scratchOf = (path: string): string => `${scratchPrefix(path)}${process.pid}-${randomBytes(4).toString('hex')}`;
const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });

/** A handler that turns "no such file" into undefined. */
export function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT' && error.code !== 'ENOTDIR') throw error;
}

/** A path with links followed, so that saving through a link replaces what it points to. */
async function realPathOf(path: string): Promise<string> {
  return (await realpath(path).catch(ignoreMissing)) ?? resolve(path);
}

/** The folder that holds what was last saved at `path`, and a mark that changes when it is replaced. */
export async function currentFolder(path: string): Promise<{ folder: string; mark: string } | undefined> {
  // The path comes again because a writer may finish between the first two looks.
  for (const folder of [path, previousOf(resolve(path)), path]) {
    const stats = await stat(folder, { bigint: true }).catch(ignoreMissing);
    if (stats) return { folder, mark: `${folder}:${stats.ino}:${stats.ctimeNs}` };
  }
  return undefined;
}

/** Makes a file's or a folder's contents outlast a power cut. */
export async function flush(path: string): Promise<void> {
  const isFolder = (await stat(path)).isDirectory();
  if (isFolder && process.platform === 'win32') return;
  const handle = await open(path, isFolder ? 'r' : 'r+');
  try {
    await handle.sync();
  } catch (error) {
    // Some network file systems cannot flush a folder.
    if (!isFolder) throw error;
  } finally {
    await handle.close();
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Removes what dead writers on this machine left beside `path`. */
async function sweep(path: string): Promise<void> {
  const prefix = basename(scratchPrefix(path));
  for (const name of await readdir(dirname(path))) {
    if (name.startsWith(prefix) && !isRunning(parseInt(name.slice(prefix.length), 10))) {
      await remove(join(dirname(path), name));
    }
  }
}

/** Renames first, so that a folder that is half removed is never taken for the old one. */
async function discardPrevious(path: string): Promise<void> {
  const scratch = scratchOf(path);
  await rename(previousOf(path), scratch).catch(ignoreMissing);
  await remove(scratch);
}

async function swapIn(fresh: string, path: string): Promise<void> {
  if (await stat(path).catch(ignoreMissing)) {
    await discardPrevious(path);
    await rename(path, previousOf(path));
  }
  try {
    await rename(fresh, path);
  } catch (error) {
    await rename(previousOf(path), path).catch(() => undefined);
    throw error;
  }
  await flush(dirname(path));
  await discardPrevious(path);
}

/** The swaps under way in this process. Two for one path take turns. */
const swaps = new Map<string, Promise<unknown>>();

async function inTurn(path: string, action: () => Promise<void>): Promise<void> {
  const turn = (swaps.get(path) ?? Promise.resolve()).then(action, action);
  swaps.set(path, turn);
  try {
    await turn;
  } finally {
    if (swaps.get(path) === turn) swaps.delete(path);
  }
}

/** Lets `write` fill a new folder, which then takes the place of `target`. `check` may refuse at the last moment. */
export async function replaceFolder(
  target: string,
  write: (folder: string) => Promise<void>,
  check: () => Promise<void>,
): Promise<void> {
  const path = await realPathOf(target);
  await mkdir(dirname(path), { recursive: true });
  await sweep(path);
  const fresh = scratchOf(path);
  try {
    await mkdir(fresh);
    await write(fresh);
    const names = await readdir(fresh, { recursive: true });
    for (const name of ['', ...names]) await flush(join(fresh, name));
    await inTurn(path, async () => {
      await check();
      await swapIn(fresh, path);
    });
  } finally {
    await remove(fresh);
  }
}
