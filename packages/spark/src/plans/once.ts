import { AbortError } from '@kindling/engine';

/** Work that is done once for each key, unless it fails. */
export class Once<Key extends object, Value> {
  readonly #results = new WeakMap<Key, Promise<Value>>();

  /** The result for a key. If another caller began the work and aborted it, it is begun again. */
  async get(key: Key, work: () => Promise<Value>): Promise<Value> {
    const begun = this.#results.get(key);
    if (begun)
      return begun.catch((error: unknown) =>
        error instanceof AbortError ? this.get(key, work) : Promise.reject(error),
      );
    const result = work().catch((error: unknown) => {
      this.#results.delete(key);
      throw error;
    });
    this.#results.set(key, result);
    return result;
  }
}
