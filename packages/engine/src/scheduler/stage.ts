// The driver sends each executor a shift. Executors claim tasks from shared memory, so a task costs no message.
// A shift is short, which lets the stages of concurrent jobs take turns.
import type { EventEmitter } from 'node:events';
import { KindlingError } from '@kindling/linalg';
import { AbortError, messageOf, TaskError, unpackError } from '../errors.js';
import { Control, stopFrom, taskAt, type Shift, type ShiftReport } from '../executor/protocol.js';
import type { HeldBlock, MemoryManager } from '../memory/memory-manager.js';
import { encode } from '../memory/packing.js';
import { discard, plainBlock, storeMessage, type Stored } from '../memory/store.js';
import { tableBytes, writeTable } from '../memory/table.js';
import type { SessionEvents } from './events.js';
import type { ExecutorPool } from './executor-pool.js';
import type { SessionLogger } from './executor-seat.js';
import { withInputs, type Work } from './recipes.js';

/** A task whose executor dies this often ends its job. */
export const MAX_ATTEMPTS = 4;

/** What a stage needs of its scheduler. */
export interface StageHost {
  readonly memory: MemoryManager;
  readonly pool: ExecutorPool;
  readonly events: EventEmitter<SessionEvents>;
  readonly logger: SessionLogger;
  /** How long the next shift may last. */
  shiftMillis(): number;
}

/** The partitions from `start` up to, and without, `end`. */
export interface PartitionRange {
  readonly start: number;
  readonly end: number;
}

/** What to run. */
export interface StageRequest {
  readonly id: number;
  readonly name: string;
  readonly work: Work;
  readonly numPartitions: number;
  readonly range: PartitionRange;
  /** Whether the results are partitions for later stages. */
  readonly keep: boolean;
}

/** One run of a recipe over every partition. */
export class Stage {
  /** Each task's result, whose references pass to the caller. */
  readonly results: Promise<Stored[]>;
  /** Resolves once no executor can touch the stage's memory, which after an abort is later than `results`. */
  readonly drained: Promise<void>;
  readonly #host: StageHost;
  readonly #request: StageRequest;
  readonly #pinned: HeldBlock[] = [];
  readonly #shift: Omit<Shift, 'id' | 'millis' | 'firstChoice'>;
  readonly #control: Int32Array;
  readonly #values: (Stored | undefined)[];
  readonly #deaths = new Map<number, string[]>();
  #numLeft: number;
  #failure: { readonly partition: number; readonly error: unknown } | undefined;
  #settle: { resolve(values: Stored[]): void; reject(error: unknown): void } | undefined;

