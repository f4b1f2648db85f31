// What a learner is given while it fits: the signal, a way to report progress, and checkpoints.
import { throwIfAborted, type DataFrame } from '@kindling/engine';
import type { Checkpoint, CheckpointStore } from '../checkpoints/checkpoint-store.js';
import type { Stage } from './stage.js';

/** One step of an iterative learner. */
export interface IterationProgress {
  /** How many iterations, trees or candidates are done. */
  readonly iteration: number;
  /** The most there will be. */
  readonly maxIterations?: number;
  readonly loss?: number;
}

/** What `onProgress` is told: once as each estimator starts, with iteration 0, and then after each iteration. */
export interface FitProgress extends IterationProgress {
  /** The estimator's class, such as `LogisticRegression`. */
  readonly stage: string;
  readonly uid: string;
}

/** What all the estimators of one call to `fit` share. */
interface FitJob {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: FitProgress) => void;
  readonly checkpoints?: CheckpointStore;
}

/** A place in a job: `path` tells its estimators apart in a way that holds from one run to the next. */
export interface FitScope {
  readonly job: FitJob;
  readonly path: readonly string[];
}

/** One estimator's view of the job. */
export class FitContext {
  readonly signal: AbortSignal | undefined;
  readonly #scope: FitScope;
  readonly #stage: Stage;
  readonly #df: DataFrame;
  #checkpoint: Promise<Checkpoint> | undefined;

  constructor(scope: FitScope, stage: Stage, df: DataFrame) {
    this.signal = scope.job.signal;
    this.#scope = scope;
    this.#stage = stage;
    this.#df = df;
  }

  /** Reports an iteration, and throws if the job has been aborted. */
  progress(step: IterationProgress): void {
    this.#scope.job.onProgress?.({ stage: this.#stage.definition.name, uid: this.#stage.uid, ...step });
    throwIfAborted(this.signal);
  }

  /** The state last offered by an earlier run of this fit, on the same data and params, if there is one. */
  async restore<State>(): Promise<State | undefined> {
    return (await (await this.#openCheckpoint())?.read()) as State | undefined;
  }

  /**
   * Offers a state to resume from: plain data and typed arrays. `state` is called only when a checkpoint is due.
   * Its shape is stored by users, so a later release must still read it.
   */
  async offer(state: () => unknown): Promise<void> {
    await (await this.#openCheckpoint())?.offer(state);
  }

  /** The scope for `estimator.fitWithin`, when this estimator fits others. Each needs a key of its own. */
  child(key: string | number): FitScope {
    return { job: this.#scope.job, path: [...this.#scope.path, String(key)] };
  }

  #openCheckpoint(): Promise<Checkpoint> | undefined {
    return (this.#checkpoint ??= this.#scope.job.checkpoints?.open(this.#scope.path, this.#stage, this.#df));
  }
}
