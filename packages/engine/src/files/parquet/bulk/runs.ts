// Parquet's "RLE" encoding of small integers, which holds dictionary indices and tells which rows are null.
import { parquetKernels, type KernelSpace } from '@kindling/linalg';
import { ensure, SPARE_BYTES, stage } from './bytes.js';

const MAX_WIDTH = 30;

/** Reads values of `width` bits, going forward only. */
export class Runs {
  readonly #bytes: Uint8Array;
  readonly #width: number;
  readonly #state = new Int32Array(4);
  #position = 0;

  constructor(bytes: Uint8Array, width: number) {
    ensure(width <= MAX_WIDTH, 'a dictionary is too large');
    [this.#bytes, this.#width] = [bytes, width];
  }

  /** `count` values from the one at `first`, in `space`. They must all be below `limit`. */
  read(space: KernelSpace, first: number, count: number, limit: number): Int32Array {
    const [state, values] = [space.put(this.#state), space.empty(Int32Array, count + SPARE_BYTES / 4)];
    const runs = [stage(space, this.#bytes), this.#bytes.length, this.#width, state.byteOffset] as const;
    const { readRuns } = space.kernels(parquetKernels);
    ensure(readRuns(...runs, first - this.#position, count, limit, values.byteOffset), 'a run is damaged');
    this.#state.set(state);
    this.#position = first + count;
    return values.subarray(0, count);
  }
}

/** Whether runs of one bit open with `count` ones, as they do when no row is null. */
export function startsWithOnes(bytes: Uint8Array, count: number): boolean {
  let [at, header] = [0, 2 * count];
  for (; header >= 0x80; header >>= 7) if (bytes[at++] !== ((header & 0x7f) | 0x80)) return false;
  return bytes[at] === header && bytes[at + 1] === 1;
}

/** The first `count` values of runs of one bit, as a byte each. */
export function readFlags(space: KernelSpace, bytes: Uint8Array, count: number): Uint8Array {
  return space.scope(() => new Uint8Array(new Runs(bytes, 1).read(space, 0, count, 2)));
}
