// A DataFrame knows its columns as soon as it is made, but DuckDB answers only through promises.
// So a thread of its own asks DuckDB, and the driver waits for it.
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { SessionError, unpackError, type PackedError } from '../errors.js';
import type * as Questions from './analyse.js';

/** What the thread can be asked. */
export type Question = keyof typeof Questions;

/** What the thread answers. */
export type Reply = { readonly result: unknown } | { readonly error: PackedError };

const TIMEOUT_SECONDS = 60;

let thread: { worker: Worker; port: MessagePort; replies: Int32Array } | undefined;

function startThread(): NonNullable<typeof thread> {
  const { port1, port2 } = new MessageChannel();
  const replies = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const options = { workerData: { port: port2, replies }, transferList: [port2], execArgv: [] };
  const worker = new Worker(new URL('./sql-analyser.js', import.meta.url), options);
  // The wait below times out and says so; an unheard error event would end the process.
  worker.on('error', () => (thread = undefined)).unref();
  return { worker, port: port1, replies };
}

/** Asks about a query, and waits. The first call also loads DuckDB. */
export function askThread<Name extends Question>(
  question: Name,
  query: Parameters<(typeof Questions)[Name]>[0],
): Awaited<ReturnType<(typeof Questions)[Name]>> {
  const { worker, port, replies } = (thread ??= startThread());
  const before = Atomics.load(replies, 0);
  port.postMessage({ question, query });
  Atomics.wait(replies, 0, before, 1000 * TIMEOUT_SECONDS);
  const reply = receiveMessageOnPort(port)?.message as Reply | undefined;
  if (!reply) {
    thread = undefined;
    void worker.terminate();
    throw new SessionError(
      `DuckDB did not answer within ${TIMEOUT_SECONDS} s. Simplify the query, or check the installation.`,
    );
  }
  if ('error' in reply) throw unpackError(reply.error);
  return reply.result as never;
}
