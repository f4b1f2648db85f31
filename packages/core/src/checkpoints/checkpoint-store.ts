// The checkpoints of one call to `fit`: a file for each iterative learner in it.
import { rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { checkOptionNames, quote, type DataFrame } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { ModelError } from '../persistence/errors.js';
import { checkPath } from '../persistence/save.js';
import type { Stage } from '../pipeline/stage.js';
import { readCheckpointFile, writeCheckpointFile } from './checkpoint-file.js';
import { differenceBetween, identify } from './job-identity.js';

/** Where and how often a fit keeps its state. */
export interface CheckpointOptions {
  /** A folder for this job alone. Its checkpoints are removed when the fit succeeds. */
  readonly path: string;
  /** The least time between two checkpoints of a learner: 30 by default, and 0 for every iteration. */
  readonly everySeconds?: number;
  /** Whether to go on from checkpoints that are there (the default), or start afresh. */
  readonly resume?: boolean;
}

/** One learner's checkpoint. */
export interface Checkpoint {
  read(): Promise<unknown>;
  offer(state: () => unknown): Promise<void>;
}

/** Opens, and in the end removes, the checkpoints of one job. */
export class CheckpointStore {
  readonly #options: Required<CheckpointOptions>;
  readonly #files: string[] = [];

  constructor(given: string | CheckpointOptions) {
    const options = typeof given === 'string' ? { path: given } : given;
    checkOptionNames('checkpoint', options, ['path', 'everySeconds', 'resume']);
    const { path, everySeconds = 30, resume = true } = options;
    checkPath('checkpoint', path);
    if (typeof everySeconds !== 'number' || !(everySeconds >= 0)) {
      throw new ParamError(`A checkpoint's everySeconds must be a number of at least 0, not ${quote(everySeconds)}.`);
    }
    this.#options = { path, everySeconds, resume };
  }

  /** The checkpoint of the learner at `scope` in the job. */
  async open(scope: readonly string[], stage: Stage, df: DataFrame): Promise<Checkpoint> {
    const { path, everySeconds, resume } = this.#options;
    const file = join(path, `${[...scope, stage.definition.name].map(encodeURIComponent).join('.')}.checkpoint`);
    this.#files.push(file);
    const identity = await identify(stage, df);
    let lastWritten = performance.now();
    return {
      async read(): Promise<unknown> {
        const saved = resume ? await readCheckpointFile(file) : undefined;
        const difference = saved && differenceBetween(saved.identity, identity, stage);
        if (!difference) return saved?.state;
        throw new ModelError(
          `The checkpoint ${JSON.stringify(file)} is another job's: it was made ${difference}. ` +
            'Run that job again, use another folder, or remove the file to start afresh.',
        );
      },
      async offer(state): Promise<void> {
        if (performance.now() - lastWritten < everySeconds * 1000) return;
        await writeCheckpointFile(file, identity, await state());
        lastWritten = performance.now();
      },
    };
  }

  /** Removes this job's files, and the folder if that empties it. A failure here must not cost the fitted model. */
  async clear(): Promise<void> {
    const files = this.#files.flatMap((file) => [file, `${file}.partial`]);
    await Promise.allSettled(files.map((file) => rm(file, { force: true })));
    await rmdir(this.#options.path).catch(() => undefined);
  }
}
