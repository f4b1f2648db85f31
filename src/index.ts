// The public surface of kindling-ml. Whatever is named here must keep working in every later release.
export {
  DataError,
  DenseMatrix,
  DenseVector,
  KindlingError,
  Matrices,
  Matrix,
  MemoryError,
  ParamError,
  SparseMatrix,
  SparseVector,
  Vector,
  Vectors,
} from '@kindling/linalg';
