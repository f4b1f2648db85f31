import { randomUUID } from 'node:crypto';
import { closeSync, ftruncateSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { FileError, messageOf } from '../errors.js';
import { MAX_TRANSFER_BYTES } from './block.js';
import { FreeList } from './free-list.js';

/** Where blocks go when memory is short. It loses its name at once, so not even a killed process leaves it behind. */
export class SpillFile {
  readonly #folder: string;
  readonly #space = new FreeList(0, Number.MAX_SAFE_INTEGER);
  #descriptor: number | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** The open file, which is made on first use. */
  get descriptor(): number {
    if (this.#descriptor === undefined) {
      const path = join(this.#folder, `kindling-spill-${randomUUID()}`);
      this.#descriptor = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
    }
    return this.#descriptor;
  }

  /** The size of the blocks that it holds. */
  get usedBytes(): number {
    return this.#space.usedBytes;
  }

  /** Stores bytes and gives their position. */
  write(bytes: Uint8Array): number {
    const position = this.#space.take(bytes.length) as number;
    try {
      for (let done = 0; done < bytes.length;) {
        const length = Math.min(bytes.length - done, MAX_TRANSFER_BYTES);
        done += writeSync(this.descriptor, bytes, done, length, position + done);
      }
      return position;
    } catch (cause) {
      this.#space.give(position, bytes.length);
      const cure = 'Free some disk space, choose another tempFolder, or raise memoryLimit.';
      throw new FileError(`Could not spill to ${this.#folder}: ${messageOf(cause)}. ${cure}`, { cause });
    }
  }

  /** Gives back what `write` stored. */
  free(position: number, bytes: number): void {
    this.#space.give(position, bytes);
    if (this.usedBytes === 0 && this.#descriptor !== undefined) ftruncateSync(this.#descriptor);
  }

  /** Closes the file, which deletes it. */
  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
