import { readdir } from 'node:fs/promises';
import { FileError, messageOf } from '@kindling/engine';
import { findDefinition } from '../pipeline/registry.js';
import type { Stage } from '../pipeline/stage.js';
import { ModelError } from './errors.js';
import { currentFolder } from './folder-swap.js';
import { checkPath } from './save.js';
import { StageReader } from './stage-reader.js';

const MAX_READS = 20;

async function readFolder(folder: string): Promise<Stage> {
  const names = await readdir(folder).catch((): string[] => []);
  if (names.includes('metadata')) return StageReader.read(folder);
  throw new ModelError(
    `${JSON.stringify(folder)} is not a saved model, since it has no metadata folder. Give the folder that save made.`,
  );
}

/** Reads again if the folder was replaced meanwhile, since the files read could be of two models. */
async function readSettled(path: string): Promise<Stage> {
  const look = (): ReturnType<typeof currentFolder> =>
    currentFolder(path).catch((error: unknown) => {
      throw new FileError(`Cannot read the model at ${JSON.stringify(path)}: ${messageOf(error)}.`, { cause: error });
    });
  let before = await look();
  for (let reads = 0; reads < MAX_READS; reads++) {
    if (!before) throw new FileError(`There is no saved model at ${JSON.stringify(path)}. Check the path.`);
    const reading = readFolder(before.folder);
    await Promise.allSettled([reading]);
    const after = await look();
    if (after?.mark === before.mark) return reading;
    before = after;
  }
  throw new FileError(`The model at ${JSON.stringify(path)} was replaced each time it was read. Try again.`);
}

/** Loads the stage at `path`, which must be of the class `expected`. */
export async function loadStage(path: string, expected: typeof Stage): Promise<Stage> {
  checkPath('load', path);
  const stage = await readSettled(path);
  const found = stage.definition.name;
  if (stage instanceof expected) return stage;
  const wanted = findDefinition(expected)?.name ?? expected.name.replace(/^_/, '');
  throw new ModelError(`${JSON.stringify(path)} holds a ${found}, not a ${wanted}. Load it with ${found}.load.`);
}
