import { ParamError } from './errors.js';
import { formatDouble } from './format-double.js';
import { copyNumbers, DenseVector, Vectors, type Vector } from './vectors.js';

/** A matrix of doubles on one thread. Values run down the columns, or along the rows if `isTransposed`. */
export abstract class Matrix {
  readonly numRows: number;
  readonly numCols: number;
  /** The stored values: every one if dense, those at `rowIndices` if sparse. */
  readonly values: Float64Array;
  readonly isTransposed: boolean;

  protected constructor(numRows: number, numCols: number, values: Float64Array, isTransposed: boolean) {
    this.numRows = numRows;
    this.numCols = numCols;
    this.values = values;
    this.isTransposed = isTransposed;
  }

  /** The value in a row and column. */
  abstract get(row: number, col: number): number;

  /** Visits each stored value, in the order of storage. */
  abstract forEachActive(visit: (row: number, col: number, value: number) => void): void;

  /** The transpose, which shares this matrix's arrays. */
  abstract transpose(): Matrix;

  /** Every value, column after column, as a plain array. */
  toArray(): number[] {
    return Array.from(this.toDense(false).values);
  }

  /** Every value, as an array for each row. */
  toRows(): number[][] {
    const { values, numRows, numCols } = this.toDense(true);
    return Array.from({ length: numRows }, (_, row) => Array.from(values.subarray(row * numCols, (row + 1) * numCols)));
  }

  /** The same values, stored densely: row after row if `rowMajor`. */
  toDense(rowMajor = this.isTransposed): DenseMatrix {
    const { numRows, numCols } = this;
    const values = new Float64Array(numRows * numCols);
    this.forEachActive((row, col, value) => (values[rowMajor ? row * numCols + col : col * numRows + row] = value));
    return new DenseMatrix(numRows, numCols, values, rowMajor);
  }

  /** The same values without the zeros: compressed rows if `rowMajor`, else compressed columns. */
  toSparse(rowMajor = this.isTransposed): SparseMatrix {
    const starts = new Int32Array((rowMajor ? this.numRows : this.numCols) + 1);
    this.forEachActive((row, col, value) => {
      if (value !== 0) starts[(rowMajor ? row : col) + 1]++;
    });
    for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
    const next = starts.slice();
    const indices = new Int32Array(starts[starts.length - 1]);
    const values = new Float64Array(indices.length);
    this.forEachActive((row, col, value) => {
      if (value === 0) return;
      const at = next[rowMajor ? row : col]++;
      indices[at] = rowMajor ? col : row;
      values[at] = value;
    });
    return new SparseMatrix(this.numRows, this.numCols, starts, indices, values, rowMajor);
  }

  /** Whichever of the dense and sparse forms is smaller, in the same order of storage. */
  compressed(): Matrix {
    const sparseBytes = 12 * this.numNonzeros + 4 * (this.isTransposed ? this.numRows : this.numCols) + 28;
    return sparseBytes <= 8 * this.numRows * this.numCols ? this.toSparse() : this.toDense();
  }

  /** How many values are not zero. */
  get numNonzeros(): number {
    return new DenseVector(this.values).numNonzeros;
  }

  /** The product with a vector or a matrix. */
  multiply(other: Vector): DenseVector;
  multiply(other: Matrix): DenseMatrix;
  multiply(other: Vector | Matrix): DenseVector | DenseMatrix {
    if (!(other instanceof Matrix)) {
      return new DenseVector(this.multiply(new DenseMatrix(other.size, 1, other.toDense().values)).values);
    }
    if (other.numRows !== this.numCols) {
      throw new ParamError(
        `A ${shapeOf(this)} matrix cannot multiply a ${shapeOf(other)} one, which needs ${this.numCols} rows.`,
      );
    }
    const { numCols: width, values: right } = other.toDense(true);
    const product = new Float64Array(this.numRows * width);
    this.forEachActive((row, inner, value) => {
      for (let col = 0; col < width; col++) product[row * width + col] += value * right[inner * width + col];
    });
    return new DenseMatrix(this.numRows, width, product, true).toDense(false);
  }

