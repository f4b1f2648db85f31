// Reads large, tidy files on the executors, in two passes over the text and with none of it kept.
// The first profiles ranges of bytes, and notes where their rows lie. Each action then parses exact runs of rows.
// At anything irregular it gives up, and the careful scan, which counts lines, takes over.
import { CellProfiles, type PlannedColumns } from '../../cells/cell-profiles.js';
import { cutIntoPartitions } from '../../cut-into-partitions.js';
import type { Executors, FileTable, ReadRequest } from '../../file-table.js';
import { checkUnchanged, type InputFile } from '../../input/input-file.js';
import type { CsvFile } from '../careful-scan.js';
import type { BulkFile } from './block.js';
import { blockBytes, profileRangeTask, type BlockEntry, type ByteRange } from './profile-range.js';
import { checkRowsTask, readRowsTask, type Piece, type ReadArgs } from './read-rows.js';
import { bulkFileOf } from './suitability.js';

/** Below this, starting the executors costs more than it saves. */
const MIN_BULK_BYTES = 2 ** 18;
const BLOCKS_IN_RANGE = 16;
/** Profiles are merged between rounds of this many ranges, which keeps each of the driver's turns short. */
const COLUMNS_IN_ROUND = 4000;
const MIN_RANGES_IN_ROUND = 8;
const ROWS_IN_SCAN = 16_384;

function rangesOf(file: BulkFile, dataStart: number): ByteRange[] {
  const step = BLOCKS_IN_RANGE * blockBytes(file);
  return Array.from({ length: Math.ceil((file.size - dataStart) / step) }, (_, i) => {
    const start = dataStart + i * step;
    return { file, start, end: Math.min(start + step, file.size), exact: i === 0 };
  });
}

/** Files whose rows have been found and profiled. */
export class BulkTable {
  readonly cells = new CellProfiles();
  readonly #blocks = new Map<InputFile, Piece[]>();
  readonly #files: BulkFile[] = [];
  /** The unpacked copy of each gzipped file, which lasts only while it is referred to, or else the file itself. */
  readonly #plain = new Map<InputFile, InputFile>();
  readonly #options: ReadRequest;
  readonly #executors: Executors;

  private constructor(options: ReadRequest, executors: Executors) {
    [this.#options, this.#executors] = [options, executors];
  }

  /** Makes the first pass. Undefined if the files are small or irregular. */
  static async profile(
    inspected: ReadonlyMap<InputFile, CsvFile>,
    options: ReadRequest,
  ): Promise<BulkTable | undefined> {
    const bytes = [...inspected.values()].reduce((total, { file }) => total + file.size, 0);
    if (!options.executors || bytes < MIN_BULK_BYTES) return undefined;
    const table = new BulkTable(options, options.executors);
    const ranges: [InputFile, number, ByteRange][] = [];
    for (const [input, csv] of inspected) {
      const found = await bulkFileOf(csv, options);
      if (!found) return undefined;
      const index = table.#files.push(found.file) - 1;
      table.#blocks.set(input, []);
      table.#plain.set(input, csv.file);
      for (const range of rangesOf(found.file, found.dataStart)) ranges.push([input, index, range]);
    }
    return (await table.#profileRanges(ranges)) ? table : undefined;
  }

  async #profileRanges(ranges: readonly [InputFile, number, ByteRange][]): Promise<boolean> {
    const round = Math.max(MIN_RANGES_IN_ROUND, Math.floor(COLUMNS_IN_ROUND / this.#files[0].names.length));
    let previousEnd = 0;
    for (let first = 0; first < ranges.length; first += round) {
      const some = ranges.slice(first, first + round);
      const guesses = await this.#executors(
        profileRangeTask,
        some.map(([, , range]) => range),
        null,
        this.#options.signal,
      );
      for (const [i, [input, index, range]] of some.entries()) {
        let found = guesses[i];
        // The range took a line end inside quotes for the end of a row.
        if (!range.exact && found.start !== previousEnd) {
          const again = { ...range, start: previousEnd, exact: true };
          [found] = await this.#executors(profileRangeTask, [again], null, this.#options.signal);
        }
        if (!found.regular) return false;
        previousEnd = found.end;
        found.profiles.forEach((data, at) => this.cells.of(range.file.names[at]).merge(data, this.cells.numRows));
        this.#addBlocks(input, index, found.blocks);
      }
    }
    return true;
  }

  #addBlocks(input: InputFile, file: number, blocks: readonly BlockEntry[]): void {
    for (const block of blocks) {
      this.#blocks.get(input)!.push({ ...block, file, skip: 0, end: block.numRows });
      this.cells.numRows += block.numRows;
    }
  }

  /** The files' rows, in runs of exactly `batchRows` but for the last. */
  #partitions(files: Iterable<InputFile>, batchRows: number): Piece[][] {
    return cutIntoPartitions(
      [...files].flatMap((file) => this.#blocks.get(file) ?? []),
      batchRows,
    );
  }

  /** The table with these types. Undefined if a cell does not fit a type that the user gave. */
  async typed({ fields, plans, checked, settings }: PlannedColumns): Promise<FileTable | undefined> {
    const { timeZone, signal } = this.#options;
    const argsFor = (names: readonly string[]): ReadArgs => ({
      files: this.#files,
      names,
      plans: names.map((name) => plans.get(name)!),
      timeZone,
    });
    if (checked.length > 0) {
      const partitions = this.#partitions(this.#blocks.keys(), ROWS_IN_SCAN);
      if ((await this.#executors(checkRowsTask, partitions, argsFor(checked), signal)).includes(false))
        return undefined;
    }
    const split = async (files: readonly InputFile[], batchRows: number): Promise<Piece[][]> => {
      for (const file of files) await checkUnchanged(this.#plain.get(file) ?? file);
      return this.#partitions(files, batchRows);
    };
    const executors = this.#executors;
    return {
      fields,
      numRows: this.cells.numRows,
      settings,
      split: async (files, { columns, batchRows }) => ({
        task: readRowsTask,
        items: await split(files, batchRows),
        args: argsFor(columns),
      }),
      async *scan(files, request) {
        for (const pieces of await split(files, Math.min(ROWS_IN_SCAN, request.limit || Infinity))) {
          yield* await executors(readRowsTask, [pieces], argsFor(request.columns), request.signal);
        }
      },
    };
  }
}
