// How fast this machine's cores can read memory together. The file is also the script of its own threads.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { median } from './index.js';

/** Each thread's share, which no cache holds. */
const THREAD_BYTES = 256 * 2 ** 20;
const WORDS_IN_LINE = 16;
const [WARM_ROUNDS, ROUNDS, SWEEPS] = [2, 7, 3];

/** One word of a cache line fetches all of it, so the loop waits for nothing but memory. */
function sweep(words) {
  let sum = 0;
  for (let at = 0; at < words.length; at += WORDS_IN_LINE) sum = (sum + words[at]) | 0;
  return sum;
}

/** The gigabytes a second that `cores` threads read, as the median of several rounds. */
export async function measureBandwidth(cores) {
  const start = () => new Worker(new URL(import.meta.url), { workerData: THREAD_BYTES });
  const threads = Array.from({ length: cores }, start);
  const rates = [];
  for (let round = 0; round < WARM_ROUNDS + ROUNDS; round++) {
    const started = performance.now();
    for (const thread of threads) thread.postMessage(SWEEPS, []);
    await Promise.all(threads.map((thread) => once(thread, 'message')));
    rates.push((cores * SWEEPS * THREAD_BYTES) / (performance.now() - started) / 1e6);
  }
  await Promise.all(threads.map((thread) => thread.terminate()));
  return Number(median(rates.slice(WARM_ROUNDS)).toPrecision(3));
}

if (!isMainThread && workerData === THREAD_BYTES) {
  // Pages that were never written would all be one page of zeros.
  const words = new Int32Array(THREAD_BYTES / 4).fill(1);
  parentPort.on('message', (length) =>
    parentPort.postMessage(
      Array.from({ length }, () => sweep(words)),
      [],
    ),
  );
}
