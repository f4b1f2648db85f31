// The largest eigenpairs of a positive semi-definite operator, by thick-restart Lanczos (Wu and Simon, 2000).
//
// The basis V grows by one product with the operator at a time, and is kept orthogonal in full. When it is full,
// the eigenpairs of H = V'AV give Ritz pairs, and the best become the start of the next basis. One Krylov space
// holds only one vector of a repeated eigenvalue, so once k pairs converge the search starts again from a new
// random vector, and ends when that turns up nothing larger.
import { addProduct, rowMajor } from '../blocks/products.js';
import { DataError } from '../errors.js';
import { productKernels } from '../generated/product.js';
import { Scratch } from '../kernels/scratch.js';
import { PositionalRandom } from '../random.js';
import { fixSigns, symmetricEigen, unitOf, type Eigenpairs } from './eigen.js';

/** Multiplies a symmetric matrix by a vector. */
export type SymmetricOperator = (vector: Float64Array) => Float64Array | Promise<Float64Array>;

const TOLERANCE = 1e-12;
const MAX_RESTARTS = 1000;

class KrylovBasis {
  readonly size: number;
  readonly capacity: number;
  /** The vectors whose products are known. The one after them is the next to multiply. */
  length = 0;
  /** The size of the last product's part outside the basis. */
  remainder = 0;
  // Its own memory, since the thread's scratch cannot be held across an await.
  readonly #memory = new Scratch();
  readonly #random = new PositionalRandom(0);
  readonly #vectors: Float64Array;
  readonly #projection: Float64Array;
  readonly #dots: Float64Array;
  #draws = 0;

  constructor(size: number, capacity: number) {
    this.size = size;
    this.capacity = capacity;
    this.#vectors = this.#memory.empty(Float64Array, (capacity + 1) * size);
    this.#dots = this.#memory.empty(Float64Array, capacity + 1);
    this.#projection = new Float64Array(capacity * capacity);
    this.drawNext();
  }

  /** Copies `count` vectors out. */
  copy(first: number, count: number): Float64Array {
    return this.#vectors.slice(first * this.size, (first + count) * this.size);
  }

  /** Makes the next vector a random one, orthogonal to the rest. */
  drawNext(): void {
    const start = this.length * this.size;
    for (let i = 0; i < this.size; i++) this.#vectors[start + i] = this.#random.uniform(this.#draws++) - 0.5;
    this.#orthonormaliseNext();
  }

  /** Takes in the operator's product with the next vector, divided by `unit`. */
  extend(product: Float64Array, unit: number): void {
    const last = this.length++;
    const start = this.length * this.size;
    for (let i = 0; i < this.size; i++) this.#vectors[start + i] = product[i] / unit;
    const { dots, norm } = this.#orthonormaliseNext();
    dots.forEach(
      (dot, i) => (this.#projection[last * this.capacity + i] = this.#projection[i * this.capacity + last] = dot),
    );
    this.remainder = this.length === this.size ? 0 : norm;
    if (norm === 0 && this.length < this.size) this.drawNext();
  }

  /** The Ritz pairs of a full basis, in its coordinates. */
  ritzPairs(): Promise<Eigenpairs> {
    return symmetricEigen(this.#projection, this.capacity);
  }

  /** Replaces a full basis by its first `count` Ritz vectors. The next vector stays. */
  restart({ values, vectors }: Eigenpairs, count: number): void {
    const { size, capacity } = this;
    this.#memory.scope((memory) => {
      const kept = memory.zeros(Float64Array, count * size);
      addProduct(memory, kept, rowMajor(count, capacity, vectors), rowMajor(capacity, size, this.#vectors));
      this.#vectors.set(kept);
    });
    this.#vectors.copyWithin(count * size, capacity * size);
    this.#projection.fill(0);
    for (let i = 0; i < count; i++) this.#projection[i * capacity + i] = values[i];
    this.length = count;
  }

  // Gram-Schmidt, twice. If the second round still removes much, the vector was in the span, and its norm counts as 0.
  #orthonormaliseNext(): { dots: Float64Array; norm: number } {
    const { multiplyVector, addTransposedProduct } = this.#memory.kernels(productKernels);
    const { size, length } = this;
    const next = this.#vectors.subarray(length * size, (length + 1) * size);
    const [basis, found] = [this.#vectors.byteOffset, this.#dots.byteOffset];
    const dots = new Float64Array(length);
    const removeSpan = (): number => {
      multiplyVector(found, basis, next.byteOffset, length, size);
      addTransposedProduct(next.byteOffset, basis, found, length, size, -1);
      for (let i = 0; i < length; i++) dots[i] += this.#dots[i];
      multiplyVector(found, next.byteOffset, next.byteOffset, 1, size);
      return Math.sqrt(this.#dots[0]);
    };
    const [first, norm] = [removeSpan(), removeSpan()];
    if (!Number.isFinite(norm)) throw new DataError('The values are too large to factorise. Scale them down.');
    if (!(norm > first / 2)) return { dots, norm: 0 };
    for (let i = 0; i < size; i++) next[i] /= norm;
    return { dots, norm };
  }
}

/** The `k` largest eigenpairs of a positive semi-definite operator on vectors of `size`. */
export async function largestEigenpairs(operator: SymmetricOperator, size: number, k: number): Promise<Eigenpairs> {
  const capacity = Math.min(size, Math.max(2 * k + 2, k + 24));
  const basis = new KrylovBasis(size, capacity);
  let settled: Float64Array | undefined;
  // The basis squares each product, so it takes them in a unit that the first one sets.
  let unit = 0;
  for (let round = 0; round < MAX_RESTARTS; round++) {
    while (basis.length < capacity) {
      const product = await operator(basis.copy(basis.length, 1));
      basis.extend(product, (unit ||= unitOf(product)));
    }
    const ritz = await basis.ritzPairs();
    const values = ritz.values.slice(0, k);
    const allowed = TOLERANCE * Math.abs(values[0]);
    const residual = (i: number): number => Math.abs(basis.remainder * ritz.vectors[(i + 1) * capacity - 1]);
    const converged = values.every((_, i) => residual(i) <= allowed);
    const unchanged = settled?.every((value, i) => values[i] - value <= 10 * allowed) ?? false;
    const nextIsSmaller = (): boolean => residual(k) <= Math.max(allowed, (values[k - 1] - ritz.values[k]) / 100);
    if (capacity === size || (converged && unchanged && nextIsSmaller())) {
      basis.restart(ritz, k);
      return { values: values.map((value) => value * unit), vectors: fixSigns(basis.copy(0, k), size) };
    }
    if (converged && !unchanged) {
      settled = values;
      basis.restart(ritz, k);
      basis.drawNext();
    } else {
      basis.restart(ritz, k + Math.floor((capacity - k) / 3));
    }
  }
  throw new DataError(`The ${k} largest singular values are too close to the next ones to separate. Try another k.`);
}
