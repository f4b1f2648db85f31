import { productKernels } from '../generated/product.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { addTransposedRowProduct } from './products.js';
import { denseRows, pointerTo, sparseArguments, type DenseRows, type RowBlock, type SparseRows } from './row-block.js';

/** Not a power of two, which would make the panels compete for the same few lines of cache. */
const CHUNK_ROWS = 118;

/** What to do to the rows before their products are summed. */
export interface GramianOptions {
  /** A weight for each row, none negative. Rows of weight 0 are skipped. */
  readonly weights?: Float64Array;
  /** Subtracted from each row, to keep large means from swamping the sums. Sparse rows then cost as much as dense. */
  readonly shift?: Float64Array;
  /** Columns to put after the rows' own, such as labels or ones. They are not shifted. */
  readonly extra?: readonly Float64Array[];
  /** Called every few milliseconds; it may throw to stop the work. */
  readonly poll?: () => void;
}

/** The sum of w x x' over the rows: a full symmetric matrix of order `size + extra.length`, in `space`. */
export function gramian(space: KernelSpace, rows: RowBlock, options: GramianOptions = {}): Float64Array {
  const order = rows.size + (options.extra?.length ?? 0);
  const sums = space.zeros(Float64Array, order * order);
  space.scope(() => {
    if (rows.type === 'sparse' && !options.shift) addSparse(space, sums, rows, options);
    else addDense(space, sums, rows, options);
  });
  space.kernels(productKernels).mirrorUpper(sums.byteOffset, order);
  return sums;
}

function addDense(space: KernelSpace, sums: Float64Array, rows: RowBlock, options: GramianOptions): void {
  const { weights, extra = [], poll } = options;
  const kernels = space.kernels(productKernels);
  const { length, size } = rows;
  const order = size + extra.length;
  const panels = space.zeros(Float64Array, CHUNK_ROWS * (order + 3)).byteOffset;
  const shift = pointerTo(space, options.shift);
  const columns = extra.map((column) => pointerTo(space, column));
  const roots = space.empty(Float64Array, CHUNK_ROWS);
  const scale = weights ? roots.byteOffset : 0;
  const chunkAt = rows.type === 'dense' ? denseChunks(space, rows) : expandedChunks(space, rows);
  for (let start = 0; start < length; start += CHUNK_ROWS) {
    const count = Math.min(CHUNK_ROWS, length - start);
    if (weights) for (let i = 0; i < count; i++) roots[i] = Math.sqrt(weights[start + i]);
    kernels.packPanels(panels, 0, chunkAt(start, count), size, 1, count, size, shift, scale);
    columns.forEach((column, i) => kernels.packPanels(panels, size + i, column + 8 * start, 1, 1, count, 1, 0, scale));
    kernels.addOuterProducts(sums.byteOffset, panels, order, count);
    poll?.();
  }
}

function denseChunks(space: KernelSpace, rows: DenseRows): (start: number, count: number) => number {
  const first = pointerTo(space, rows.values);
  return (start) => first + 8 * start * rows.size;
}

function expandedChunks(space: KernelSpace, rows: SparseRows): (start: number, count: number) => number {
  const { size, offsets, indices, values } = rows;
  const chunk = space.empty(Float64Array, CHUNK_ROWS * size);
  return (start, count) => {
    chunk.fill(0);
    for (let row = 0; row < count; row++) {
      for (let at = offsets[start + row]; at < offsets[start + row + 1]; at++)
        chunk[row * size + indices[at]] = values[at];
    }
    return chunk.byteOffset;
  };
}

function addSparse(space: KernelSpace, sums: Float64Array, rows: SparseRows, options: GramianOptions): void {
  const { weights, extra = [], poll } = options;
  const { length, size } = rows;
  const order = size + extra.length;
  const [offsets, indices, values] = sparseArguments(space, rows);
  const firstWeight = pointerTo(space, weights);
  const kernels = space.kernels(productKernels);
  for (let start = 0; start < length; start += CHUNK_ROWS) {
    const [count, weight] = [Math.min(CHUNK_ROWS, length - start), firstWeight && firstWeight + 8 * start];
    kernels.addSparseGramian(sums.byteOffset, order, offsets + 4 * start, indices, values, count, weight);
    poll?.();
  }
  extra.forEach((column, i) => {
    const weighted = weights ? column.map((value, row) => value * weights[row]) : column;
    const products = space.zeros(Float64Array, order);
    addTransposedRowProduct(space, products, rows, weighted, 1);
    for (let other = 0; other <= i; other++) {
      addTransposedRowProduct(space, products.subarray(size + other), denseRows(length, 1, extra[other]), weighted, 1);
    }
    for (let row = 0; row <= size + i; row++) sums[row * order + size + i] = products[row];
  });
}
