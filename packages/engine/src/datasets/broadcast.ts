import { ParamError, TYPED_ARRAY_TYPES, type TypedArray, type TypedArrayType } from '@kindling/linalg';
import { SessionError } from '../errors.js';
import type { PackedBroadcast } from '../executor/protocol.js';
import { describe, encode } from '../memory/packing.js';
import { discard, load, plainBlock, store, type Stored } from '../memory/store.js';
import { checkWholeNumber } from '../messages.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Shared } from '../tasks/task.js';

/** A value in shared memory. Put it in a task's arguments and call `context.read`: no copy is made. */
export class Broadcast<Value> implements Shared<Value>, Disposable {
  /** The one property that crosses threads. @internal */
  packed: PackedBroadcast | undefined;
  readonly #scheduler: Scheduler;
  readonly #stored: Stored;

  private constructor(scheduler: Scheduler, stored: Stored) {
    this.#scheduler = scheduler;
    this.#stored = stored;
    this.packed = { bytes: stored.bytes, blocks: stored.blocks.map(plainBlock), owner: scheduler.memory.id };
  }

  /** @internal */
  static of<Value>(scheduler: Scheduler, value: Value): Broadcast<Value> {
    scheduler.checkOpen();
    return new Broadcast(scheduler, store(scheduler.memory, encode(value, 'A broadcast value')));
  }

  /** @internal */
  static zeros<T extends TypedArray>(
    scheduler: Scheduler,
    type: TypedArrayType<T>,
    length: number,
    zeroed = true,
  ): Broadcast<T> {
    if (!(TYPED_ARRAY_TYPES as readonly unknown[]).includes(type)) {
      throw new ParamError('allocate takes the class of a typed array, such as Float64Array.');
    }
    checkWholeNumber('length', length, 0);
    const { memory } = scheduler;
    const block = memory.allocate(length * type.BYTES_PER_ELEMENT);
    const arena = memory.arena(block.arena);
    const array = arena.view(type, block.offset, length);
    if (zeroed) arena.zero(array);
    const bytes = describe(encode(array, 'An array'), [{ block: 0, offset: 0 }]);
    return new Broadcast(scheduler, { bytes, blocks: [block] });
  }

  /** The value. Its arrays are views on shared memory: copy what must outlive `unpersist`. */
  get value(): Value {
    if (!this.packed) throw new SessionError('The broadcast was released. Read its value before unpersist.');
    return load(this.#scheduler.memory, this.#stored, false);
  }

  /** Frees the memory. */
  unpersist(): void {
    if (!this.packed) return;
    this.packed = undefined;
    this.#scheduler.afterRunningStages(() => discard(this.#scheduler.memory, [this.#stored]));
  }

  [Symbol.dispose](): void {
    this.unpersist();
  }
}
