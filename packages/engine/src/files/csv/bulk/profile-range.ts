// The first pass over one range of a file: finds its rows, and tallies what its cells could be.
import type { KernelSpace } from '@kindling/linalg';
import { defineTask, type TaskContext } from '../../../tasks/task.js';
import { ColumnProfile, type ProfileData } from '../../cells/column-profile.js';
import { WHOLE } from '../../cells/plain-cells.js';
import { MAX_RECORD_LENGTH } from '../../limits.js';
import { Block, LINE_FEED, readText, type BulkFile } from './block.js';

/** The rows that start from `start` up to `end`, in bytes. */
export interface ByteRange {
  readonly file: BulkFile;
  readonly start: number;
  readonly end: number;
  /** Whether a row is known to start at `start`. If not, the next line is taken for the start of one. */
  readonly exact: boolean;
}

/** Whole rows of a file, few enough to stay in a core's cache. */
export interface BlockEntry {
  readonly offset: number;
  readonly length: number;
  readonly numRows: number;
}

/** What a range holds. It can be trusted only if it starts where the one before it ends. */
export interface RangeProfile {
  readonly start: number;
  readonly end: number;
  readonly regular: boolean;
  readonly blocks: readonly BlockEntry[];
  readonly profiles: readonly ProfileData[];
}

const LARGE_FILE_BYTES = 2 ** 27;

/** The size of a block. A wide or large file has larger ones, since each column of a block has a fixed cost. */
export function blockBytes({ names, size }: BulkFile): number {
  return Math.max(size >= LARGE_FILE_BYTES ? 2 ** 19 : 2 ** 18, 1024 * names.length);
}

function nextLine(space: KernelSpace, file: BulkFile, from: number): number {
  const step = 2 ** 14;
  for (let offset = from - 1; offset < file.size; offset += step) {
    const at = space.scope(() => readText(space, file, offset, step).indexOf(LINE_FEED));
    if (at >= 0) return Math.min(file.size, offset + at + 1);
  }
  return file.size;
}

/** The next rows, stopping at the first that starts at or after `end` if it can. Undefined if they are irregular. */
function nextBlock(space: KernelSpace, file: BulkFile, offset: number, end: number): Block | undefined {
  for (let length = blockBytes(file), first = true; length <= MAX_RECORD_LENGTH; length *= 2, first = false) {
    const text = readText(space, file, offset, length);
    const stop = first && end - offset <= text.length ? text.indexOf(LINE_FEED, end - offset - 1) : -1;
    const block = new Block(space, file, text.subarray(0, (stop < 0 ? text.lastIndexOf(LINE_FEED) : stop) + 1));
    if (block.numRows < 0) break;
    if (block.length > 0) return block;
    if (!first && offset + length >= file.size) break;
  }
  return undefined;
}

function addBlock(profiles: readonly ColumnProfile[], block: Block, firstRow: number): void {
  profiles.forEach((profile, column) => {
    const cells = profile.isText ? undefined : block.kinds(column);
    if (!cells) return void profile.add(block.strings(column), firstRow);
    const narrow = cells.counts[WHOLE] === 0 || block.narrow(cells);
    profile.addNumbers(cells, narrow, firstRow, (row) => block.numberText(column, row));
  });
}

function profileRange({ file, start: from, end, exact }: ByteRange, _args: null, context: TaskContext): RangeProfile {
  const space = context.workspace();
  const start = exact ? from : nextLine(space, file, from);
  const profiles = file.names.map(() => new ColumnProfile());
  const blocks: BlockEntry[] = [];
  let [offset, rows] = [start, 0];
  while (offset < end) {
    context.checkAborted();
    const entry = space.scope((): BlockEntry | undefined => {
      const block = nextBlock(space, file, offset, end);
      if (block) addBlock(profiles, block, rows);
      return block && { offset, length: Math.min(block.length, file.size - offset), numRows: block.numRows };
    });
    if (!entry) return { start, end: offset, regular: false, blocks: [], profiles: [] };
    blocks.push(entry);
    offset += entry.length;
    rows += entry.numRows;
  }
  return { start, end: offset, regular: true, blocks, profiles: profiles.map((profile) => ({ ...profile })) };
}

/** Profiles one range. */
export const profileRangeTask = defineTask(import.meta.url, 'csv.profileRange', profileRange);
