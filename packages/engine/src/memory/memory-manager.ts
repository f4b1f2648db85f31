// The driver alone allocates, so an executor that dies can never leave the books half written.
import { alignUp, FIRST_USABLE_BYTE, KERNEL_MEMORY_BYTES, KernelMemory, MemoryError } from '@kindling/linalg';
import { SessionError } from '../errors.js';
import { ANY_ARENA, readSpilled, SPILLED, type Block } from './block.js';
import { FreeList } from './free-list.js';
import { promptCollection } from './garbage.js';
import { formatBytes } from './sizes.js';
import { SpillFile } from './spill-file.js';

/** Partitions spill once this share of the limit is in use, which leaves the rest for running tasks. */
const RESTING_SHARE = 0.8;
/** Running tasks may always have this much more, so that a small limit still fits a partition an executor. */
const MIN_TASK_BYTES = 128 * 2 ** 20;
/** New data moves on to another arena at this fill, and results of data already there at the next. */
const FILL_FOR_DATA = 0.7;
const FILL_FOR_RESULTS = 0.85;
const MIN_BYTES_TO_COLLECT = 8 * 2 ** 20;

/** A block on the driver's books. It moves to disk only while it is spillable and no stage has it pinned. */
export interface HeldBlock extends Block {
  arena: number;
  offset: number;
  readonly purpose: Purpose;
  references: number;
  pins: number;
  spillable: boolean;
  lastUse: number;
}

/** What a block is for. Scratch must be in the arena asked for; a result only prefers it. */
export type Purpose = 'data' | 'result' | 'scratch';

/** A session's shared memory, in bytes. */
export interface MemoryUsage {
  readonly used: number;
  readonly peak: number;
  readonly spilled: number;
  readonly limit: number;
}

interface Arena {
  readonly memory: KernelMemory;
  readonly space: FreeList;
}

let lastId = 0;

/** A session's arenas, and the reference-counted blocks in them. */
export class MemoryManager {
  /** Tells sessions apart, since a block's address means something else in each. */
  readonly id = ++lastId;
  readonly #limit: number;
  readonly #arenaBytes: number;
  readonly #spill: SpillFile;
  readonly #blocks = new Map<number, HeldBlock>();
  #arenas: Arena[] = [];
  #used = 0;
  /** The part of `#used` that is the executors' scratch, which they keep even when idle. */
  #scratch = 0;
  #peak = 0;
  #clock = 0;
  #closed = false;

  constructor(limit: number, tempFolder: string, arenaBytes = KERNEL_MEMORY_BYTES) {
    this.#limit = limit;
    this.#arenaBytes = arenaBytes;
    this.#spill = new SpillFile(tempFolder);
  }

