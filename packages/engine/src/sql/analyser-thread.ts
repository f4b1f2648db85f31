// The entry point of the thread that analyses queries while the driver waits.
import { workerData, type MessagePort } from 'node:worker_threads';
import { packError } from '../errors.js';
import { analyse, answer } from './analyse.js';
import type { Question, Reply } from './analyser.js';

const { port, replies } = workerData as { port: MessagePort; replies: Int32Array };

port.on('message', async ({ question, query }: { question: Question; query: never }) => {
  const reply: Reply = await { analyse, answer }[question](query).then(
    (result) => ({ result }),
    (error: unknown) => ({ error: packError(error, 'A query') }),
  );
  port.postMessage(reply);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
});
