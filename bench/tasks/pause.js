// A task that takes time and no core, so that a few cores can stand in for many.
import { defineTask } from 'kindling-ml';

const never = new Int32Array(new SharedArrayBuffer(4));

/** Sleeps for its partition's time, and returns a small sum, as a real task would. */
export const pause = defineTask(import.meta.url, 'pause', (_, millis, { partition }) => {
  Atomics.wait(never, 0, 0, millis[partition]);
  return new Float64Array(100);
});
