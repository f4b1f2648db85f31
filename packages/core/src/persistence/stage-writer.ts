import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { batchFromRows, writeParquetFile, type Batch, type Field } from '@kindling/engine';
import type { Stage } from '../pipeline/stage.js';
import { stringifyJson } from './json.js';
import { insideFolder } from './inside-folder.js';
import { encodeParams, FORMAT_VERSION, SPARK_VERSION, type JsonObject } from './metadata.js';

/** Writes one stage's folder. A stage's `write` is given one. */
export class StageWriter {
  /** The Spark version to claim, which selects how Spark reads the stage. */
  sparkVersion = SPARK_VERSION;
  readonly #path: string;
  readonly #extras = {};
  readonly #params = {};
  readonly #kindlingExtras = {};

  private constructor(path: string) {
    this.#path = path;
  }

  /** Writes a stage and those inside it. It is not atomic. */
  static async write(stage: Stage, path: string): Promise<void> {
    const out = new StageWriter(path);
    await stage.write(out);
    const { jvmClass, kindlingClass } = stage.definition;
    const { paramMap, defaultParamMap } = encodeParams(stage, 'spark');
    const metadata = {
      class: stage.sparkObstacles().length > 0 ? kindlingClass : jvmClass,
      timestamp: Date.now(),
      sparkVersion: out.sparkVersion,
      uid: stage.uid,
      paramMap: { ...paramMap, ...out.#params },
      defaultParamMap,
      ...out.#extras,
      kindling: { formatVersion: FORMAT_VERSION, ...encodeParams(stage, 'kindling'), ...out.#kindlingExtras },
    };
    await writeFile(join(await out.#folder('metadata'), 'part-00000'), `${stringifyJson(metadata)}\n`);
  }

  /** Adds top-level keys to the metadata, such as `numFeatures`. Wrap doubles in JsonDouble. */
  addMetadata(extras: JsonObject): void {
    Object.assign(this.#extras, extras);
  }

  /** Adds keys of Kindling's own, which come back in `saved.metadata.kindling`. */
  addKindlingMetadata(extras: JsonObject): void {
    Object.assign(this.#kindlingExtras, extras);
  }

  /** Adds entries to `paramMap` that are not declared params. List them in `ignoredParams`. */
  addParams(params: JsonObject): void {
    Object.assign(this.#params, params);
  }

  /** Writes plain objects as a Parquet folder. */
  async rows(fields: readonly Field[], rows: readonly object[], folder = 'data'): Promise<void> {
    await this.batches(fields, [batchFromRows(fields, rows)], folder);
  }

  /** Writes batches as a Parquet folder. */
  async batches(fields: readonly Field[], batches: Iterable<Batch>, folder = 'data'): Promise<void> {
    await writeParquetFile(await this.parquetPath(folder), fields, batches);
  }

  /** Makes a Parquet folder, and gives the path of its one file. */
  async parquetPath(folder = 'data'): Promise<string> {
    return join(await this.#folder(folder), 'part-00000.snappy.parquet');
  }

  /** Writes another stage in a folder of this one's. */
  async stage(folder: string, stage: Stage): Promise<void> {
    await StageWriter.write(stage, insideFolder(this.#path, folder));
  }

  async #folder(name: string): Promise<string> {
    const folder = insideFolder(this.#path, name);
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, '_SUCCESS'), '');
    return folder;
  }
}
