import { MessageChannel, parentPort, receiveMessageOnPort, threadId, type MessagePort } from 'node:worker_threads';
import { KernelMemory } from '@kindling/linalg';
import { unpackError } from '../errors.js';
import { readSpilled, type Block } from '../memory/block.js';
import type { Answers, Greeting, Notice, Question, Reply } from './protocol.js';

/** An executor's line to the driver. Questions block, so that a task can allocate in the middle of a plain loop. */
export class DriverLink {
  readonly #port: MessagePort;
  readonly #doorbell = new Int32Array(new SharedArrayBuffer(4));
  readonly #arenas = new Map<number, KernelMemory>();
  #spillDescriptor: number | undefined;

  constructor() {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    const greeting: Greeting = { kindlingExecutor: threadId, port: port2, doorbell: this.#doorbell };
    parentPort?.postMessage(greeting, [port2]);
  }

  /** Asks, and waits for the answer. */
  ask<Asked extends Question>(question: Asked): Answers[Asked['kind']] {
    Atomics.store(this.#doorbell, 0, 0);
    this.#port.postMessage(question);
    // A late ring for the previous answer can wake this thread early.
    while (Atomics.load(this.#doorbell, 0) === 0) Atomics.wait(this.#doorbell, 0, 0);
    const reply = receiveMessageOnPort(this.#port)?.message as Reply;
    if ('error' in reply) throw unpackError(reply.error);
    return reply.answer as Answers[Asked['kind']];
  }

  /** Tells, without waiting. */
  tell(notice: Notice): void {
    this.#port.postMessage(notice);
  }

  /** One arena, fetched on first use. */
  arena(index: number): KernelMemory {
    let arena = this.#arenas.get(index);
    if (!arena) this.#arenas.set(index, (arena = new KernelMemory(this.ask({ kind: 'arena', arena: index }))));
    return arena;
  }

  /** The arena that an array is a view on, if any. */
  arenaOf(array: ArrayBufferView): number | undefined {
    for (const [index, arena] of this.#arenas) if (arena.holds(array)) return index;
    return undefined;
  }

  /** The bytes of a block that is in memory. */
  bytesOf({ arena, offset, bytes }: Block): Uint8Array {
    return this.arena(arena).view(Uint8Array, offset, bytes);
  }

  /** Fills `target` from a block that is on disk. */
  readSpilled(block: Block, target: Uint8Array): void {
    readSpilled((this.#spillDescriptor ??= this.ask({ kind: 'spillFile' })), block, target);
  }
}
