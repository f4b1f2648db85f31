import { ParamError, type KernelSpace, type TypedArray } from '@kindling/linalg';
import type { ColumnData } from '../columns/column-data.js';
import { quote } from '../messages.js';
import { define, type Definition } from './definition.js';

/** The levels at which a line can be logged, from the least urgent. */
export const LOG_METHODS = ['debug', 'info', 'warn', 'error'] as const;

/** One of `LOG_METHODS`. */
export type LogMethod = (typeof LOG_METHODS)[number];

/** Kernel memory in one arena, reclaimed when the task ends. */
export interface Workspace extends KernelSpace {
  /** As `put`, but a copy is written back when the task ends. Do not call it inside `scope`. */
  borrow<T extends TypedArray>(array: T): T;
}

/** A value in shared memory, as a task sees it in its arguments. */
export interface Shared<Value> {
  /** The value itself, on the driver. In a task, call `context.read`. */
  readonly value: Value;
}

/** What a task knows of its place in a stage. */
export interface TaskContext {
  readonly partition: number;
  readonly numPartitions: number;
  /** A broadcast's value. Its arrays are views on shared memory, valid until the task ends. */
  read<Value>(broadcast: Shared<Value>): Value;
  /** Throws if the job was aborted. Call it now and then in a long task. */
  checkAborted(): void;
  /** Writes to the session's logger. */
  log(level: LogMethod, message: string): void;
  /** Kernel memory in the arena that holds `anchor`, or else the partition. @internal */
  workspace(anchor?: ArrayBufferView): Workspace;
}

/** Turns one partition into a result. It may be run again after a failure, so it must not change its inputs. */
export type TaskFunction<Input, Args, Output> = (
  partition: Input,
  args: Args,
  context: TaskContext,
) => Output | Promise<Output>;

/** A task that executors can import. */
export type Task<Input, Args, Output> = Definition<TaskFunction<Input, Args, Output>>;

/** Sums over partitions: `add` gives one partition's share, and `merge` joins two without changing either. */
export interface AggregatorFunctions<Input, Args, Sum> {
  readonly add: TaskFunction<Input, Args, Sum>;
  readonly merge: (left: Sum, right: Sum) => Sum;
}

/** An aggregator that executors can import. */
export interface Aggregator<Input, Args, Sum> {
  readonly add: Task<Input, Args, Sum>;
  readonly merge: Definition<(left: Sum, right: Sum) => Sum>;
}

/** What a column function knows of the batch in hand. */
export interface ColumnContext {
  readonly numRows: number;
  /** Kernel memory: the arena that holds `anchor` on an executor, and the thread's own elsewhere. */
  workspace(anchor?: ArrayBufferView): KernelSpace;
}

/** Prepares once from `params`, then computes a column from each batch's input columns. */
export type ColumnFunctionFactory<Params> = (
  params: Params,
) => (inputs: ColumnData[], context: ColumnContext) => ColumnData;

/** A row-wise computation that executors can import. */
export type ColumnFunction<Params> = Definition<ColumnFunctionFactory<Params>>;

function defineFunction<Value>(module: string | URL, name: string, value: Value): Definition<Value> {
  if (typeof value !== 'function') throw new ParamError(`${quote(name)} must be a function, not ${quote(value)}.`);
  return define(module, name, value);
}

/** Defines a task for `mapPartitions`. Call it at the top level of a module, with that module's `import.meta.url`. */
export function defineTask<Input, Args, Output>(
  module: string | URL,
  name: string,
  run: TaskFunction<Input, Args, Output>,
): Task<Input, Args, Output> {
  return defineFunction(module, name, run);
}

/** Defines an aggregator for `treeAggregate`, in the same way as `defineTask`. */
export function defineAggregator<Input, Args, Sum>(
  module: string | URL,
  name: string,
  { add, merge }: AggregatorFunctions<Input, Args, Sum>,
): Aggregator<Input, Args, Sum> {
  return { add: defineFunction(module, name, add), merge: defineFunction(module, `${name}.merge`, merge) };
}

/** Defines a column function for `applyFunction`, in the same way as `defineTask`. */
export function defineColumnFunction<Params>(
  module: string | URL,
  name: string,
  factory: ColumnFunctionFactory<Params>,
): ColumnFunction<Params> {
  return defineFunction(module, name, factory);
}
