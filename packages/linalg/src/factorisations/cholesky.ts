import { productKernels } from '../generated/product.js';
import { withScratch } from '../kernels/scratch.js';

/** The factor L of a symmetric positive definite matrix A = L L'. */
export class Cholesky {
  readonly size: number;
  /** L, row after row. */
  readonly lower: Float64Array;

  /** Wraps a factor, such as one that another thread made. */
  constructor(size: number, lower: Float64Array) {
    this.size = size;
    this.lower = lower;
  }

  /**
   * Factors a full symmetric matrix. Gives undefined if it is singular or indefinite: that is, if the columns
   * before some column explain all but `tolerance` of its diagonal entry.
   */
  static factor(matrix: Float64Array, size: number, tolerance = 1e-13): Cholesky | undefined {
    return withScratch((scratch) => {
      const { multiplyVector } = scratch.kernels(productKernels);
      const lower = scratch.zeros(Float64Array, size * size);
      const dot = scratch.empty(Float64Array, 1);
      const rowAt = (row: number): number => lower.byteOffset + 8 * row * size;
      for (let row = 0; row < size; row++) {
        for (let col = 0; col <= row; col++) {
          multiplyVector(dot.byteOffset, rowAt(row), rowAt(col), 1, col);
          const entry = matrix[row * size + col];
          const rest = entry - dot[0];
          if (col === row && !(rest > tolerance * Math.abs(entry))) return undefined;
          lower[row * size + col] = col === row ? Math.sqrt(rest) : rest / lower[col * size + col];
        }
      }
      return new Cholesky(size, lower.slice());
    });
  }

  /** The x for which A x = b. */
  solve(b: Float64Array): Float64Array {
    const [size, lower, x] = [this.size, this.lower, new Float64Array(b)];
    for (let row = 0; row < size; row++) {
      let rest = x[row];
      for (let col = 0; col < row; col++) rest -= lower[row * size + col] * x[col];
      x[row] = rest / lower[row * size + row];
    }
    for (let row = size - 1; row >= 0; row--) {
      const value = (x[row] /= lower[row * size + row]);
      for (let col = 0; col < row; col++) x[col] -= lower[row * size + col] * value;
    }
    return x;
  }

  /** The inverse of A, as a full symmetric matrix. */
  inverse(): Float64Array {
    const { size } = this;
    const inverse = new Float64Array(size * size);
    for (let row = 0; row < size; row++) {
      inverse[row * size + row] = 1;
      inverse.set(this.solve(inverse.subarray(row * size, (row + 1) * size)), row * size);
    }
    return inverse;
  }
}
