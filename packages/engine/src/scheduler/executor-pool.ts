// The driver's side of the executors: it starts them, answers their questions, and frees what a dead one held.
import { createRequire } from 'node:module';
import type { Logger } from 'pino';
import type { Piscina } from 'piscina';
import { messageOf, packError, SessionError, TaskError } from '../errors.js';
import {
  EXECUTOR_MARK,
  type Answers,
  type Greeting,
  type Notice,
  type Question,
  type Reply,
  type Shift,
  type ShiftReport,
} from '../executor/protocol.js';
import type { HeldBlock, MemoryManager } from '../memory/memory-manager.js';
import { plainBlock } from '../memory/store.js';

/** The part of a pino logger that Kindling calls. */
export type SessionLogger = Pick<Logger, 'debug' | 'info' | 'warn' | 'error'>;

type Holdings = Map<number, HeldBlock>;

interface OpenShift {
  readonly holdings: Holdings;
  readonly reject: (error: unknown) => void;
}

const MAX_SHIFT_ID = 2 ** 31 - 1;

/** A fixed number of executor threads. */
export class ExecutorPool {
  readonly size: number;
  readonly #pool: Piscina<Shift, ShiftReport>;
  readonly #memory: MemoryManager;
  readonly #logger: SessionLogger;
  readonly #shifts = new Map<number, OpenShift>();
  /** The slot of each thread that is ready. A replacement takes the slot of the thread that died. */
  readonly #slots = new Map<number, number>();
  #lastShift = 0;
  #closed = false;

  private constructor(pool: Piscina<Shift, ShiftReport>, memory: MemoryManager, logger: SessionLogger) {
    this.size = pool.maxThreads;
    this.#pool = pool;
    this.#memory = memory;
    this.#logger = logger;
    pool.on('message', (message: Partial<Greeting> | null) => {
      if (message?.kindlingExecutor !== undefined) this.#connect(message as Greeting);
    });
    pool.on('error', (error: unknown) => {
      if (this.#closed) return;
      logger.warn({ error: messageOf(error) }, 'an idle executor failed');
      // The pool replaces no thread that failed to start, so queued shifts would wait for ever.
      if (pool.threads.length === 0) this.#rejectShifts(new TaskError(`No executor could start: ${messageOf(error)}`));
    });
  }

  /** Starts the threads, without waiting for them. */
  static start(size: number, memory: MemoryManager, logger: SessionLogger): ExecutorPool {
    const { Piscina: Pool } = createRequire(import.meta.url)('piscina') as { Piscina: typeof Piscina };
    const pool = new Pool<Shift, ShiftReport>({
      filename: new URL('./executor.js', import.meta.url).href,
      name: 'runShift',
      minThreads: size,
      maxThreads: size,
      recordTiming: false,
      workerData: EXECUTOR_MARK,
      // Threads inherit Node's flags, and refuse this one.
      execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
    });
    return new ExecutorPool(pool, memory, logger);
  }

  /** An id for a shift. It must fit a control word. */
  nextShiftId(): number {
    return (this.#lastShift = (this.#lastShift % MAX_SHIFT_ID) + 1);
  }

  /** A thread's number among the executors, from 0. */
  slotOf(threadId: number): number {
    return this.#slots.get(threadId) ?? 0;
  }

  /** Runs a shift. `adopt` must retain the blocks that it wants, since the shift's own references end after it. */
  async run(shift: Shift, adopt: (report: ShiftReport) => void): Promise<void> {
    const holdings: Holdings = new Map();
    try {
      const report = await new Promise<ShiftReport>((resolve, reject) => {
        this.#shifts.set(shift.id, { holdings, reject });
        this.#pool.run(shift).then(resolve, reject);
      });
      adopt(report);
    } finally {
      this.#shifts.delete(shift.id);
      this.#free(holdings, [...holdings.keys()]);
    }
  }

  /** Ends one executor's thread at once, as a crash would. Says whether there was one. */
  kill(slot: number): boolean {
    const thread = this.#pool.threads.find(({ threadId }) => this.#slots.get(threadId) === slot % this.size);
    void thread?.terminate();
    return thread !== undefined;
  }

  /** Ends every thread. */
  async close(): Promise<void> {
    const closed = new SessionError('The session was closed while the job ran.');
    this.#closed = true;
    const destroyed = this.#pool.destroy();
    this.#rejectShifts(closed);
    await destroyed;
  }

  #rejectShifts(error: unknown): void {
    for (const shift of this.#shifts.values()) shift.reject(error);
  }

  #free(holdings: Holdings | undefined, ids: readonly number[]): void {
    for (const id of ids) {
      const block = holdings?.get(id);
      if (block && holdings?.delete(id)) this.#memory.release(block);
    }
  }

  #connect({ kindlingExecutor: threadId, port, doorbell }: Greeting): void {
    const scratch: Holdings = new Map();
    const holdingsOf = (shift: number): Holdings | undefined =>
      shift === 0 ? scratch : this.#shifts.get(shift)?.holdings;
    port.on('message', (message: Question | Notice) => {
      if (message.kind === 'free') return this.#free(holdingsOf(message.shift), message.blocks);
      if (message.kind === 'log')
        return this.#logger[message.level]({ executor: this.slotOf(threadId) }, '%s', message.message);
      if (!this.#slots.has(threadId)) this.#seat(threadId);
      port.postMessage(this.#reply(message, holdingsOf));
      Atomics.store(doorbell, 0, 1);
      Atomics.notify(doorbell, 0);
    });
    port.on('close', () => {
      this.#slots.delete(threadId);
      this.#free(scratch, [...scratch.keys()]);
    });
    port.unref();
  }

  #seat(threadId: number): void {
    const taken = new Set(this.#slots.values());
    let slot = 0;
    while (taken.has(slot)) slot++;
    this.#slots.set(threadId, slot);
  }

  #reply(question: Question, holdingsOf: (shift: number) => Holdings | undefined): Reply {
    try {
      return { answer: this.#answer(question, holdingsOf) };
    } catch (error) {
      return { error: packError(error, 'A request for memory') };
    }
  }

  #answer(question: Question, holdingsOf: (shift: number) => Holdings | undefined): Answers[keyof Answers] {
    if (question.kind === 'arena') return this.#memory.arena(question.arena).memory;
    if (question.kind === 'spillFile') return this.#memory.spillDescriptor;
    const holdings = holdingsOf(question.shift);
    if (!holdings) throw new SessionError('The task has already ended.');
    const block = this.#memory.allocate(question.bytes, question.purpose, question.arena);
    holdings.set(block.id, block);
    return plainBlock(block);
  }
}