  /** What is in use now. */
  get usage(): MemoryUsage {
    const spilled = this.#closed ? 0 : this.#spill.usedBytes;
    return { used: this.#used, peak: this.#peak, spilled, limit: this.#limit };
  }

  /** The descriptor from which spilled blocks are read. */
  get spillDescriptor(): number {
    return this.#spill.descriptor;
  }

  /** The memory of one arena. */
  arena(index: number): KernelMemory {
    this.checkOpen();
    return (this.#arenas[index] ?? this.#addArena()).memory;
  }

  /** Refuses work once the session is closed. */
  checkOpen(): void {
    if (this.#closed) throw new SessionError('The session is closed. Create a new one.');
  }

  /** A new block with one reference and arbitrary contents. */
  allocate(size: number, purpose: Purpose = 'data', preferred = ANY_ARENA): HeldBlock {
    this.checkOpen();
    const bytes = alignUp(Math.max(size, 1));
    this.makeRoom(bytes);
    const ceiling = Math.max(this.#limit, RESTING_SHARE * this.#limit + MIN_TASK_BYTES);
    // Scratch may pass a small limit. If it counted against data, no later job could start.
    if (this.#used + bytes > Math.min(ceiling, purpose === 'data' ? this.#limit + this.#scratch : Infinity)) {
      throw new MemoryError(
        `The job needs ${formatBytes(bytes)} more, but memoryLimit is ${formatBytes(this.#limit)} and ` +
          `${formatBytes(this.#used)} that cannot go to disk is in use. Raise memoryLimit, or use more partitions.`,
      );
    }
    const [arena, offset] = this.#place(bytes, purpose, preferred);
    const id = ++this.#clock;
    const block = { id, arena, offset, bytes, purpose, references: 1, pins: 0, spillable: false, lastUse: id };
    this.#blocks.set(id, block);
    this.#used += bytes;
    if (purpose === 'scratch') this.#scratch += bytes;
    this.#peak = Math.max(this.#peak, this.#used);
    return block;
  }

  /** Adds a reference to a block. */
  retain(id: number): HeldBlock {
    const block = this.#blocks.get(id);
    if (!block) throw new SessionError('A partition was used after its release.');
    block.references++;
    return block;
  }

  /** Drops a reference; the last one frees the block. */
  release(block: HeldBlock): void {
    if (--block.references > 0 || this.#closed) return;
    this.#blocks.delete(block.id);
    if (block.arena === SPILLED) this.#spill.free(block.offset, block.bytes);
    else this.#vacate(block);
  }

  /** Keeps a block alive and in its place, until `unpin`. */
  pin(block: HeldBlock): void {
    block.references++;
    block.pins++;
    block.lastUse = ++this.#clock;
  }

  /** Undoes `pin`. */
  unpin(block: HeldBlock): void {
    block.pins--;
    this.release(block);
  }

  /** A block's bytes: a view if it is in memory, else a copy. */
  bytesOf(block: Block): Uint8Array {
    if (block.arena !== SPILLED) return this.arena(block.arena).view(Uint8Array, block.offset, block.bytes);
    this.checkOpen();
    const bytes = new Uint8Array(block.bytes);
    readSpilled(this.spillDescriptor, block, bytes);
    return bytes;
  }

  /** Spills the blocks unused for longest, until `bytes` more fit or nothing more can go. */
  makeRoom(bytes: number): void {
    const target = RESTING_SHARE * this.#limit - bytes;
    if (this.#used <= target) return;
    const movable = [...this.#blocks.values()].filter((block) => block.spillable && block.pins === 0);
    for (const block of movable.toSorted((left, right) => left.lastUse - right.lastUse)) {
      if (this.#used <= target) return;
      if (block.arena === SPILLED) continue;
      const position = this.#spill.write(this.bytesOf(block));
      this.#vacate(block);
      block.arena = SPILLED;
      block.offset = position;
    }
  }

  /** Lets go of everything. */
  close(): void {
    this.#closed = true;
    this.#arenas = [];
    this.#blocks.clear();
    this.#used = 0;
    this.#spill.close();
    if (this.#peak >= MIN_BYTES_TO_COLLECT) promptCollection();
  }

  #vacate(block: HeldBlock): void {
    this.#arenas[block.arena].space.give(block.offset, block.bytes);
    this.#used -= block.bytes;
    if (block.purpose === 'scratch') this.#scratch -= block.bytes;
  }

  #addArena(): Arena {
    const arena = { memory: new KernelMemory(), space: new FreeList(FIRST_USABLE_BYTE, this.#arenaBytes) };
    this.#arenas.push(arena);
    return arena;
  }

  #place(bytes: number, purpose: Purpose, preferred: number): [arena: number, offset: number] {
    if (bytes > this.#arenaBytes - FIRST_USABLE_BYTE) {
      throw new MemoryError(`${formatBytes(bytes)} in one piece does not fit in a 4 GiB arena. Use more partitions.`);
    }
    if (preferred >= 0) {
      const offset = this.#take(preferred, bytes, purpose === 'scratch' ? 1 : FILL_FOR_RESULTS);
      if (offset !== undefined) return [preferred, offset];
      if (purpose === 'scratch') {
        throw new MemoryError(
          `A task needs ${formatBytes(bytes)} more beside its partition, whose arena is full. Use more partitions.`,
        );
      }
    }
    for (let arena = 0; ; arena++) {
      const offset = this.#take(arena, bytes, FILL_FOR_DATA);
      if (offset !== undefined) return [arena, offset];
    }
  }

  #take(arena: number, bytes: number, fill: number): number | undefined {
    const { memory, space } = this.#arenas[arena] ?? this.#addArena();
    if (space.usedBytes > 0 && space.usedBytes + bytes > fill * this.#arenaBytes) return undefined;
    const offset = space.take(bytes);
    if (offset === undefined) return undefined;
    try {
      memory.growTo(offset + bytes);
    } catch (error) {
      space.give(offset, bytes);
      throw error;
    }
    return offset;
  }
}
