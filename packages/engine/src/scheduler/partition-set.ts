import type { InputTable } from '../executor/protocol.js';
import { SPILLED } from '../memory/block.js';
import type { HeldBlock, MemoryManager } from '../memory/memory-manager.js';
import { plainBlock, type Stored } from '../memory/store.js';
import { tableBytes, writeTable } from '../memory/table.js';

/** Partitions in shared memory, which any stage can take as input. It holds their blocks until its last release. */
export class PartitionSet implements Disposable {
  /** The values of each partition: one, unless the set is grouped. */
  readonly entries: readonly (readonly Stored[])[];
  readonly #memory: MemoryManager;
  readonly #grouped: boolean;
  readonly #blocks: readonly HeldBlock[];
  #references = 1;
  #table: { readonly block: HeldBlock; readonly numSpilled: number } | undefined;

  private constructor(memory: MemoryManager, entries: readonly (readonly Stored[])[], grouped: boolean) {
    this.entries = entries;
    this.#memory = memory;
    this.#grouped = grouped;
    this.#blocks = entries.flat().flatMap((value) => value.blocks);
  }

  /** A partition for each value. The set takes over the values' references. */
  static adopting(memory: MemoryManager, values: readonly Stored[]): PartitionSet {
    const entries = values.map((value) => [value]);
    return new PartitionSet(memory, entries, false);
  }

  /** A partition for each value that other sets hold. */
  static sharing(memory: MemoryManager, values: readonly Stored[]): PartitionSet {
    return PartitionSet.adopting(memory, values).#retainBlocks();
  }

  /** A partition for each list of values that other sets hold. Its task gets the list. */
  static grouping(memory: MemoryManager, groups: readonly (readonly Stored[])[]): PartitionSet {
    return new PartitionSet(memory, groups, true).#retainBlocks();
  }

  /** The value of each partition. */
  get values(): Stored[] {
    return this.entries.flat();
  }

  /** Whether each partition is one value with its arrays in blocks, as a stage that keeps its results leaves them. */
  get isKept(): boolean {
    return !this.#grouped && this.entries.every(([value]) => value.blocks.length > 0);
  }

  /** Adds a holder, who must dispose of the set in turn. */
  retain(): this {
    this.#references++;
    return this;
  }

  [Symbol.dispose](): void {
    if (--this.#references > 0) return;
    for (const block of this.#blocks) this.#memory.release(block);
    if (this.#table) this.#memory.release(this.#table.block);
  }

  /** Pins the partitions for a stage, adding each block to `pinned`, and says where executors find them. */
  pinInto(pinned: HeldBlock[]): InputTable {
    const memory = this.#memory;
    let numSpilled = 0;
    for (const block of this.#blocks) {
      memory.pin(block);
      pinned.push(block);
      if (block.arena === SPILLED) numSpilled++;
    }
    if (this.#table?.numSpilled !== numSpilled) {
      const block = memory.allocate(tableBytes(this.entries), 'result');
      writeTable(memory.bytesOf(block), this.entries);
      if (this.#table) memory.release(this.#table.block);
      this.#table = { block, numSpilled };
    }
    memory.pin(this.#table.block);
    pinned.push(this.#table.block);
    return { table: plainBlock(this.#table.block), grouped: this.#grouped };
  }

  #retainBlocks(): this {
    for (const block of this.#blocks) this.#memory.retain(block.id);
    return this;
  }
}
