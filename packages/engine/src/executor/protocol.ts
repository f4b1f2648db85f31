// Every message between the driver and an executor.
import type { MessagePort } from 'node:worker_threads';
import type { PackedError } from '../errors.js';
import type { Block } from '../memory/block.js';
import type { Purpose } from '../memory/memory-manager.js';
import type { Packed } from '../memory/packing.js';
import type { Definition } from '../tasks/definition.js';
import type { LogMethod } from '../tasks/task.js';

/** How each task of a stage computes its result from the stage's inputs. */
export type Recipe<Input> =
  | { readonly kind: 'input'; readonly input: Input }
  | { readonly kind: 'map'; readonly from: Recipe<Input>; readonly task: Definition; readonly args: unknown }
  | { readonly kind: 'zip'; readonly from: readonly Recipe<Input>[] };

/** A table of partitions. A task gets its entry's one value, or the list of them if it is grouped. */
export interface InputTable {
  readonly table: Block;
  readonly grouped: boolean;
}

/**
 * A stage's control words: 1 once it is aborted, the number of the first task that must not start, and then for each
 * task the shift that has claimed it, or 0.
 */
export const Control = { ABORTED: 0, LIMIT: 1, FIRST_CLAIM: 2 } as const;

/** Lets no more tasks start from `task` on. Those before it still run, so a job's error is always its first partition's. */
export function stopFrom(control: Int32Array, task: number): void {
  for (let limit = Atomics.load(control, Control.LIMIT); task < limit;) {
    limit = Atomics.compareExchange(control, Control.LIMIT, limit, task);
  }
}

/** The `turn`-th task that a shift tries to claim. */
export function taskAt({ firstChoice, numTasks }: Shift, turn: number): number {
  return (firstChoice + turn) % numTasks;
}

/** One turn of one executor at a stage. It claims and runs tasks until none is left or its time is up. */
export interface Shift {
  readonly id: number;
  /** The id of the session's memory. */
  readonly owner: number;
  readonly stage: number;
  readonly numPartitions: number;
  /** Task 0 computes this partition. */
  readonly firstPartition: number;
  readonly numTasks: number;
  /** Shifts start far apart, so that each executor takes neighbouring partitions, which may share a page of a file. */
  readonly firstChoice: number;
  readonly control: Block;
  /** A table whose one entry is the stage's recipe. */
  readonly recipe: Block;
  /** Whether the results are partitions, whose arrays must all be in blocks. */
  readonly keep: boolean;
  readonly millis: number;
}

/** Where a broadcast lies, and the id of the memory that holds it. */
export interface PackedBroadcast extends Packed {
  readonly owner: number;
}

/** A finished task. Its result names its blocks by id; times are milliseconds since 1970. */
export interface TaskReport {
  readonly partition: number;
  readonly result: Packed<number>;
  readonly start: number;
  readonly end: number;
}

/** What a shift did. */
export interface ShiftReport {
  readonly tasks: readonly TaskReport[];
  readonly failure?: { readonly partition: number; readonly error: PackedError };
}

/** An executor's first message: the line for its requests, and the word that it waits on for each answer. */
export interface Greeting {
  readonly kindlingExecutor: number;
  readonly port: MessagePort;
  readonly doorbell: Int32Array;
}

/** What an executor asks for and waits for. A block belongs to its `shift`, or with 0 to the executor. */
export type Question =
  | { readonly kind: 'allocate'; readonly bytes: number; readonly purpose: Purpose; arena: number; shift: number }
  | { readonly kind: 'arena'; readonly arena: number }
  | { readonly kind: 'spillFile' };

/** What the driver gives for each question. */
export interface Answers {
  readonly allocate: Block;
  readonly arena: WebAssembly.Memory;
  readonly spillFile: number;
}

/** The driver's reply to a question. */
export type Reply = { readonly answer: Answers[keyof Answers] } | { readonly error: PackedError };

/** What an executor tells the driver without waiting. */
export type Notice =
  | { readonly kind: 'free'; readonly blocks: readonly number[]; readonly shift: number }
  | { readonly kind: 'log'; readonly level: LogMethod; readonly message: string };

/** Marks a thread's `workerData` as an executor's. */
export const EXECUTOR_MARK = 'kindling-executor';

/** A clock that all threads share. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}
