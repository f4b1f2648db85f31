import type { Broadcast, Dataset, Session, Task } from '@kindling/engine';
import type { TypedArray, TypedArrayType } from '@kindling/linalg';

/** The shared memory of one job, all freed together, and a way to run tasks on it. */
export class SharedMemory implements Disposable {
  readonly #session: Session;
  readonly signal: AbortSignal | undefined;
  readonly #held: Disposable[] = [];

  constructor(session: Session, signal: AbortSignal | undefined) {
    this.#session = session;
    this.signal = signal;
  }

  get workers(): number {
    return this.#session.workers;
  }

  /** Frees `resource` at the end, unless that has been done by then. */
  hold<T extends Disposable>(resource: T): T {
    this.#held.push(resource);
    return resource;
  }

  /** An array with arbitrary contents, for tasks to fill. */
  allocate<T extends TypedArray>(type: TypedArrayType<T>, length: number): Broadcast<T> {
    return this.hold(this.#session.allocateEmpty(type, length));
  }

  broadcast<Value>(value: Value): Broadcast<Value> {
    return this.hold(this.#session.broadcast(value));
  }

  parallelize<Item>(items: readonly Item[]): Dataset<Item> {
    return this.#session.parallelize(items).withSignal(this.signal);
  }

  /** Runs a task for each item. */
  run<Item, Args, Output>(items: readonly Item[], task: Task<Item, Args, Output>, args: Args): Promise<Output[]> {
    return this.parallelize(items).mapPartitions(task, args).collect();
  }

  [Symbol.dispose](): void {
    for (const resource of this.#held.splice(0)) resource[Symbol.dispose]();
  }
}

/** Positions `start` to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** `length` positions in `count` even spans: at least one. */
export function evenSpans(length: number, count: number): Span[] {
  const spans = Math.max(1, Math.ceil(count));
  const at = (i: number): number => Math.floor((length * i) / spans);
  return Array.from({ length: spans }, (_, i) => ({ start: at(i), end: at(i + 1) }));
}