  /** Whether the shape and values are the same, however they are stored. */
  equals(other: Matrix): boolean {
    if (shapeOf(this) !== shapeOf(other)) return false;
    const [left, right] = [this.toSparse(false), other.toSparse(false)];
    return (
      left.colPtrs.every((start, i) => start === right.colPtrs[i]) &&
      left.rowIndices.every((row, i) => row === right.rowIndices[i] && Object.is(left.values[i], right.values[i]))
    );
  }

  /** A line for each row, in aligned columns. A large matrix shows only its top left corner. */
  toString(): string {
    const [rows, cols] = [Math.min(this.numRows, 50), Math.min(this.numCols, 20)];
    const cells = Array.from({ length: rows }, (_, row) =>
      Array.from({ length: cols }, (_, col) => formatDouble(this.get(row, col))),
    );
    const widths = Array.from({ length: cols }, (_, col) => Math.max(...cells.map((row) => row[col].length)));
    const lines = cells.map((row) => row.map((cell, col) => cell.padEnd(widths[col])).join('  '));
    if (rows < this.numRows || cols < this.numCols) lines.push(`... (${shapeOf(this)} in all)`);
    return lines.map((line) => line.trimEnd()).join('\n');
  }

  toJSON(): number[][] {
    return this.toRows();
  }

  /** @internal */
  protected checkPosition(row: number, col: number): void {
    if (!isBelow(row, this.numRows) || !isBelow(col, this.numCols)) {
      throw new ParamError(`Position (${row}, ${col}) is outside a ${shapeOf(this)} matrix.`);
    }
  }
}

/** A matrix that stores every value. */
export class DenseMatrix extends Matrix {
  /** Wraps `values` without copying. `Matrices.dense` checks and copies. */
  constructor(numRows: number, numCols: number, values: Float64Array, isTransposed = false) {
    super(numRows, numCols, values, isTransposed);
  }

  get(row: number, col: number): number {
    this.checkPosition(row, col);
    return this.values[this.isTransposed ? row * this.numCols + col : col * this.numRows + row];
  }

  forEachActive(visit: (row: number, col: number, value: number) => void): void {
    const { numRows, numCols, values } = this;
    let at = 0;
    if (this.isTransposed) {
      for (let row = 0; row < numRows; row++) for (let col = 0; col < numCols; col++) visit(row, col, values[at++]);
    } else {
      for (let col = 0; col < numCols; col++) for (let row = 0; row < numRows; row++) visit(row, col, values[at++]);
    }
  }

  transpose(): DenseMatrix {
    return new DenseMatrix(this.numCols, this.numRows, this.values, !this.isTransposed);
  }

  override toDense(rowMajor = this.isTransposed): DenseMatrix {
    return rowMajor === this.isTransposed ? this : super.toDense(rowMajor);
  }
}

/** A matrix of compressed columns. If `isTransposed`, `colPtrs` marks rows and `rowIndices` holds columns. */
export class SparseMatrix extends Matrix {
  readonly colPtrs: Int32Array;
  readonly rowIndices: Int32Array;

  /** Wraps the arrays without copying. `Matrices.sparse` checks and copies. */
  constructor(
    numRows: number,
    numCols: number,
    colPtrs: Int32Array,
    rowIndices: Int32Array,
    values: Float64Array,
    isTransposed = false,
  ) {
    super(numRows, numCols, values, isTransposed);
    this.colPtrs = colPtrs;
    this.rowIndices = rowIndices;
  }

  get(row: number, col: number): number {
    this.checkPosition(row, col);
    const [major, minor] = this.isTransposed ? [row, col] : [col, row];
    let [low, high] = [this.colPtrs[major], this.colPtrs[major + 1]];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.rowIndices[middle] === minor) return this.values[middle];
      if (this.rowIndices[middle] < minor) low = middle + 1;
      else high = middle;
    }
    return 0;
  }

  forEachActive(visit: (row: number, col: number, value: number) => void): void {
    const { colPtrs, rowIndices, values } = this;
    for (let major = 0; major + 1 < colPtrs.length; major++) {
      for (let at = colPtrs[major]; at < colPtrs[major + 1]; at++) {
        if (this.isTransposed) visit(major, rowIndices[at], values[at]);
        else visit(rowIndices[at], major, values[at]);
      }
    }
  }

  transpose(): SparseMatrix {
    return new SparseMatrix(this.numCols, this.numRows, this.colPtrs, this.rowIndices, this.values, !this.isTransposed);
  }
}

