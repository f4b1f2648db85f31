// Small dense factorisations, by ml-matrix.
import { DataError } from '../errors.js';

/** Eigenvalues from the largest down, and their unit eigenvectors one after another. */
export interface Eigenpairs {
  readonly values: Float64Array;
  readonly vectors: Float64Array;
}

/** Flips each vector so that its entry of greatest magnitude is positive, which makes signs reproducible. */
export function fixSigns(vectors: Float64Array, size: number): Float64Array {
  for (let start = 0; start < vectors.length; start += size) {
    let largest = 0;
    // The margin keeps rounding from choosing between entries of equal magnitude.
    for (let i = start; i < start + size; i++)
      if (Math.abs(vectors[i]) > Math.abs(largest) * (1 + 1e-7)) largest = vectors[i];
    if (largest < 0) for (let i = start; i < start + size; i++) vectors[i] = 0 - vectors[i];
  }
  return vectors;
}

/** A power of two near the largest magnitude. Dividing by it is exact, and keeps squares from overflow and underflow. */
export function unitOf(values: Float64Array): number {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest > 0 ? 2 ** Math.min(Math.floor(Math.log2(largest)), 1023) : 1;
}

/** Every eigenpair of a full symmetric matrix. It takes time in the cube of `size`. */
export async function symmetricEigen(matrix: Float64Array, size: number): Promise<Eigenpairs> {
  // The library's iteration does not end on such input.
  if (!matrix.every(Number.isFinite)) throw new DataError('A matrix that holds NaN or Infinity has no eigenvalues.');
  const { EigenvalueDecomposition, Matrix } = await import('ml-matrix');
  const unit = unitOf(matrix);
  const scaled = Matrix.from1DArray(size, size, matrix).div(unit);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scaled, { assumeSymmetric: true });
  const order = Array.from(realEigenvalues.keys()).sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  const vectors = new Float64Array(size * size);
  order.forEach((column, rank) => vectors.set(eigenvectorMatrix.getColumn(column), rank * size));
  return {
    values: Float64Array.from(order, (column) => realEigenvalues[column] * unit),
    vectors: fixSigns(vectors, size),
  };
}
