// The leading eigenpairs of A'A, or of the covariance, of a tall matrix A. For few columns, the executors sum the
// square matrix and one of them factors it. For many, the driver runs Lanczos' method, and each of its products
// A'(Av) is a pass over the rows, so nothing larger than a few vectors is ever made.
import { defineAggregator, defineTask, quote, type Dataset } from '@kindling/engine';
import {
  addArrays,
  addRowProduct,
  addTransposedRowProduct,
  DataError,
  DenseMatrix,
  denseRows,
  DenseVector,
  largestEigenpairs,
  ParamError,
  putRows,
  rowDots,
  sliceRows,
  symmetricEigen,
} from '@kindling/linalg';
import type { Eigenpairs } from '@kindling/linalg';
import type { Instances } from '../prediction/instances.js';
import { columnMoments } from '../statistics/column-sums.js';
import { checkTwoRows, covarianceOf, gramianOf } from '../statistics/covariance.js';
import type { VectorRows } from '../statistics/vector-rows.js';

/** Up to this many columns, the square matrix costs less than the passes of Lanczos' method. */
const MAX_DIRECT_SIZE = 1000;
/** Dense rows are taken this many values at a time, so that the second product finds them in cache. */
const CHUNK_VALUES = 32_768;

/** Directions of greatest variance. */
export interface PrincipalComponents {
  /** A column for each component. */
  readonly pc: DenseMatrix;
  /** Each component's share of the whole variance. */
  readonly explainedVariance: DenseVector;
}

const factorSquare = defineTask(
  import.meta.url,
  'matrices.factorSquare',
  async (matrix: Float64Array, { size, k }: { size: number; k: number }, context): Promise<Eigenpairs> => {
    if (size <= 3 * k + 60) {
      const { values, vectors } = await symmetricEigen(matrix, size);
      return { values: values.slice(0, k), vectors: vectors.slice(0, k * size) };
    }
    const space = context.workspace(matrix);
    const rows = putRows(space, denseRows(size, size, matrix));
    const multiply = (vector: Float64Array): Float64Array => {
      context.checkAborted();
      return space.scope(() => rowDots(space, rows, vector).slice());
    };
    return largestEigenpairs(multiply, size, k);
  },
);

/** The sum of x d over the rows x, and last the sum of d, where d = x.vector - offset. */
const normalProduct = defineAggregator(import.meta.url, 'matrices.normalProduct', {
  add({ features }: Instances, { vector, offset }: { vector: Float64Array; offset: number }, context): Float64Array {
    const space = context.workspace(features.values);
    const [rows, operand, product] = [
      putRows(space, features),
      space.put(vector),
      space.zeros(Float64Array, vector.length + 1),
    ];
    const chunkRows = rows.type === 'dense' ? Math.ceil(CHUNK_VALUES / vector.length) : rows.length;
    for (let start = 0; start < rows.length; start += chunkRows) {
      const chunk = sliceRows(rows, start, Math.min(rows.length, start + chunkRows));
      const dots = rowDots(space, chunk, operand);
      for (let row = 0; row < dots.length; row++) product[vector.length] += dots[row] -= offset;
      addTransposedRowProduct(space, product, chunk, dots, 1);
    }
    return product;
  },
  merge: addArrays,
});

/** The squared norm of each column of A x right. */
const productNorms = defineAggregator(import.meta.url, 'matrices.productNorms', {
  add({ features }: Instances, { right, width }: { right: Float64Array; width: number }, context): Float64Array {
    const space = context.workspace(features.values);
    const [product, squares] = [space.zeros(Float64Array, features.length * width), new Float64Array(width)];
    addRowProduct(space, product, features, right, width);
    for (let at = 0; at < product.length; at += width)
      for (let j = 0; j < width; j++) squares[j] += product[at + j] ** 2;
    return squares;
  },
  merge: addArrays,
});

/** The product of (A - mean)'(A - mean) with a vector. The rows stay as they are, so sparse ones stay sparse. */
async function centredProduct(
  rows: Dataset<Instances>,
  mean: Float64Array,
  vector: Float64Array,
): Promise<Float64Array> {
  const size = mean.length;
  let offset = 0;
  for (let i = 0; i < size; i++) offset += mean[i] * vector[i];
  const product = await rows.treeAggregate(normalProduct, { vector, offset });
  for (let i = 0; i < size; i++) product[i] -= mean[i] * product[size];
  return product.subarray(0, size);
}

function isDirect(size: number, k: number): boolean {
  if (!Number.isInteger(k) || k < 1 || k > size) {
    throw new ParamError(`k must be a whole number from 1 to the number of columns, ${size}, not ${quote(k)}.`);
  }
  return size <= MAX_DIRECT_SIZE || 3 * k > size;
}

async function factorOnExecutor(
  { instances, numFeatures: size }: VectorRows,
  matrix: Float64Array,
  k: number,
): Promise<Eigenpairs> {
  if (!matrix.every(Number.isFinite)) throw new DataError('The values are too large to factorise. Scale them down.');
  return (await instances.parallelize([matrix]).mapPartitions(factorSquare, { size, k }).collect())[0];
}

/** The `k` leading principal components. */
export async function principalComponents(rows: VectorRows, k: number): Promise<PrincipalComponents> {
  const { instances, numFeatures: size, numRows } = rows;
  const direct = isDirect(size, k);
  checkTwoRows(numRows);
  const moments = await instances.treeAggregate(columnMoments, undefined);
  const { values, vectors } = direct
    ? await factorOnExecutor(rows, await covarianceOf(instances, moments), k)
    : await largestEigenpairs((vector) => centredProduct(instances, moments.mean, vector), size, k);
  const total = moments.squares.reduce((sum, squares) => sum + squares, 0) / (direct ? numRows - 1 : 1);
  const shares = values.map((value) => (total > 0 ? Math.max(value, 0) / total : 0));
  return { pc: new DenseMatrix(size, k, vectors), explainedVariance: new DenseVector(shares) };
}

/** Up to `k` leading singular values, leaving out those under `rCond` times the largest, and their right vectors. */
export async function singularPairs(
  rows: VectorRows,
  k: number,
  rCond: number,
): Promise<{ s: DenseVector; V: DenseMatrix }> {
  const { instances, numFeatures: size } = rows;
  const zeros = new Float64Array(size);
  const { vectors } = isDirect(size, k)
    ? await factorOnExecutor(rows, await gramianOf(instances, size), k)
    : await largestEigenpairs((vector) => centredProduct(instances, zeros, vector), size, k);
  // The root of an eigenvalue is noise below 1e-8 of the largest. |Av| is not, so a lack of rank shows.
  const right = new DenseMatrix(size, k, vectors).toDense(true).values;
  const norms = (await instances.treeAggregate(productNorms, { right, width: k })).map(Math.sqrt);
  const order = Array.from(norms.keys()).sort((a, b) => norms[b] - norms[a]);
  const kept = order.filter((j) => norms[j] > 0 && norms[j] >= rCond * norms[order[0]]);
  const V = new DenseMatrix(size, kept.length, new Float64Array(size * kept.length));
  kept.forEach((j, rank) => V.values.set(vectors.subarray(j * size, (j + 1) * size), rank * size));
  return { s: new DenseVector(Float64Array.from(kept, (j) => norms[j])), V };
}
