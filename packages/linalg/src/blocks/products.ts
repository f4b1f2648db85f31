// Matrix products on the SIMD kernels. Each adds to a row-major `target`, which must live in `space`.
import { productKernels } from '../generated/product.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { sparseArguments, type RowBlock } from './row-block.js';

// One packed piece of the right operand is 128 KiB, which stays in the second-level cache.
const DEPTH = 128;
const WIDTH = 128;

/** A dense operand in either order of storage. A DenseMatrix is one. */
export interface DenseOperand {
  readonly numRows: number;
  readonly numCols: number;
  readonly values: Float64Array;
  /** True if the values run along the rows. */
  readonly isTransposed: boolean;
}

/** Wraps a row-major array as an operand. */
export function rowMajor(numRows: number, numCols: number, values: Float64Array): DenseOperand {
  return { numRows, numCols, values, isTransposed: true };
}

/** Wraps a column-major array as an operand. */
export function columnMajor(numRows: number, numCols: number, values: Float64Array): DenseOperand {
  return { numRows, numCols, values, isTransposed: false };
}

function stridesOf({ numRows, numCols, isTransposed }: DenseOperand): [number, number] {
  return isTransposed ? [numCols, 1] : [1, numRows];
}

/** target += left x right. A row of the result does not depend on the rows around it, to the bit. */
export function addProduct(space: KernelSpace, target: Float64Array, left: DenseOperand, right: DenseOperand): void {
  space.scope(() => {
    const kernels = space.kernels(productKernels);
    const [a, b] = [space.put(left.values).byteOffset, space.put(right.values).byteOffset];
    const [[aRow, aCol], [bRow, bCol]] = [stridesOf(left), stridesOf(right)];
    const { numRows: inner, numCols } = right;
    const panels = space.zeros(Float64Array, Math.min(inner, DEPTH) * Math.min(numCols + 3, WIDTH)).byteOffset;
    for (let from = 0; from < inner; from += DEPTH) {
      const depth = Math.min(DEPTH, inner - from);
      for (let col = 0; col < numCols; col += WIDTH) {
        const width = Math.min(WIDTH, numCols - col);
        kernels.packPanels(panels, 0, b + 8 * (from * bRow + col * bCol), bRow, bCol, depth, width, 0, 0);
        const c = target.byteOffset + 8 * col;
        kernels.multiplyPanels(c, numCols, a + 8 * from * aCol, aRow, aCol, panels, left.numRows, width, depth);
      }
    }
  });
}

/** target[length x width] += rows x right, where `right` is row-major, size x width. */
export function addRowProduct(
  space: KernelSpace,
  target: Float64Array,
  rows: RowBlock,
  right: Float64Array,
  width: number,
): void {
  if (rows.type === 'dense') {
    addProduct(space, target, rowMajor(rows.length, rows.size, rows.values), rowMajor(rows.size, width, right));
    return;
  }
  const { length, size, offsets, indices, values } = rows;
  if (4 * (offsets[length] - offsets[0]) < size) {
    // A few short rows, as in serving: copying `right` into `space` would cost more than the product. The bits are the same.
    for (let row = 0; row < length; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        for (let col = 0; col < width; col++)
          target[row * width + col] += values[at] * right[indices[at] * width + col];
      }
    }
    return;
  }
  space.scope(() => {
    const b = space.put(right).byteOffset;
    space.kernels(productKernels).addSparseProduct(target.byteOffset, ...sparseArguments(space, rows), b, width);
  });
}

/** target[size x width] += rows' x right, where `right` is row-major, length x width. */
export function addTransposedRowProduct(
  space: KernelSpace,
  target: Float64Array,
  rows: RowBlock,
  right: Float64Array,
  width: number,
): void {
  space.scope(() => {
    const kernels = space.kernels(productKernels);
    const { length, size, values } = rows;
    const [c, b] = [target.byteOffset, space.put(right)];
    if (rows.type === 'sparse')
      kernels.addSparseTransposedProduct(c, ...sparseArguments(space, rows), b.byteOffset, width);
    else if (width === 1) kernels.addTransposedProduct(c, space.put(values).byteOffset, b.byteOffset, length, size, 1);
    else addProduct(space, target, columnMajor(size, length, values), rowMajor(length, width, b));
  });
}

/** The product of each row with `vector`, in `space`. */
export function rowDots(space: KernelSpace, rows: RowBlock, vector: Float64Array): Float64Array {
  const dots = space.zeros(Float64Array, rows.length);
  if (rows.type === 'sparse') {
    addRowProduct(space, dots, rows, vector, 1);
  } else {
    const [a, x] = [space.put(rows.values).byteOffset, space.put(vector).byteOffset];
    space.kernels(productKernels).multiplyVector(dots.byteOffset, a, x, rows.length, rows.size);
  }
  return dots;
}
