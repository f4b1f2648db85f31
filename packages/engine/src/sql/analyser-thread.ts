// The entry point of the thread that analyses queries while the driver waits.
import { workerData, type MessagePort } from 'node:worker_threads';
import { packError } from '../errors.js';
import { analyse, type Query } from './analyse.js';
import type { Reply } from './analyser.js';

const { port, replies } = workerData as { port: MessagePort; replies: Int32Array };

port.on('message', async (query: Query) => {
  const reply: Reply = await analyse(query).then(
    (analysis) => ({ analysis }),
    (error: unknown) => ({ error: packError(error, 'The analysis of a query') }),
  );
  port.postMessage(reply);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
});
