// The protocol cannot carry a whole model, so models cross as saved folders, in storage that the cluster shares.
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, relative, sep } from 'node:path';
import { insideFolder, StageReader, StageWriter, type Stage } from '@kindling/core';
import { batchFromRows, FileError, messageOf, readParquetFiles, type Batch, type Field } from '@kindling/engine';
import type { Client } from '../client/client.js';
import { SparkError } from '../errors.js';
import { clusterPath, listFiles, writeFiles } from '../files/cluster-files.js';
import { select } from '../plans/build.js';
import { collect, upload } from '../plans/exchange.js';
import { Once } from '../plans/once.js';

const LINES: readonly Field[] = [{ name: 'value', type: 'string' }];
const CLEAR_MILLIS = 15_000;

async function inScratch<T>(parent: string, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(parent, 'kindling-model-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** One session's folder on the cluster, which is made when it is first needed. */
export class Staging {
  readonly #client: Client;
  readonly #opening = new Once<this, string>();
  /** Set once anything has been written. */
  #root: string | undefined;
  #count = 0;

  constructor(client: Client) {
    this.#client = client;
  }

  /** A path that nothing has used. The first call makes sure that the cluster can write there and read it back. */
  async newFolder(signal?: AbortSignal): Promise<string> {
    return `${await this.#opening.get(this, () => this.#open(signal))}/${this.#count++}`;
  }

  /** Loads the stage that Spark saved in a folder. */
  async fetch(folder: string, signal?: AbortSignal): Promise<Stage> {
    const found = await collect(this.#client, select(listFiles(folder), ['path', 'content']), signal);
    const marker = folder.slice(folder.lastIndexOf('/kindling-'));
    return inScratch(tmpdir(), async (copy) => {
      for (const { path, content } of found as { path: string; content: Uint8Array }[]) {
        const target = insideFolder(copy, path.slice(path.lastIndexOf(`${marker}/`) + marker.length + 1));
        await mkdir(dirname(target), { recursive: true });
        await writeFile(target, content);
      }
      return StageReader.read(copy);
    });
  }

  /** Has the cluster write a stage as Kindling saves it, and gives the folder. */
  async send(stage: Stage, signal?: AbortSignal): Promise<string> {
    const folder = await this.newFolder(signal);
    await inScratch(tmpdir(), async (copy) => {
      await StageWriter.write(stage, copy);
      const parts = (await readdir(copy, { recursive: true })).filter((name) => /(^|[\\/])part-[^\\/]*$/.test(name));
      for (const part of parts.map((name) => join(copy, name))) {
        const target = `${folder}/${relative(copy, dirname(part)).replaceAll(sep, '/')}`;
        if (part.endsWith('.parquet')) {
          const { fields, batch } = await readParquetFiles([part]);
          await this.#write(target, 'parquet', fields, batch, signal);
        } else await this.#writeLines(target, [(await readFile(part, 'utf8')).trim()], signal);
      }
    });
    return folder;
  }

  /** Removes the session's folder. The protocol cannot delete, so one that this machine cannot see is only emptied. */
  async clear(): Promise<void> {
    const root = this.#root;
    if (root === undefined) return;
    const here = /^(?:file:\/*)?(\/.*)$/.exec(root)?.[1];
    const isHere = here !== undefined && (await readdir(here).catch(() => undefined)) !== undefined;
    if (
      isHere &&
      (await rm(here, { recursive: true }).then(
        () => true,
        () => false,
      ))
    )
      return;
    const emptied =
      this.#client.isConnected &&
      (await this.#writeLines(root, [], AbortSignal.timeout(CLEAR_MILLIS)).then(
        () => true,
        () => false,
      ));
    if (!emptied) throw new FileError(`Could not clear ${JSON.stringify(root)} on the cluster. Remove it by hand.`);
  }

  async #open(signal: AbortSignal | undefined): Promise<string> {
    const given = this.#client.address.stagingFolder;
    const parent =
      given === undefined ? await this.#client.setting('spark.sql.warehouse.dir', signal) : clusterPath(given);
    const root = `${parent?.replace(/\/+$/, '')}/kindling-${this.#client.session}`;
    try {
      await this.#writeLines(`${root}/check`, ['check'], signal);
      this.#root = root;
      const found = await collect(this.#client, select(listFiles(root), ['content']), signal);
      if (found.length === 0) throw new FileError('What an executor wrote there was not found again.');
      return root;
    } catch (error) {
      if (!(error instanceof FileError || error instanceof SparkError)) throw error;
      throw new FileError(
        `Models cross by way of ${JSON.stringify(parent)}, which the cluster cannot use. Add "/;staging_folder=..." to the URL, ` +
          `with a folder that its driver and every executor can write. ${messageOf(error)}`,
      );
    }
  }

  #writeLines(path: string, lines: readonly string[], signal: AbortSignal | undefined): Promise<void> {
    return this.#write(
      path,
      'text',
      LINES,
      batchFromRows(
        LINES,
        lines.map((value) => ({ value })),
      ),
      signal,
    );
  }

  async #write(
    path: string,
    format: string,
    fields: readonly Field[],
    batch: Batch,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const input = {
      repartition: { input: await upload(this.#client, fields, [batch], signal), count: 1, shuffle: false },
    };
    await writeFiles(this.#client, { input, format, path, overwrite: true }, signal);
  }
}
