import { readSync } from 'node:fs';
import { FileError } from '../errors.js';

/** The `arena` of a block that is on disk. Its `offset` is then a position in the spill file. */
export const SPILLED = -1;

/** Asks for a block in whichever arena has room. */
export const ANY_ARENA = -2;

/** A range of an arena, as plain data. */
export interface Block {
  readonly id: number;
  readonly arena: number;
  readonly offset: number;
  readonly bytes: number;
}

/** One read or write moves at most this much, which is within what every platform accepts. */
export const MAX_TRANSFER_BYTES = 2 ** 30;

/** Fills `target` from a spilled block. File descriptors belong to the process, so any thread can do it. */
export function readSpilled(descriptor: number, block: Block, target: Uint8Array): void {
  for (let done = 0; done < block.bytes;) {
    const wanted = Math.min(block.bytes - done, MAX_TRANSFER_BYTES);
    const read = readSync(descriptor, target, done, wanted, block.offset + done);
    if (read === 0) throw new FileError('The file of spilled partitions was cut short. Run the job again.');
    done += read;
  }
}
