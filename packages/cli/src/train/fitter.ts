import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { backendOf, type CheckpointOptions, type Estimator, type FitProgress, type Transformer } from '@kindling/core';
import { col, type DataFrame } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import type { Point } from '../report/content.js';
import type { CommandContext } from '../run.js';

/** The flags that govern checkpoints. */
export interface FitFlags {
  readonly master?: string;
  readonly checkpoint?: string;
  readonly checkpointEvery?: number;
  readonly resume?: boolean;
}

/** The checkpoints of a command: in `--checkpoint`, or else beside the model that it will save. */
export function checkpointsOf(
  flags: FitFlags,
  modelPath: string | undefined,
  { progress }: CommandContext,
): CheckpointOptions | undefined {
  // A cluster recovers by itself, and refuses checkpoints.
  const isAutomatic = modelPath !== undefined && (flags.resume || !/^sc:/i.test(flags.master ?? ''));
  const path = flags.checkpoint ?? (isAutomatic ? `${resolve(modelPath)}.checkpoint` : undefined);
  if (path === undefined) {
    if (!flags.resume) return undefined;
    throw new ParamError(
      '--resume needs the place of the checkpoints. Give the --out or --checkpoint of the run that was stopped.',
    );
  }
  if (flags.resume)
    progress.note(
      existsSync(path) ? `Resuming from ${path}` : `There is no checkpoint at ${path}, so the fit starts afresh.`,
    );
  return { path, everySeconds: flags.checkpointEvery, resume: flags.resume === true };
}

/** Fits with a command's progress, signal and checkpoints, and remembers the losses for its report. */
export class Fitter {
  /** The loss by iteration of the last learner that had one. */
  losses: Point[] = [];
  readonly #context: CommandContext;
  readonly #checkpoint: CheckpointOptions | undefined;

  constructor(context: CommandContext, checkpoint: CheckpointOptions | undefined) {
    this.#context = context;
    this.#checkpoint = checkpoint;
  }

  /** Shows a step of a fit. */
  readonly onProgress = ({ stage, iteration, maxIterations, loss }: FitProgress): void => {
    this.#context.progress.step({ name: stage, maxIterations, loss, ...(iteration > 0 && { iteration }) });
    if (loss === undefined || stage === 'CrossValidator') return;
    if (iteration <= (this.losses.at(-1)?.[0] ?? -1)) this.losses = [];
    this.losses.push([iteration, loss]);
  };

  /** Fits the estimator as the command's phase `fit`. */
  fit(estimator: Estimator, data: DataFrame): Promise<Transformer> {
    const { progress, signal } = this.#context;
    const options = { signal, onProgress: this.onProgress, checkpoint: this.#checkpoint };
    return progress.phase('fit', `Fitting ${estimator.definition.name}`, () => estimator.fit(data, options));
  }

  /** As `fit`, but computes a learner's columns once for both it and its checkpoint's digest. */
  async fitOnFeatures(learner: Estimator, data: DataFrame): Promise<Transformer> {
    if (!this.#checkpoint || backendOf(data) || learner.descendants().length > 1) return this.fit(learner, data);
    const columns = data.select(learner.columnsRead(data.schema).map(col));
    const rows = await columns.cache({ signal: this.#context.signal });
    return this.fit(learner, rows).finally(() => rows.unpersist());
  }
}
