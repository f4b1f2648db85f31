// The structs in which Spark stores its vectors and matrices. In both, `type` is 0 for sparse and 1 for dense.
import { arrayOf, sameType, structOf, type DataType, type StructType } from './data-type.js';

/** Spark's VectorUDT. A dense vector has null for `size` and `indices`. */
export const VECTOR_STRUCT: StructType = structOf([
  { name: 'type', type: 'integer' },
  { name: 'size', type: 'integer' },
  { name: 'indices', type: arrayOf('integer') },
  { name: 'values', type: arrayOf('double') },
]);

const MATRIX_FIELD_NAMES = 'type,numRows,numCols,colPtrs,rowIndices,values,isTransposed';

/** Whether a type is the struct of a vector. */
export function isVectorStruct(type: DataType): boolean {
  return sameType(type, VECTOR_STRUCT);
}

/** Whether a struct has the fields of Spark's MatrixUDT. */
export function isMatrixStruct({ fields }: StructType): boolean {
  return fields.map((field) => field.name).join() === MATRIX_FIELD_NAMES && fields[0].type === 'integer';
}
