// The memory of the task in hand: its inputs, its workspaces, and the packing of its result.
import { alignUp, copyInto, typedArrayTypeOf, type TypedArray, type TypedArrayType } from '@kindling/linalg';
import { ANY_ARENA, SPILLED, type Block } from '../memory/block.js';
import {
  describe,
  encode,
  MAX_INLINE_BYTES,
  rawBytes,
  roomFor,
  unpack,
  type Packed,
  type Placement,
} from '../memory/packing.js';
import type { Workspace } from '../tasks/task.js';
import type { DriverLink } from './driver-link.js';
import { ScratchStack } from './scratch-stack.js';

/** A result keeps a whole block alive, so it shares one only if it uses this much of it. */
const MIN_SHARED_FRACTION = 0.5;

/** An executor's view of shared memory. It serves one task at a time. */
export class TaskMemory {
  readonly #link: DriverLink;
  readonly #stacks = new Map<number, ScratchStack>();
  readonly #workspaces = new Map<number, Workspace>();
  /** The blocks that a result may share, where this thread sees them. */
  #shareable: Block[] = [];
  #allocated: Block[] = [];
  #borrowed: [original: TypedArray, copy: TypedArray][] = [];
  /** The shift in hand, which owns the blocks made for results. */
  shift = 0;

  constructor(link: DriverLink) {
    this.#link = link;
  }

  /** An input partition. What is on disk is read into scratch. */
  open({ bytes, blocks }: Packed): unknown {
    const home = blocks.find((block) => block.arena !== SPILLED)?.arena ?? this.#home();
    const contents = blocks.map((block) => {
      const onDisk = block.arena === SPILLED;
      const here = onDisk ? { ...block, arena: home, offset: this.#stack(home).push(block.bytes) } : block;
      const content = this.#link.bytesOf(here);
      if (onDisk) this.#link.readSpilled(block, content);
      this.#shareable.push(here);
      return content;
    });
    return unpack(bytes, contents);
  }

  /** The workspace in the arena that holds `anchor`, or else the partition. */
  workspace(anchor?: ArrayBufferView): Workspace {
    const arena = (anchor && this.#link.arenaOf(anchor)) ?? this.#home();
    let workspace = this.#workspaces.get(arena);
    if (!workspace) this.#workspaces.set(arena, (workspace = this.#newWorkspace(arena)));
    return workspace;
  }

  /** Packs a task's result, and says how many bytes of new blocks it holds. */
  pack(value: unknown, keep: boolean): { result: Packed<number>; newBytes: number } {
    for (const [original, copy] of this.#borrowed) copyInto(original, copy);
    const encoded = encode(value, "A task's result");
    const inline = !keep && encoded.arrayBytes <= MAX_INLINE_BYTES;
    const { blocks, placements } = inline ? { blocks: [], placements: [] } : this.#place(encoded.arrays);
    const kept = this.#allocated.filter((block) => blocks.includes(block));
    this.#allocated = this.#allocated.filter((block) => !kept.includes(block));
    return {
      result: { bytes: describe(encoded, placements), blocks: blocks.map((block) => block.id) },
      newBytes: kept.reduce((total, block) => total + block.bytes, 0),
    };
  }

  /** Reclaims all that the task used and its result does not. */
  endTask(): void {
    const unused = this.#allocated.map((block) => block.id);
    if (unused.length > 0) this.#link.tell({ kind: 'free', blocks: unused, shift: this.shift });
    this.#shareable = [];
    this.#allocated = [];
    this.#borrowed = [];
    for (const stack of this.#stacks.values()) stack.reset();
  }

  /** Gives back large scratch. */
  endShift(): void {
    for (const stack of this.#stacks.values()) stack.trim();
  }

  #home(): number {
    return this.#shareable[0]?.arena ?? 0;
  }

  #stack(arena: number): ScratchStack {
    let stack = this.#stacks.get(arena);
    if (!stack) this.#stacks.set(arena, (stack = new ScratchStack(this.#link, arena)));
    return stack;
  }

  #allocate(bytes: number, arena: number): Block {
    const block = this.#link.ask({ kind: 'allocate', bytes, purpose: 'result', arena, shift: this.shift });
    this.#allocated.push(block);
    this.#shareable.push(block);
    return block;
  }

  #newWorkspace(arena: number): Workspace {
    const memory = this.#link.arena(arena);
    const stack = this.#stack(arena);
    const empty = <T extends TypedArray>(type: TypedArrayType<T>, length: number): T =>
      memory.view(type, stack.push(length * type.BYTES_PER_ELEMENT), length);
    const workspace: Workspace = {
      kernels: (module) => memory.kernels(module),
      empty,
      zeros: (type, length) => memory.zero(empty(type, length)),
      put: (array) => (memory.holds(array) ? array : copyInto(empty(typedArrayTypeOf(array), array.length), array)),
      borrow: (array) => {
        const here = workspace.put(array);
        if (here !== array) this.#borrowed.push([array, here]);
        return here;
      },
      output: (type, length) => {
        // Copying a small array costs less than asking the driver for a block.
        const bytes = length * type.BYTES_PER_ELEMENT;
        const block = bytes > MAX_INLINE_BYTES ? this.#allocate(bytes, arena) : undefined;
        return block?.arena === arena ? memory.view(type, block.offset, length) : empty(type, length);
      },
      scope: (work) => {
        const mark = stack.mark();
        try {
          return work(workspace);
        } finally {
          stack.unwind(mark);
        }
      },
    };
    return workspace;
  }

  #blockOf(array: TypedArray): Block | undefined {
    const arena = array.length > 0 ? this.#link.arenaOf(array) : undefined;
    const start = array.byteOffset;
    return this.#shareable.find(
      (block) => block.arena === arena && start >= block.offset && start < block.offset + block.bytes,
    );
  }

  #place(arrays: readonly TypedArray[]): { blocks: Block[]; placements: Placement[] } {
    const homes = arrays.map((array) => this.#blockOf(array));
    const use = new Map<Block, number>();
    homes.forEach((home, i) => home && use.set(home, (use.get(home) ?? 0) + alignUp(arrays[i].byteLength)));
    const blocks = [...use]
      .filter(([block, bytes]) => bytes >= MIN_SHARED_FRACTION * block.bytes)
      .map(([block]) => block);
    const indices = homes.map((home) => (home ? blocks.indexOf(home) : -1));
    const copied = arrays.filter((_, i) => indices[i] < 0);
    if (copied.length > 0) blocks.push(this.#allocate(roomFor(copied), blocks[0]?.arena ?? ANY_ARENA));
    let end = 0;
    const placements = arrays.map((array, i) => {
      if (indices[i] >= 0) return { block: indices[i], offset: array.byteOffset - blocks[indices[i]].offset };
      const placement = { block: blocks.length - 1, offset: end };
      this.#link.bytesOf(blocks[placement.block]).set(rawBytes(array), end);
      end += alignUp(array.byteLength);
      return placement;
    });
    return { blocks, placements };
  }
}
