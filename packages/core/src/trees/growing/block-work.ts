import type { TaskContext, Workspace } from '@kindling/engine';
import { baseKernels, treesKernels, type TreesKernels } from '@kindling/linalg';
import { blockArrays, carve, columnStart, type BlockArrays } from '../binning/blocks.js';
import { isWide, numBinsAt } from '../binning/layout.js';
import { blockState, rowListAt, type BlockState, type GrowerArgs, type GrowerBlock, type GrowthPlan } from './plan.js';
import { writeSides, type BinRule } from './split.js';

/** Rows are scanned in tiles, so that what is gathered for a tile stays in cache for all its features. */
const TILE_ROWS = 4096;
const TILE_BYTES = 256 * 1024;
/** As in the kernels. */
const PADDED_BYTES = 4160;
const PACKER_BYTES = 512;

/** What one task does with one block: it splits the rows of nodes, and scans them into partial histograms. */
export class BlockWork {
  readonly plan: GrowthPlan;
  readonly numRows: number;
  readonly firstRow: number;
  readonly data: BlockArrays;
  readonly state: BlockState;
  readonly space: Workspace;
  readonly kernels: TreesKernels;
  readonly #context: TaskContext;
  readonly #partials: Float64Array;
  readonly #sides: Uint8Array;
  readonly #columnTable: Uint32Array;
  readonly #tileRows: number;
  // The rest are addresses.
  readonly #starts: number;
  readonly #narrow: number;
  readonly #spare: number;
  readonly #packers: number;
  readonly #expanded: number;
  readonly #tilePairs: number;
  readonly #tileShifts: number;
  readonly #tileBins: number;
  readonly #padded: readonly number[];

  constructor(block: GrowerBlock, args: GrowerArgs, context: TaskContext) {
    const plan = (this.plan = context.read(args.plan));
    const { layout, rowStride } = plan;
    const bytes = context.read(block.bytes);
    const space = (this.space = context.workspace(bytes));
    const room = plan.partialsPerBlock * plan.histogramLength;
    const scratch = (count: number): number => space.empty(Uint8Array, count).byteOffset;
    this.#context = context;
    this.numRows = block.numRows;
    this.firstRow = block.firstRow;
    this.kernels = space.kernels(treesKernels);
    this.data = carve(bytes, blockArrays(plan, block.numRows, block.numEntries));
    this.state = carve(space.borrow(context.read(block.state)), blockState(plan, block.numRows));
    this.#partials = space.borrow(
      context
        .read(args.cells)
        .subarray(context.partition * room)
        .subarray(0, room),
    );
    this.#sides = space.empty(Uint8Array, plan.maxBins);
    this.#columnTable = space.empty(Uint32Array, plan.sparse ? 0 : 2 * layout.narrow.length);
    this.#tileRows = Math.min(TILE_ROWS, Math.max(512, Math.floor(TILE_BYTES / (rowStride || 1))));
    this.#starts = space.put(layout.starts).byteOffset;
    this.#narrow = space.put(layout.narrow).byteOffset;
    this.#spare = scratch(4 * block.numRows);
    this.#packers = scratch(PACKER_BYTES);
    this.kernels.writePackers(this.#packers);
    this.#expanded = plan.sparse ? scratch(2 * block.numRows) : 0;
    this.#tilePairs = scratch(16 * this.#tileRows);
    this.#tileShifts = plan.criterion.numClasses > 2 ? scratch(4 * this.#tileRows) : 0;
    this.#tileBins = scratch(Math.max(rowStride, 4) * this.#tileRows);
    const paddedBytes = rowStride > 0 ? layout.narrow.length * PADDED_BYTES : 0;
    this.#padded = this.state.pairs.map(() => space.zeros(Uint8Array, paddedBytes).byteOffset);
  }

  /** Moves a node's rows to the next depth's list, those of its left child first. Gives the number of those. */
  split(rule: BinRule, depth: number, start: number, count: number): number {
    const rows = this.#rows(depth, start);
    const [column, wide] = this.#prepare(rule, rows, count);
    const target = this.#rows(depth + 1, start);
    return this.kernels.splitRows(
      rows,
      count,
      column,
      wide,
      this.#sides.byteOffset,
      this.#packers,
      target,
      this.#spare,
    );
  }