function shapeOf(matrix: Matrix): string {
  return `${matrix.numRows} x ${matrix.numCols}`;
}

function isBelow(index: number, count: number): boolean {
  return Number.isInteger(index) && index >= 0 && index < count;
}

function checkShape(numRows: number, numCols: number): void {
  if (!isBelow(numRows, 2 ** 31) || !isBelow(numCols, 2 ** 31)) {
    throw new ParamError(`A matrix's shape must be whole numbers from 0 to 2^31 - 1, not ${numRows} x ${numCols}.`);
  }
}

/** Makes matrices. */
export const Matrices = {
  /** A dense matrix whose values run down the columns, or along the rows if `isTransposed`. */
  dense(numRows: number, numCols: number, values: ArrayLike<number>, isTransposed = false): DenseMatrix {
    checkShape(numRows, numCols);
    const copy = copyNumbers(values, "A matrix's values");
    if (copy.length !== numRows * numCols) {
      throw new ParamError(`A ${numRows} x ${numCols} matrix needs ${numRows * numCols} values, not ${copy.length}.`);
    }
    return new DenseMatrix(numRows, numCols, copy, isTransposed);
  },

  /** A dense matrix with these rows. */
  fromRows(rows: readonly ArrayLike<number>[]): DenseMatrix {
    const copies = rows.map((row) => copyNumbers(row, "A matrix's row"));
    const numCols = copies[0]?.length ?? 0;
    const values = new Float64Array(rows.length * numCols);
    copies.forEach((row, i) => {
      if (row.length !== numCols) throw new ParamError(`Row ${i} has ${row.length} values, but row 0 has ${numCols}.`);
      values.set(row, i * numCols);
    });
    return new DenseMatrix(rows.length, numCols, values, true).toDense(false);
  },

  /** A sparse matrix. Column j holds the entries from `colPtrs[j]` up to `colPtrs[j + 1]`, in any order of rows. */
  sparse(
    numRows: number,
    numCols: number,
    colPtrs: ArrayLike<number>,
    rowIndices: ArrayLike<number>,
    values: ArrayLike<number>,
    isTransposed = false,
  ): SparseMatrix {
    if (isTransposed) return Matrices.sparse(numCols, numRows, colPtrs, rowIndices, values).transpose();
    checkShape(numRows, numCols);
    const starts = copyNumbers(colPtrs, 'colPtrs');
    const [rows, numbers] = [copyNumbers(rowIndices, 'rowIndices'), copyNumbers(values, "A matrix's values")];
    if (rows.length !== numbers.length) {
      throw new ParamError(`A sparse matrix has ${rows.length} rowIndices but ${numbers.length} values.`);
    }
    const rises = starts.every(
      (start, i) => Number.isInteger(start) && (i === 0 ? start === 0 : start >= starts[i - 1]),
    );
    if (starts.length !== numCols + 1 || !rises || starts[numCols] !== rows.length) {
      throw new ParamError(`colPtrs must be ${numCols + 1} whole numbers that rise from 0 to ${rows.length}.`);
    }
    const sortedRows = new Int32Array(rows.length);
    for (let col = 0; col < numCols; col++) {
      const [start, end] = [starts[col], starts[col + 1]];
      if (start === end) continue;
      const column = Vectors.sparse(numRows, rows.subarray(start, end), numbers.subarray(start, end));
      sortedRows.set(column.indices, start);
      numbers.set(column.values, start);
    }
    return new SparseMatrix(numRows, numCols, Int32Array.from(starts), sortedRows, numbers);
  },

  /** A dense matrix of zeros. */
  zeros(numRows: number, numCols: number): DenseMatrix {
    checkShape(numRows, numCols);
    return new DenseMatrix(numRows, numCols, new Float64Array(numRows * numCols));
  },

  /** A dense square matrix with these values on its diagonal. */
  diag(diagonal: Vector): DenseMatrix {
    const matrix = Matrices.zeros(diagonal.size, diagonal.size);
    diagonal.forEachActive((index, value) => (matrix.values[index * (diagonal.size + 1)] = value));
    return matrix;
  },

  /** The dense identity matrix. */
  eye(size: number): DenseMatrix {
    checkShape(size, size);
    return Matrices.diag(new DenseVector(new Float64Array(size).fill(1)));
  },
};
