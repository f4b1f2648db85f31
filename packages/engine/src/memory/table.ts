// The inputs of a stage, laid out in shared memory, so that a message to an executor is small for any partition count.
// In doubles: where each entry starts; then for each entry its number of values, and for each value its number of
// blocks, its length in bytes, its blocks, and its bytes.
import type { Block } from './block.js';
import type { Packed } from './packing.js';

const CELL_BYTES = 8;
const BLOCK_CELLS = 4;

function cellsFor(bytes: number): number {
  return Math.ceil(bytes / CELL_BYTES);
}

function cellsOfTable(table: Uint8Array): Float64Array {
  return new Float64Array(table.buffer, table.byteOffset, table.length / CELL_BYTES);
}

/** The size of a table of these entries. */
export function tableBytes(entries: readonly (readonly Packed[])[]): number {
  let cells = 2 * entries.length;
  for (const { blocks, bytes } of entries.flat()) cells += 2 + BLOCK_CELLS * blocks.length + cellsFor(bytes.length);
  return CELL_BYTES * cells;
}

/** Fills a table. */
export function writeTable(table: Uint8Array, entries: readonly (readonly Packed[])[]): void {
  const cells = cellsOfTable(table);
  let at = entries.length;
  entries.forEach((values, index) => {
    cells[index] = at;
    cells[at++] = values.length;
    for (const { blocks, bytes } of values) {
      cells[at++] = blocks.length;
      cells[at++] = bytes.length;
      for (const block of blocks) {
        cells.set([block.id, block.arena, block.offset, block.bytes], at);
        at += BLOCK_CELLS;
      }
      table.set(bytes, CELL_BYTES * at);
      at += cellsFor(bytes.length);
    }
  });
}

/** One entry of a table. */
export function readTable(table: Uint8Array, index: number): Packed[] {
  const cells = cellsOfTable(table);
  const values: Packed[] = [];
  let at = cells[index];
  for (let count = cells[at++]; count > 0; count--) {
    const blocks: Block[] = [];
    const [numBlocks, length] = [cells[at++], cells[at++]];
    for (; blocks.length < numBlocks; at += BLOCK_CELLS) {
      blocks.push({ id: cells[at], arena: cells[at + 1], offset: cells[at + 2], bytes: cells[at + 3] });
    }
    values.push({ blocks, bytes: table.subarray(CELL_BYTES * at, CELL_BYTES * at + length) });
    at += cellsFor(length);
  }
  return values;
}