  constructor(host: StageHost, request: StageRequest) {
    const { memory, pool } = host;
    const { id, numPartitions, range, keep } = request;
    const numTasks = range.end - range.start;
    this.#host = host;
    this.#request = request;
    this.#values = Array.from({ length: numTasks });
    this.#numLeft = numTasks;
    try {
      const recipe = this.#publish(request.work);
      const control = this.#hold(memory.allocate(4 * (Control.FIRST_CLAIM + numTasks), 'result'));
      const arena = memory.arena(control.arena);
      this.#control = arena.view(Int32Array, control.offset, Control.FIRST_CLAIM + numTasks).fill(0);
      this.#control[Control.LIMIT] = numTasks;
      this.#shift = {
        owner: memory.id,
        stage: id,
        numPartitions,
        firstPartition: range.start,
        numTasks,
        keep,
        control: plainBlock(control),
        recipe: plainBlock(recipe),
      };
    } catch (error) {
      this.#unpin();
      throw error;
    }
    this.results = new Promise((resolve, reject) => (this.#settle = { resolve, reject }));
    const length = Math.min(pool.size, numTasks);
    const lanes = Array.from({ length }, (_, lane) => this.#runShifts(Math.floor((lane * numTasks) / length)));
    this.drained = Promise.all(lanes).then(() => this.#finish());
  }

  /** Rejects `results` at once, and tells the running tasks to stop. */
  abort(error: unknown = new AbortError()): void {
    if (!this.#settle) return;
    stopFrom(this.#control, 0);
    Atomics.store(this.#control, Control.ABORTED, 1);
    this.#reject(error);
  }

  #hold(block: HeldBlock): HeldBlock {
    this.#host.memory.pin(block);
    this.#host.memory.release(block);
    this.#pinned.push(block);
    return block;
  }

  #publish(work: Work): HeldBlock {
    const { memory } = this.#host;
    const recipe = withInputs(work, (input) => input.pinInto(this.#pinned));
    const stored = storeMessage(memory, encode(recipe, `The arguments of ${this.#request.name}`));
    for (const block of stored.blocks) this.#hold(block);
    const table = this.#hold(memory.allocate(tableBytes([[stored]]), 'result'));
    writeTable(memory.bytesOf(table), [[stored]]);
    return table;
  }

  #unpin(): void {
    for (const block of this.#pinned) this.#host.memory.unpin(block);
  }

  #hasUnclaimedTasks(): boolean {
    const end = Control.FIRST_CLAIM + Atomics.load(this.#control, Control.LIMIT);
    return this.#control.subarray(Control.FIRST_CLAIM, end).includes(0);
  }

  async #runShifts(firstChoice: number): Promise<void> {
    const { pool, memory } = this.#host;
    while (this.#hasUnclaimedTasks()) {
      const shift = { ...this.#shift, firstChoice, id: pool.nextShiftId(), millis: this.#host.shiftMillis() };
      try {
        let [tasks, executor] = [[] as ShiftReport['tasks'], 0];
        const adopt = (report: ShiftReport, slot: number): void => {
          [tasks, executor] = [report.tasks, slot];
          this.#adopt(report);
        };
        await pool.run(shift, adopt).catch((error) => this.#recover(shift, error));
        // Tasks count as done only once announced, or another shift could end the stage ahead of their events.
        this.#announce(tasks, executor);
        this.#numLeft -= tasks.length;
        memory.makeRoom(0);
      } catch (error) {
        this.#fail(-1, error);
      }
      if (this.#numLeft === 0 && !this.#failure) {
        this.#settle?.resolve(this.#values.splice(0) as Stored[]);
        this.#settle = undefined;
      }
    }
  }

  #adopt({ tasks, failure }: ShiftReport): void {
    for (const { partition, result } of tasks) {
      const blocks = result.blocks.map((id) => this.#host.memory.retain(id));
      for (const block of blocks) block.spillable = true;
      this.#values[partition - this.#request.range.start] = { bytes: result.bytes, blocks };
    }
    if (failure) this.#fail(failure.partition, unpackError(failure.error));
  }

  #announce(tasks: ShiftReport['tasks'], executor: number): void {
    const { events } = this.#host;
    if (!this.#settle || events.listenerCount('taskEnd') === 0) return;
    for (const { partition, start, end } of tasks) {
      events.emit('taskEnd', { stage: this.#request.id, partition, executor, start, end });
    }
  }

  /** Puts the tasks of a dead executor back. Its last claim is the task that it died in. */
  #recover(shift: Shift, error: unknown): void {
    if (error instanceof KindlingError) throw error;
    if (!this.#settle) return;
    const { id: stage, name } = this.#request;
    const claims = this.#control.subarray(Control.FIRST_CLAIM);
    let partition = -1;
    for (let turn = 0; turn < shift.numTasks; turn++) {
      const task = taskAt(shift, turn);
      if (Atomics.compareExchange(claims, task, shift.id, 0) === shift.id) partition = shift.firstPartition + task;
    }
    // It may have stopped the stage for a failure that it never reported. Living executors will report theirs.
    Atomics.store(this.#control, Control.LIMIT, this.#failure ? this.#taskOf(this.#failure.partition) : shift.numTasks);
    const reason = messageOf(error);
    const reasons = [...(this.#deaths.get(partition) ?? []), reason];
    this.#deaths.set(partition, reasons);
    // Executors that die before claiming anything share one count.
    if (reasons.length >= MAX_ATTEMPTS * (partition < 0 ? this.#host.pool.size : 1)) {
      const task = partition < 0 ? `Task ${name}` : `Task ${name} on partition ${partition}`;
      const message = `${task} lost its executor ${reasons.length} times. The first time: ${reasons[0]}`;
      return this.#fail(partition, new TaskError(message));
    }
    this.#host.logger.warn({ stage, task: name, reason }, 'an executor died; its tasks will run again');
    this.#host.events.emit('executorLost', { stage, reason });
  }

  /** Keeps the error of the lowest partition, so that a job fails in the same way for any number of workers. */
  #fail(partition: number, error: unknown): void {
    stopFrom(this.#control, this.#taskOf(partition));
    if (!this.#failure || partition < this.#failure.partition) this.#failure = { partition, error };
  }

  /** A failure that is no partition's counts as the first task's. */
  #taskOf(partition: number): number {
    return Math.max(0, partition - this.#request.range.start);
  }

  #reject(error: unknown): void {
    this.#settle?.reject(error);
    this.#settle = undefined;
  }

  #finish(): void {
    discard(this.#host.memory, this.#values);
    this.#unpin();
    if (this.#settle) this.#reject(this.#failure?.error ?? new TaskError('The stage stopped before its last task.'));
  }
}
