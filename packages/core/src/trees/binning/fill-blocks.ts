// Each input partition writes its rows, binned, to its own stretch of each block that it overlaps.
import { defineTask, sliceRows, toSparseColumn } from '@kindling/engine';
import type { DenseVectorColumn, Shared, SparseVectorColumn, TaskContext, VectorColumn } from '@kindling/engine';
import { treesKernels } from '@kindling/linalg';
import { binSearchOf } from './bin-search.js';
import { blockArrays, carve, columnStart, piecesOf, type Block, type BlockArrays, type BlockFormat } from './blocks.js';
import { binOf, isWide, numBinsAt, type BinLayout } from './layout.js';
import type { TrainingRows } from './training-rows.js';

/** Raw rows are binned in tiles of about this size, which stay in cache for all their features. */
const TILE_BYTES = 128 * 1024;

/** A value that is not one of its feature's categories. */
export interface BadCategory {
  readonly row: number;
  readonly feature: number;
  readonly value: number;
}

interface FillArgs {
  readonly format: Shared<BlockFormat>;
  readonly blocks: readonly Block[];
  readonly blockRows: number;
  readonly firstRows: readonly number[];
  /** For each partition, where the sparse entries of each of its pieces start. */
  readonly firstEntries: readonly (readonly number[])[];
}

/** The stretch of a block that some rows go to. */
interface Target {
  readonly arrays: BlockArrays;
  readonly blockRows: number;
  readonly firstRow: number;
  readonly firstEntry: number;
}

function columnOf(layout: BinLayout, place: number, target: Target, count: number): Uint8Array | Uint16Array {
  const { buffer, byteOffset } = target.arrays.columns;
  const start = byteOffset + columnStart(layout, place, target.blockRows);
  return isWide(layout, place)
    ? new Uint16Array(buffer, start + 2 * target.firstRow, count)
    : new Uint8Array(buffer, start + target.firstRow, count);
}

function binDense(
  rows: DenseVectorColumn,
  layout: BinLayout,
  target: Target,
  context: TaskContext,
): BadCategory | undefined {
  const space = context.workspace(rows.values);
  const kernels = space.kernels(treesKernels);
  const [values, stride] = [space.put(rows.values).byteOffset, 8 * rows.size];
  const columns = Array.from(layout.features, (_, place) => space.borrow(columnOf(layout, place, target, rows.length)));
  const searches = columns.map((_, place) => binSearchOf(layout, place, space));
  const tileRows = Math.max(512, Math.floor(TILE_BYTES / stride));
  for (let first = 0; first < rows.length; first += tileRows) {
    const count = Math.min(tileRows, rows.length - first);
    for (let place = 0; place < columns.length; place++) {
      const [feature, wide, search] = [layout.features[place], isWide(layout, place), searches[place]];
      const [source, column] = [
        values + first * stride + 8 * feature,
        columns[place].byteOffset + (wide ? 2 : 1) * first,
      ];
      if (layout.numCategories[place] === 0) {
        const { guide, thresholds, low, scale, lastBucket, half } = search;
        const missingBin = numBinsAt(layout, place) - 1;
        kernels.binContinuous(
          source,
          stride,
          count,
          guide,
          low,
          scale,
          lastBucket,
          thresholds,
          half,
          missingBin,
          column,
          wide,
        );
        continue;
      }
      const bad = kernels.binCategorical(source, stride, count, layout.numCategories[place], column, wide);
      if (bad >= 0) return { row: first + bad, feature, value: rows.values[(first + bad) * rows.size + feature] };
    }
    context.checkAborted();
  }
  return undefined;
}

function binSparse(rows: SparseVectorColumn, { layout, sparse }: BlockFormat, target: Target): BadCategory | undefined {
  const places = new Int32Array(layout.numFeatures).fill(-1);
  layout.features.forEach((feature, place) => (places[feature] = place));
  const zeroed = (bin: number, place: number): Uint8Array | Uint16Array =>
    columnOf(layout, place, target, rows.length).fill(bin);
  const columns = sparse ? [] : Array.from(layout.zeroBins, zeroed);
  const { extents, entries } = target.arrays;
  let next = target.firstEntry;
  for (let row = 0; row < rows.length; row++) {
    const start = next;
    for (let at = rows.offsets[row]; at < rows.offsets[row + 1]; at++) {
      const place = places[rows.indices[at]];
      if (place < 0) continue;
      const bin = binOf(layout, place, rows.values[at]);
      if (bin < 0) return { row, feature: rows.indices[at], value: rows.values[at] };
      if (!sparse) columns[place][row] = bin;
      else if (bin !== layout.zeroBins[place]) entries[next++] = layout.starts[place] + bin;
    }
    if (!sparse) continue;
    extents[2 * (target.firstRow + row)] = start;
    extents[2 * (target.firstRow + row) + 1] = next;
  }
  return undefined;
}

/** Bins one partition. It stops at the first value that is not a category, and gives it. */
export const fillBlocks = defineTask(import.meta.url, 'trees.fill', (rows: TrainingRows, args: FillArgs, context) => {
  const format = context.read(args.format);
  const firstRow = args.firstRows[context.partition];
  for (const [i, { block, from, to, count }] of piecesOf(firstRow, rows.features.length, args.blockRows).entries()) {
    const { bytes, numRows, numEntries } = args.blocks[block];
    const arrays = carve(context.read(bytes), blockArrays(format, numRows, numEntries));
    arrays.labels.set(rows.labels.subarray(from, from + count), to);
    if (rows.weights) arrays.weights.set(rows.weights.subarray(from, from + count), to);
    if (rows.heldOut) arrays.heldOut.set(rows.heldOut.subarray(from, from + count), to);
    const features = sliceRows(rows.features, from, from + count) as VectorColumn;
    const target = { arrays, blockRows: numRows, firstRow: to, firstEntry: args.firstEntries[context.partition][i] };
    const bad =
      features.type === 'dense' && !format.sparse
        ? binDense(features, format.layout, target, context)
        : binSparse(toSparseColumn(features), format, target);
    if (bad) return { ...bad, row: firstRow + from + bad.row };
  }
  return undefined;
});

/** Makes a block's row-major copy of its one-byte columns. */
export const copyRowMajor = defineTask(
  import.meta.url,
  'trees.rowMajor',
  (block: Block, shared: Shared<BlockFormat>, context) => {
    const format = context.read(shared);
    const { layout, rowStride } = format;
    const bytes = context.read(block.bytes);
    const { columns, rowMajor } = carve(bytes, blockArrays(format, block.numRows, block.numEntries));
    const kernels = context.workspace(bytes).kernels(treesKernels);
    const tileRows = Math.max(64, Math.floor(TILE_BYTES / 8 / rowStride));
    for (let first = 0; first < block.numRows; first += tileRows) {
      const count = Math.min(tileRows, block.numRows - first);
      for (let i = 0; i < layout.narrow.length; i++) {
        const column = columns.byteOffset + columnStart(layout, layout.narrow[i], block.numRows) + first;
        kernels.spreadColumn(column, count, rowMajor.byteOffset + first * rowStride + i, rowStride);
      }
    }
  },
);
