// Gives each shift to an idle executor, in the order asked.
import { SessionError, TaskError } from '../errors.js';
import type { Shift, ShiftReport } from '../executor/protocol.js';
import type { MemoryManager } from '../memory/memory-manager.js';
import { ExecutorSeat, type SessionLogger } from './executor-seat.js';

const MAX_SHIFT_ID = 2 ** 31 - 1;

/** A fixed number of executor threads. */
export class ExecutorPool {
  readonly size: number;
  readonly #seats: readonly ExecutorSeat[];
  /** The last is used first, since its code and caches are the warmest. */
  #idle: ExecutorSeat[];
  readonly #waiting: { resolve(seat: ExecutorSeat): void; reject(error: unknown): void }[] = [];
  #lastShift = 0;
  /** Why no more shifts can run. */
  #ended: Error | undefined;

  /** Starts the threads, without waiting for them. */
  constructor(size: number, memory: MemoryManager, logger: SessionLogger) {
    const retire = (reason: string): Error => this.#retire(reason);
    this.size = size;
    this.#seats = Array.from({ length: size }, (_, slot) => new ExecutorSeat(slot, memory, logger, retire));
    this.#idle = this.#seats.toReversed();
  }

  /** An id for a shift. It must fit a control word. */
  nextShiftId(): number {
    return (this.#lastShift = (this.#lastShift % MAX_SHIFT_ID) + 1);
  }

  /**
   * Runs a shift. `adopt` gets its report and the number of its executor, from 0. It must retain the blocks that it wants,
   * since the shift's own references end after it.
   */
  async run(shift: Shift, adopt: (report: ShiftReport, executor: number) => void): Promise<void> {
    if (this.#ended) throw this.#ended;
    const seat =
      this.#idle.pop() ??
      (await new Promise<ExecutorSeat>((resolve, reject) => this.#waiting.push({ resolve, reject })));
    try {
      await seat.run(shift, (report) => adopt(report, seat.slot));
    } finally {
      if (seat.isOpen) this.#handOn(seat);
    }
  }

  /** Ends one executor's thread at once, as a crash would. Says whether there was one. */
  kill(slot: number): boolean {
    return this.#seats[slot % this.size]?.kill() ?? false;
  }

  /** Ends every thread. */
  async close(): Promise<void> {
    const closed = this.#end(new SessionError('The session was closed while the job ran.'));
    await Promise.all(this.#seats.map((seat) => seat.close(closed)));
  }

  #handOn(seat: ExecutorSeat): void {
    const next = this.#waiting.shift();
    if (next) next.resolve(seat);
    else this.#idle.push(seat);
  }

  /** Goes on without a seat whose thread cannot start, and gives the error for its shift: one to retry, if others can. */
  #retire(reason: string): Error {
    this.#idle = this.#idle.filter((seat) => seat.isOpen);
    if (this.#seats.some((seat) => seat.isOpen)) return new Error(reason);
    return this.#end(new TaskError(`No executor could start: ${reason}`));
  }

  #end(error: Error): Error {
    for (const waiter of this.#waiting.splice(0)) waiter.reject(error);
    return (this.#ended = error);
  }
}
