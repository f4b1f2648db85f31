// The driver's side of one executor: it starts the thread, answers its questions, and frees what a dead one held.
// Each has a piscina pool of its own, which replaces it. A shared pool surveys every thread for each shift.
import { createRequire } from 'node:module';
import type { Logger } from 'pino';
import type { Piscina } from 'piscina';
import { messageOf, packError, SessionError } from '../errors.js';
import { EXECUTOR_MARK } from '../executor/protocol.js';
import type { Answers, Greeting, Notice, Question, Reply, Shift, ShiftReport } from '../executor/protocol.js';
import type { HeldBlock, MemoryManager } from '../memory/memory-manager.js';
import { plainBlock } from '../memory/store.js';
import type { LogMethod } from '../tasks/task.js';

/** The part of a pino logger that Kindling calls. */
export type SessionLogger = Pick<Logger, LogMethod>;

type Holdings = Map<number, HeldBlock>;

interface OpenShift {
  readonly id: number;
  readonly holdings: Holdings;
  readonly reject: (error: unknown) => void;
}

function startThread(): Piscina<Shift, ShiftReport> {
  const { Piscina: Pool } = createRequire(import.meta.url)('piscina') as { Piscina: typeof Piscina };
  return new Pool<Shift, ShiftReport>({
    filename: new URL('./executor.js', import.meta.url).href,
    name: 'runShift',
    minThreads: 1,
    maxThreads: 1,
    recordTiming: false,
    workerData: EXECUTOR_MARK,
    // Threads inherit Node's flags, and refuse this one.
    execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
  });
}

/** The place of one executor, which runs one shift at a time. */
export class ExecutorSeat {
  readonly slot: number;
  readonly #pool = startThread();
  readonly #memory: MemoryManager;
  readonly #logger: SessionLogger;
  #shift: OpenShift | undefined;
  /** The last thread here that has begun to work. */
  #workingThread: number | undefined;
  #closed: { error?: Error; readonly done: Promise<void> } | undefined;

  /** `retire` is called if no thread can start here, and gives the error for the shift in hand. */
  constructor(slot: number, memory: MemoryManager, logger: SessionLogger, retire: (reason: string) => Error) {
    this.slot = slot;
    this.#memory = memory;
    this.#logger = logger;
    let reason = 'its thread ended';
    this.#pool.on('message', (message: Partial<Greeting> | null) => {
      if (message?.kindlingExecutor !== undefined) this.#connect(message as Greeting);
    });
    this.#pool.on('error', (error: unknown) => {
      if (this.isOpen) logger.warn({ error: (reason = messageOf(error)) }, 'an idle executor failed');
    });
    // The pool replaces no thread that failed to start, so a queued shift would wait for ever.
    this.#pool.on('workerDestroy', () =>
      queueMicrotask(() => {
        if (this.isOpen && this.#pool.threads.length === 0) void this.#shut(() => retire(reason));
      }),
    );
  }

  /** Whether it can take shifts. */
  get isOpen(): boolean {
    return this.#closed === undefined;
  }

  /** Runs a shift, and frees what it allocated and `adopt` did not retain. */
  async run(shift: Shift, adopt: (report: ShiftReport) => void): Promise<void> {
    // A destroyed pool would start again.
    if (this.#closed) throw this.#closed.error;
    const holdings: Holdings = new Map();
    try {
      const report = await new Promise<ShiftReport>((resolve, reject) => {
        this.#shift = { id: shift.id, holdings, reject };
        this.#pool.run(shift).then(resolve, reject);
      });
      adopt(report);
    } finally {
      this.#shift = undefined;
      this.#free(holdings, [...holdings.keys()]);
    }
  }

  /** Ends the thread at once, as a crash would. Says whether there was one at work. */
  kill(): boolean {
    const thread = this.#pool.threads.find(({ threadId }) => threadId === this.#workingThread);
    void thread?.terminate();
    return thread !== undefined;
  }

  /** Ends the thread for good, and fails the shift in hand with `error`. */
  close(error: Error): Promise<void> {
    return this.#closed?.done ?? this.#shut(() => error);
  }

  #shut(errorOf: () => Error): Promise<void> {
    this.#closed = { done: this.#pool.destroy() };
    this.#closed.error = errorOf();
    this.#shift?.reject(this.#closed.error);
    return this.#closed.done;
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
      shift === 0 ? scratch : this.#shift?.id === shift ? this.#shift.holdings : undefined;
    port.on('message', (message: Question | Notice) => {
      if (message.kind === 'free') return this.#free(holdingsOf(message.shift), message.blocks);
      if (message.kind === 'log') return this.#logger[message.level]({ executor: this.slot }, '%s', message.message);
      this.#workingThread = threadId;
      port.postMessage(this.#reply(message, holdingsOf));
      Atomics.store(doorbell, 0, 1);
      Atomics.notify(doorbell, 0);
    });
    port.on('close', () => this.#free(scratch, [...scratch.keys()]));
    port.unref();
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
