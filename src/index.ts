// The public surface of kindling-ml. Whatever is named here must keep working in every later release.
export {
  DataError,
  DenseVector,
  KindlingError,
  MemoryError,
  ParamError,
  SparseVector,
  Vector,
  Vectors,
} from '@kindling/linalg';