  /** Notes the leaf of a node's rows in `leaves`: `leaf`, or the next for the rows that `rule` sends right. */
  markLeaves(
    rule: BinRule | undefined,
    depth: number,
    start: number,
    count: number,
    leaf: number,
    leaves: Uint32Array,
  ): void {
    const rows = this.#rows(depth, start);
    const [column, wide] = rule ? this.#prepare(rule, rows, count) : [0, false];
    this.kernels.markLeaves(rows, count, column, wide, this.#sides.byteOffset, leaf, leaves.byteOffset);
  }

  /** Writes the histogram of a node's rows to a partial. With `places`, it holds only those, one after another. */
  scan(partial: number, places: readonly number[] | undefined, depth: number, start: number, count: number): void {
    const { layout, criterion } = this.plan;
    const { kernels } = this;
    const histogram = this.#partials.byteOffset + 8 * partial * this.plan.histogramLength;
    const cellBytes = 8 * criterion.width;
    const rowStride = places ? 0 : this.plan.rowStride;
    if (rowStride === 0 || layout.wide.length > 0) {
      const numCells = places?.reduce((sum, place) => sum + numBinsAt(layout, place), 0) ?? layout.edges.length;
      this.space.kernels(baseKernels).zero(histogram, numCells * cellBytes);
    }
    for (let done = 0; done < count; done += this.#tileRows) {
      const [rows, size] = [this.#rows(depth, start + done), Math.min(this.#tileRows, count - done)];
      let bins = this.data.rowMajor.byteOffset;
      if (depth === 0 && count === this.numRows) bins += done * rowStride;
      else if (rowStride > 0) kernels.gatherRows(bins, rowStride, rows, size, (bins = this.#tileBins));
      for (let pass = 0; pass < this.#padded.length; pass++) {
        const shifts = this.#gather(pass, rows, size);
        const cells = histogram + pass * (cellBytes - 16);
        if (rowStride > 0)
          kernels.addRows(this.#padded[pass], bins, rowStride, layout.narrow.length, this.#tilePairs, size);
        this.#addColumns(cells, places, rows, size, shifts);
      }
      this.#context.checkAborted();
    }
    for (let pass = 0; rowStride > 0 && pass < this.#padded.length; pass++) {
      const cells = histogram + pass * (cellBytes - 16);
      kernels.flushPadded(this.#padded[pass], this.#narrow, layout.narrow.length, this.#starts, cells, cellBytes);
    }
  }

  /** The sums of the root's `count` rows, once they have been scanned into partial 0. */
  rootSums(places: readonly number[] | undefined, count: number): number[] {
    const { layout, criterion, sparse } = this.plan;
    const { width } = criterion;
    const sums = this.space.zeros(Float64Array, width);
    const place = places ? places.at(0) : 0;
    if (!sparse && place !== undefined && place < layout.features.length) {
      for (let at = 0; at < numBinsAt(layout, place) * width; at++) sums[at % width] += this.#partials[at];
      return Array.from(sums);
    }
    // No feature's cells hold every row, so add the rows to a histogram whose cells are all the same one.
    for (let done = 0; done < count; done += this.#tileRows) {
      const [rows, size] = [this.#rows(0, done), Math.min(this.#tileRows, count - done)];
      for (let pass = 0; pass < this.#padded.length; pass++) {
        const [cell, shifts] = [sums.byteOffset + pass * (8 * width - 16), this.#gather(pass, rows, size)];
        this.kernels.addColumn(cell, 0, this.#spare, false, rows, size, this.#tilePairs, shifts);
      }
    }
    return Array.from(sums);
  }

  #rows(depth: number, start: number): number {
    return rowListAt(this.state, depth).byteOffset + 4 * start;
  }

  #column(place: number): number {
    return this.data.columns.byteOffset + columnStart(this.plan.layout, place, this.numRows);
  }

  /** Writes the sides of a rule, and gives the column that it tests and whether that is wide. */
  #prepare(rule: BinRule, rows: number, count: number): [number, boolean] {
    const { layout, sparse } = this.plan;
    const { place } = rule;
    writeSides(layout, rule, this.#sides);
    if (!sparse) return [this.#column(place), isWide(layout, place)];
    const [extents, entries] = [this.data.extents.byteOffset, this.data.entries.byteOffset];
    const [first, end] = [layout.starts[place], layout.starts[place + 1]];
    this.kernels.expandSparseColumn(extents, entries, rows, count, first, end, layout.zeroBins[place], this.#expanded);
    return [this.#expanded, true];
  }

  /** Gathers a tile's pairs, and gives the address of their shifts within a cell, if they have any. */
  #gather(pass: number, rows: number, size: number): number {
    this.kernels.gatherPairs(this.state.pairs[pass].byteOffset, this.plan.floatPairs, rows, size, this.#tilePairs);
    if (pass > 0 || this.#tileShifts === 0) return 0;
    this.kernels.gatherShifts(this.data.labels.byteOffset, rows, size, this.#tileShifts);
    return this.#tileShifts;
  }

  /** Adds a tile for the features that the row-major copy does not cover. */
  #addColumns(cells: number, drawn: readonly number[] | undefined, rows: number, size: number, shifts: number): void {
    const { layout, criterion, sparse, rowStride } = this.plan;
    const [cellBytes, pairs] = [8 * criterion.width, this.#tilePairs];
    if (sparse) {
      const [extents, entries] = [this.data.extents.byteOffset, this.data.entries.byteOffset];
      return this.kernels.addSparseRows(cells, cellBytes, extents, entries, rows, size, pairs, shifts);
    }
    const places = drawn ?? (rowStride > 0 ? layout.wide : undefined);
    const count = (places ?? layout.features).length;
    const table = this.#columnTable;
    let numNarrow = 0;
    for (let i = 0, next = 0; i < count; i++) {
      const place = places ? places[i] : i;
      const first = cells + (drawn ? next : layout.starts[place]) * cellBytes;
      next += numBinsAt(layout, place);
      if (isWide(layout, place)) {
        this.kernels.addColumn(first, cellBytes, this.#column(place), true, rows, size, pairs, shifts);
      } else {
        table[2 * numNarrow] = this.#column(place);
        table[2 * numNarrow++ + 1] = first;
      }
    }
    this.kernels.addColumns(table.byteOffset, numNarrow, cellBytes, rows, size, pairs, shifts, this.#tileBins);
  }
}
