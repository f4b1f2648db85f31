import { setTimeout as sleep } from 'node:timers/promises';
import { isBrokenLink } from './failures.js';

const PAUSE_MILLIS = 150;

/** Decides how long one call goes on trying while its connection is broken. */
export class Retries {
  readonly #windowMillis: number;
  #brokenSince: number | undefined;

  constructor(windowMillis: number) {
    this.#windowMillis = windowMillis;
  }

  /** The server has answered, so the next break has the whole window again. */
  noteContact(): void {
    this.#brokenSince = undefined;
  }

  /** Waits before another try, or throws the error if there should be none. */
  async pauseAfter(error: unknown, signal: AbortSignal): Promise<void> {
    this.#brokenSince ??= performance.now();
    if (!isBrokenLink(error) || performance.now() - this.#brokenSince >= this.#windowMillis) throw error;
    await sleep(PAUSE_MILLIS, undefined, { signal });
  }
}
