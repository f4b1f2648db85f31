import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, quote, readParquetFiles, rowsOf, type Batch, type Field } from '@kindling/engine';
import { MemoryError } from '@kindling/linalg';
import { definitionForSavedClass } from '../pipeline/registry.js';
import type { Stage } from '../pipeline/stage.js';
import { damagedModel, ModelError } from './errors.js';
import { insideFolder } from './inside-folder.js';
import { parseJson } from './json.js';
import { applyMetadata, FORMAT_VERSION, isStageMetadata, type JsonObject, type StageMetadata } from './metadata.js';

/** The data files of one of a stage's folders. As for Spark, names that start with `_` or `.` are not data. */
async function partsOf(path: string, folder: string): Promise<string[]> {
  const directory = insideFolder(path, folder);
  const names = await readdir(directory).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw error;
  });
  const parts = names.filter((name) => !/^[_.]/.test(name)).sort();
  if (parts.length === 0) throw damagedModel(path, `it has no files in ${folder}/`);
  return parts.map((name) => join(directory, name));
}

async function readMetadata(path: string): Promise<StageMetadata> {
  const texts = await Promise.all((await partsOf(path, 'metadata')).map((part) => readFile(part, 'utf8')));
  let json: unknown;
  try {
    json = parseJson(texts.find((text) => text.trim() !== '') ?? '');
  } catch (error) {
    throw damagedModel(path, 'its metadata is not whole JSON', error);
  }
  const version = (json as StageMetadata | null)?.kindling?.formatVersion ?? FORMAT_VERSION;
  if (version > FORMAT_VERSION) {
    throw new ModelError(
      `The model at ${JSON.stringify(path)} has format version ${version}, but this Kindling reads up to ` +
        `${FORMAT_VERSION}. Upgrade Kindling.`,
    );
  }
  if (!isStageMetadata(json)) throw damagedModel(path, 'its metadata lacks class, uid, sparkVersion or paramMap');
  return json;
}

/** Reads one stage's folder. A class's `static restore` is given one. */
export class StageReader {
  readonly path: string;
  readonly metadata: StageMetadata;

  private constructor(path: string, metadata: StageMetadata) {
    this.path = path;
    this.metadata = metadata;
  }

  /** Reads a stage and those inside it. Whatever goes wrong is reported as a ModelError. */
  static async read(path: string): Promise<Stage> {
    try {
      const metadata = await readMetadata(path);
      const definition = definitionForSavedClass(metadata.class);
      if (!definition) {
        throw new ModelError(
          `The stage at ${JSON.stringify(path)} is a ${quote(metadata.class)}, which this Kindling does not have. ` +
            'Save the model without that stage, or run it on Spark.',
        );
      }
      const stage = await definition.stageClass.restore(new StageReader(path, metadata));
      applyMetadata(stage, metadata);
      return stage;
    } catch (error) {
      throw error instanceof ModelError || error instanceof MemoryError
        ? error
        : damagedModel(path, messageOf(error), error);
    }
  }

  /** The saved params as JSON, defaults included, for a stage that needs them to read its data. */
  get paramMap(): JsonObject {
    const { defaultParamMap, paramMap, kindling } = this.metadata;
    return { ...defaultParamMap, ...kindling?.defaultParamMap, ...paramMap, ...kindling?.paramMap };
  }

  /** Whether the stage was saved in the layout of a Spark older than this one. */
  isBefore(major: number, minor = 0): boolean {
    const [savedMajor, savedMinor] = this.metadata.sparkVersion.split('.').map((part) => parseInt(part, 10));
    return savedMajor < major || (savedMajor === major && savedMinor < minor);
  }

  /** A Parquet folder as one batch. */
  async table(folder = 'data'): Promise<{ fields: Field[]; batch: Batch }> {
    return readParquetFiles(await partsOf(this.path, folder));
  }

  /** A Parquet folder as plain objects, which must have the columns `names`. */
  async rows<T extends object>(names: readonly (keyof T & string)[], folder = 'data'): Promise<T[]> {
    const { batch } = await this.table(folder);
    const missing = names.find((name) => !batch.names.includes(name));
    if (missing) throw this.damaged(`${folder}/ has no column ${quote(missing)}`);
    return rowsOf(batch) as T[];
  }

  /** The one row of a Parquet folder, which must have the columns `names`. */
  async row<T extends object>(names: readonly (keyof T & string)[], folder = 'data'): Promise<T> {
    const rows = await this.rows<T>(names, folder);
    if (rows.length !== 1) throw this.damaged(`${folder}/ has ${rows.length} rows where there should be one`);
    return rows[0];
  }

  /** The stage in a folder of this one's. */
  async stage(folder: string): Promise<Stage> {
    return StageReader.read(insideFolder(this.path, folder));
  }

  /** The error to throw when what was read makes no sense. */
  damaged(problem: string): ModelError {
    return damagedModel(this.path, problem);
  }
}
