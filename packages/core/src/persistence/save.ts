import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { checkOptionNames, FileError, messageOf, quote, throwIfAborted } from '@kindling/engine';
import { KindlingError, ParamError } from '@kindling/linalg';
import type { Stage } from '../pipeline/stage.js';
import { SparkCompatibilityError } from './errors.js';
import { currentFolder, ignoreMissing, replaceFolder } from './folder-swap.js';
import { StageWriter } from './stage-writer.js';

/** How to save a stage. */
export interface SaveOptions {
  /** Replaces a model that is already there. Nothing but a saved model is ever replaced. */
  readonly overwrite?: boolean;
  /** Refuses to save what Spark could not load. */
  readonly sparkCompatible?: boolean;
  /** Stops the save with an AbortError, leaving whatever was there. */
  readonly signal?: AbortSignal;
}

/** Refuses anything but a local path. */
export function checkPath(method: string, path: unknown): void {
  if (typeof path !== 'string' || path === '' || /^\w{2,}:\/\//.test(path)) {
    throw new ParamError(`${method} takes the path of a local folder, not ${quote(path)}.`);
  }
}

/** Whatever keeps Spark from holding a stage or one inside it, each with the name of its stage. */
export function allSparkObstacles(stage: Stage): string[] {
  const stages = stage.descendants() as Stage[];
  return stages.flatMap((each) => each.sparkObstacles().map((what) => `${what} (${each.definition.name})`));
}

/** Refuses a path where `save` would destroy something, so that a long fit can be spared. */
export async function checkSaveTarget(path: string, overwrite: boolean): Promise<void> {
  const folder = (await currentFolder(path))?.folder;
  const names = folder === undefined ? [] : await readdir(folder).catch(ignoreMissing);
  if (names?.length === 0) return;
  const metadata = await readdir(join(folder ?? path, 'metadata')).catch(ignoreMissing);
  if (!metadata?.some((name) => name.startsWith('part-'))) {
    throw new FileError(`${JSON.stringify(path)} exists and is not a saved model. Choose another path, or remove it.`);
  }
  if (!overwrite) {
    throw new FileError(`There is already a model at ${JSON.stringify(path)}. Set overwrite to true to replace it.`);
  }
}

/** The error for a write that the system refused. */
export function writeFailure(what: string, path: string, error: unknown): KindlingError {
  const full = /ENOSPC|EDQUOT|No space left|quota exceeded/i.test(messageOf(error));
  if (error instanceof KindlingError && !full) return error;
  const cause = full ? 'the disk is full. Free some space, or choose another disk' : messageOf(error);
  return new FileError(`Cannot save ${what} at ${JSON.stringify(path)}: ${cause}. What was there is unchanged.`, {
    cause: error,
  });
}

/** Saves a stage, whole or not at all. */
export async function saveStage(stage: Stage, path: string, options: SaveOptions = {}): Promise<void> {
  checkPath('save', path);
  checkOptionNames('save', options, ['overwrite', 'sparkCompatible', 'signal']);
  const obstacles = options.sparkCompatible ? allSparkObstacles(stage) : [];
  if (obstacles.length > 0) {
    throw new SparkCompatibilityError(
      `Spark cannot express ${obstacles.join(', or ')}. Do without that, or save without sparkCompatible.`,
    );
  }
  const check = async (): Promise<void> => {
    throwIfAborted(options.signal);
    await checkSaveTarget(path, options.overwrite === true);
  };
  try {
    await check();
    await replaceFolder(path, (folder) => StageWriter.write(stage, folder), check);
  } catch (error) {
    throw writeFailure('the model', path, error);
  }
}
