import type { EventEmitter } from 'node:events';
import { AbortError, SessionError, throwIfAborted } from '../errors.js';
import { now } from '../executor/protocol.js';
import type { MemoryManager } from '../memory/memory-manager.js';
import { discard, type Stored } from '../memory/store.js';
import type { SessionEvents } from './events.js';
import type { ExecutorPool } from './executor-pool.js';
import type { SessionLogger } from './executor-seat.js';
import { PartitionSet } from './partition-set.js';
import { numPartitionsOf, type Work } from './recipes.js';
import { Stage, type PartitionRange, type StageHost } from './stage.js';

/** Shifts are longer for a stage that has the executors to itself. */
const SHIFT_MILLIS = { alone: 100, shared: 20 };

const CLOSE_GRACE_MILLIS = 500;

/** Runs a session's stages on its executors. */
export class Scheduler implements StageHost {
  readonly memory: MemoryManager;
  readonly pool: ExecutorPool;
  readonly events: EventEmitter<SessionEvents>;
  readonly logger: SessionLogger;
  /** The time that `treeAggregate` has spent merging. */
  mergeMillis = 0;
  readonly #stages = new Set<Stage>();
  #lastStage = 0;
  #closing: Promise<void> | undefined;

  constructor(memory: MemoryManager, pool: ExecutorPool, events: EventEmitter<SessionEvents>, logger: SessionLogger) {
    this.memory = memory;
    this.pool = pool;
    this.events = events;
    this.logger = logger;
  }

  /** How long the next shift may last. */
  shiftMillis(): number {
    return this.#stages.size > 1 ? SHIFT_MILLIS.shared : SHIFT_MILLIS.alone;
  }

  /** Whether an executor may still be working, even for a job that was aborted. */
  get isBusy(): boolean {
    return this.#stages.size > 0;
  }

  /** Refuses work once the session is closed. */
  checkOpen(): void {
    if (this.#closing) throw new SessionError('The session is closed. Create a new one.');
  }

  /** Runs a stage. With `keep`, every array of the results is in an arena, ready for kernels. */
  async run(work: Work, keep: boolean, signal?: AbortSignal, only?: PartitionRange): Promise<PartitionSet> {
    this.checkOpen();
    throwIfAborted(signal);
    const numPartitions = numPartitionsOf(work);
    const range = { start: only?.start ?? 0, end: Math.min(only?.end ?? Infinity, numPartitions) };
    if (work.kind === 'input' && (!keep || work.input.isKept)) {
      return only
        ? PartitionSet.sharing(this.memory, work.input.values.slice(range.start, range.end))
        : work.input.retain();
    }
    const name = work.kind === 'map' ? work.task.name : 'store';
    const started = { stage: ++this.#lastStage, name, numTasks: range.end - range.start, start: now() };
    const announceEnd = (error?: unknown): void => {
      const ended = { ...started, end: now(), memoryUsed: this.memory.usage.used };
      // In a log line, `name` is the logger's.
      const { name: task, ...fields } = ended;
      this.logger.debug({ ...fields, task, failed: error !== undefined }, 'stage ended');
      this.events.emit('stageEnd', error === undefined ? ended : { ...ended, error: error as Error });
    };
    this.events.emit('stageStart', started);
    let values: Stored[];
    try {
      values = await this.#results(
        new Stage(this, { id: started.stage, name, work, numPartitions, range, keep }),
        signal,
      );
    } catch (error) {
      announceEnd(error);
      throw error;
    }
    try {
      announceEnd();
    } catch (error) {
      discard(this.memory, values);
      throw error;
    }
    return PartitionSet.adopting(this.memory, values);
  }

  /** Calls `release` once the stages now running have ended, since they may still read what it frees. */
  afterRunningStages(release: () => void): void {
    if (this.#stages.size === 0) release();
    else void Promise.all([...this.#stages].map((stage) => stage.drained)).then(release);
  }

  /** Fails the running stages, ends the executors and frees all memory. */
  close(): Promise<void> {
    for (const stage of this.#stages) stage.abort(new SessionError('The session was closed while the job ran.'));
    return (this.#closing ??= this.#shutDown());
  }

  /** A thread that is ended while it imports a module leaks the file, so running shifts get a moment to finish. */
  async #shutDown(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const graceOver = new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_GRACE_MILLIS)));
    await Promise.race([graceOver, Promise.all([...this.#stages].map((stage) => stage.drained))]);
    clearTimeout(timer);
    await this.pool.close().finally(() => this.memory.close());
  }

  async #results(stage: Stage, signal: AbortSignal | undefined): Promise<Stored[]> {
    this.#stages.add(stage);
    void stage.drained.then(() => this.#stages.delete(stage));
    const abort = (): void => stage.abort(new AbortError(undefined, { cause: signal?.reason }));
    signal?.addEventListener('abort', abort);
    // A listener of stageStart may have aborted the job or closed the session.
    if (signal?.aborted) abort();
    try {
      return await stage.results;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }
}
