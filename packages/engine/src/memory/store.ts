// Packing and unpacking on the driver.
import { setImmediate } from 'node:timers/promises';
import { alignUp } from '@kindling/linalg';
import type { HeldBlock, MemoryManager } from './memory-manager.js';
import { describe, MAX_INLINE_BYTES, rawBytes, unpack, type Encoded, type Packed } from './packing.js';

/** Copying pauses after this much, so that the host's event loop keeps turning. */
const COPY_STEP_BYTES = 2 ** 20;

/** A packed value whose blocks the driver holds a reference to. */
export type Stored = Packed<HeldBlock>;

/** Copies the arrays into `target` a piece at a time, yielding the size of each piece. */
function* copyArrays({ arrays }: Encoded, target: Uint8Array): Generator<number> {
  let offset = 0;
  for (const array of arrays) {
    const source = rawBytes(array);
    for (let start = 0; start < source.length; start += COPY_STEP_BYTES) {
      const piece = source.subarray(start, start + COPY_STEP_BYTES);
      target.set(piece, offset + start);
      yield piece.length;
    }
    offset += alignUp(source.length);
  }
}

function storedIn(encoded: Encoded, block: HeldBlock): Stored {
  let end = 0;
  const placements = encoded.arrays.map(({ byteLength }) => {
    const offset = end;
    end += alignUp(byteLength);
    return { block: 0, offset };
  });
  return { bytes: describe(encoded, placements), blocks: [block] };
}

/** Copies a value's arrays into a new block. */
export function store(memory: MemoryManager, encoded: Encoded): Stored {
  const block = memory.allocate(encoded.arrayBytes);
  Array.from(copyArrays(encoded, memory.bytesOf(block)));
  return storedIn(encoded, block);
}

/** As `store`, but small arrays ride in the value's bytes. */
export function storeMessage(memory: MemoryManager, encoded: Encoded): Stored {
  return encoded.arrayBytes > MAX_INLINE_BYTES ? store(memory, encoded) : { bytes: describe(encoded, []), blocks: [] };
}

/** As `store`, for a partition: the copy lets other work in, and the block may spill. */
export async function storePartition(memory: MemoryManager, encoded: Encoded): Promise<Stored> {
  const block = memory.allocate(encoded.arrayBytes, 'result');
  let sincePause = 0;
  for (const bytes of copyArrays(encoded, memory.bytesOf(block))) {
    sincePause += bytes;
    if (sincePause < COPY_STEP_BYTES) continue;
    sincePause = 0;
    await setImmediate();
  }
  block.spillable = true;
  return storedIn(encoded, block);
}

/** A stored value. Without `copy`, its arrays are views that last only until the next allocation or release. */
export function load<Value>(memory: MemoryManager, { bytes, blocks }: Stored, copy: boolean): Value {
  const contents = blocks.map((block) => memory.bytesOf(block));
  return unpack(bytes, contents, copy);
}

/** Drops the references that stored values hold. */
export function discard(memory: MemoryManager, values: readonly (Stored | undefined)[]): void {
  for (const value of values) for (const block of value?.blocks ?? []) memory.release(block);
}

/** A block without the driver's bookkeeping, for another thread. */
export function plainBlock({ id, arena, offset, bytes }: HeldBlock): Packed['blocks'][number] {
  return { id, arena, offset, bytes };
}
