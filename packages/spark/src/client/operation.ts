// One plan's run. The server ends a long stream early, and networks break them: either way the operation goes on, and
// the client attaches again after the last response that it saw.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel } from './channel.js';
import { isUnknownOperation } from './failures.js';
import type { ExecuteResponse, Message } from './protocol.js';
import type { Retries } from './retries.js';

const BY_OPERATION = 3;
const IDLE_MILLIS = 200;
const FAREWELL_MILLIS = 3000;

/** What an operation needs of its client. */
export interface OperationContext {
  readonly channel: Channel;
  readonly retries: Retries;
  readonly signal: AbortSignal;
  /** Takes work that nobody waits for, and whose failure does not matter. */
  readonly inBackground: (work: Promise<unknown>) => void;
}

/** The responses to a plan, each once and in order. Leaving early interrupts the work. */
export async function* runOperation(plan: Message, context: OperationContext): AsyncGenerator<ExecuteResponse> {
  const { channel, retries, signal, inBackground } = context;
  const operation = randomUUID();
  const tell = (method: 'Interrupt' | 'ReleaseExecute', request: Message): Promise<object> =>
    channel.ask(method, [{ operation, ...request }], { millis: FAREWELL_MILLIS });
  let [isSent, isComplete] = [false, false];
  let lastResponse: string | undefined;
  try {
    while (!isComplete) {
      signal.throwIfAborted();
      const isReattached: boolean = isSent;
      const stream = isReattached
        ? channel.open('ReattachExecute', { operation, lastResponse })
        : channel.open('ExecutePlan', { operation, plan, options: [{ reattach: { allowed: true } }] });
      isSent = true;
      const cancel = (): void => stream.cancel();
      signal.addEventListener('abort', cancel);
      stream.on('metadata', () => retries.noteContact());
      // Cancelling raises an error after the loop below has stopped listening.
      stream.on('error', () => {});
      const before = lastResponse;
      try {
        for await (const response of stream as AsyncIterable<ExecuteResponse>) {
          lastResponse = response.id;
          isComplete = response.complete !== undefined;
          yield response;
          if (isComplete) break;
          if (response.arrow) inBackground(tell('ReleaseExecute', { until: { response: lastResponse } }));
        }
        // A gateway that ends each stream at once must not make this spin.
        if (!isComplete && lastResponse === before) await sleep(IDLE_MILLIS, undefined, { signal });
      } catch (error) {
        // The first call may have broken before the server saw it.
        if (isReattached && lastResponse === undefined && isUnknownOperation(error)) isSent = false;
        else await retries.pauseAfter(error, signal);
      } finally {
        signal.removeEventListener('abort', cancel);
        cancel();
      }
    }
  } finally {
    const release = (): Promise<object> => tell('ReleaseExecute', { all: {} });
    if (isSent) inBackground(isComplete ? release() : tell('Interrupt', { by: BY_OPERATION }).then(release));
  }
}
