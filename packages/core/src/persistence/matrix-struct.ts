// Matrices in saved data, where they are structs of Spark's MatrixUDT.
import { arrayOf, structOf, type StructType } from '@kindling/engine';
import { Matrices, SparseMatrix, type Matrix } from '@kindling/linalg';

/** The type of a matrix column. */
export const MATRIX_STRUCT: StructType = structOf([
  { name: 'type', type: 'integer' },
  { name: 'numRows', type: 'integer' },
  { name: 'numCols', type: 'integer' },
  { name: 'colPtrs', type: arrayOf('integer') },
  { name: 'rowIndices', type: arrayOf('integer') },
  { name: 'values', type: arrayOf('double') },
  { name: 'isTransposed', type: 'boolean' },
]);

/** A matrix as a cell of such a column. */
export interface MatrixStruct {
  readonly type: number;
  readonly numRows: number;
  readonly numCols: number;
  readonly colPtrs: readonly number[] | null;
  readonly rowIndices: readonly number[] | null;
  readonly values: ArrayLike<number>;
  readonly isTransposed: boolean;
}

/** The cell that holds a matrix, in the layout that it has. */
export function matrixToStruct(matrix: Matrix): MatrixStruct {
  const { numRows, numCols, values, isTransposed } = matrix;
  const sparse = matrix instanceof SparseMatrix;
  const [colPtrs, rowIndices] = sparse ? [Array.from(matrix.colPtrs), Array.from(matrix.rowIndices)] : [null, null];
  return { type: sparse ? 0 : 1, numRows, numCols, colPtrs, rowIndices, values, isTransposed };
}

/** The matrix in a cell, checked. */
export function matrixFromStruct(cell: MatrixStruct): Matrix {
  const { numRows, numCols, colPtrs, rowIndices, values, isTransposed } = cell;
  return cell.type === 0
    ? Matrices.sparse(numRows, numCols, colPtrs ?? [], rowIndices ?? [], values, isTransposed)
    : Matrices.dense(numRows, numCols, values, isTransposed);
}
