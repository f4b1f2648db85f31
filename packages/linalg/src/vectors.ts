import { ParamError } from './errors.js';
import { formatDouble } from './format-double.js';

/** A vector of doubles, dense or sparse. */
export abstract class Vector {
  abstract readonly size: number;
  /** The stored values: every one if dense, those at `indices` if sparse. */
  abstract readonly values: Float64Array;

  /** The value at an index. */
  abstract get(index: number): number;

  /** Visits each stored value in index order. */
  abstract forEachActive(visit: (index: number, value: number) => void): void;

  /** Every value, zeros included, as a plain array. */
  toArray(): number[] {
    return Array.from(this.toDense().values);
  }

  /** The same values, stored densely. */
  toDense(): DenseVector {
    const values = new Float64Array(this.size);
    this.forEachActive((index, value) => (values[index] = value));
    return new DenseVector(values);
  }

  /** The same values, without the zeros. */
  toSparse(): SparseVector {
    const indices = new Int32Array(this.numNonzeros);
    const values = new Float64Array(indices.length);
    let count = 0;
    this.forEachActive((index, value) => {
      if (value === 0) return;
      indices[count] = index;
      values[count++] = value;
    });
    return new SparseVector(this.size, indices, values);
  }

  /** Whichever of the dense and sparse forms is smaller. */
  compressed(): Vector {
    return 1.5 * (this.numNonzeros + 1) < this.size ? this.toSparse() : this.toDense();
  }

  /** How many values are not zero. */
  get numNonzeros(): number {
    let count = 0;
    for (let i = 0; i < this.values.length; i++) if (this.values[i] !== 0) count++;
    return count;
  }

  /** The inner product with a vector of the same size. */
  dot(other: Vector): number {
    checkSameSize(this, other);
    let sum = 0;
    this.forEachActive((index, value) => (sum += value * other.get(index)));
    return sum;
  }

  /** The index of the first largest value, or -1 if the vector is empty. */
  argmax(): number {
    const { values } = this.toDense();
    let best = Math.min(0, values.length - 1);
    for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
    return best;
  }

  /** Whether the values are the same, however they are stored. */
  equals(other: Vector): boolean {
    if (this.size !== other.size) return false;
    const [left, right] = [this.toSparse(), other.toSparse()];
    return (
      left.indices.length === right.indices.length &&
      left.indices.every((index, i) => index === right.indices[i] && Object.is(left.values[i], right.values[i]))
    );
  }

  /** @internal */
  protected checkIndex(index: number): void {
    if (!Number.isInteger(index) || index < 0 || index >= this.size) {
      throw new ParamError(`Index ${index} is outside a vector of size ${this.size}.`);
    }
  }
}

/** A vector that stores every value. */
export class DenseVector extends Vector {
  readonly size: number;
  readonly values: Float64Array;

  /** Wraps `values` without copying. `Vectors.dense` checks and copies. */
  constructor(values: Float64Array) {
    super();
    this.size = values.length;
    this.values = values;
  }

  get(index: number): number {
    this.checkIndex(index);
    return this.values[index];
  }

  forEachActive(visit: (index: number, value: number) => void): void {
    for (let i = 0; i < this.size; i++) visit(i, this.values[i]);
  }

  override toDense(): DenseVector {
    return this;
  }

  override toString(): string {
    return listDoubles(this.values);
  }

  toJSON(): number[] {
    return this.toArray();
  }
}

/** A vector that stores values only at some ascending indices. */
export class SparseVector extends Vector {
  readonly size: number;
  readonly indices: Int32Array;
  readonly values: Float64Array;

  /** Wraps the arrays without copying. `Vectors.sparse` checks and copies. */
  constructor(size: number, indices: Int32Array, values: Float64Array) {
    super();
    this.size = size;
    this.indices = indices;
    this.values = values;
  }

  get(index: number): number {
    this.checkIndex(index);
    let [low, high] = [0, this.indices.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.indices[middle] < index) low = middle + 1;
      else high = middle;
    }
    return this.indices[low] === index ? this.values[low] : 0;
  }

  forEachActive(visit: (index: number, value: number) => void): void {
    for (let i = 0; i < this.indices.length; i++) visit(this.indices[i], this.values[i]);
  }

  override toString(): string {
    return `(${this.size},[${this.indices.join(',')}],${listDoubles(this.values)})`;
  }

  toJSON(): { size: number; indices: number[]; values: number[] } {
    return { size: this.size, indices: Array.from(this.indices), values: Array.from(this.values) };
  }
}

function listDoubles(values: Float64Array): string {
  return `[${Array.from(values, formatDouble).join(',')}]`;
}

function checkSameSize(left: Vector, right: Vector): void {
  if (left.size !== right.size) throw new ParamError(`The vectors have sizes ${left.size} and ${right.size}.`);
}

/** Copies numbers into a Float64Array, refusing what JavaScript would silently turn into 0 or NaN. */
export function copyNumbers(values: ArrayLike<number>, what: string): Float64Array {
  if (typeof values !== 'object' || typeof values?.length !== 'number') {
    throw new ParamError(`${what} must be an array of numbers, such as [0.5, 2].`);
  }
  const copy = new Float64Array(values.length);
  for (let i = 0; i < copy.length; i++) {
    const value: unknown = values[i];
    if (typeof value !== 'number') {
      throw new ParamError(`${what} must be numbers, but item ${i} is ${value === null ? 'null' : typeof value}.`);
    }
    copy[i] = value;
  }
  return copy;
}

function checkSize(size: number): void {
  if (!Number.isInteger(size) || size < 0 || size >= 2 ** 31) {
    throw new ParamError(`A vector's size must be a whole number from 0 to 2^31 - 1, not ${size}.`);
  }
}

/** Makes and measures vectors. */
export const Vectors = {
  /** A dense vector with these values. */
  dense(values: ArrayLike<number>): DenseVector {
    return new DenseVector(copyNumbers(values, "A vector's values"));
  },

  /** A sparse vector with `values` at `indices`, which may come in any order. */
  sparse(size: number, indices: ArrayLike<number>, values: ArrayLike<number>): SparseVector {
    checkSize(size);
    const positions = copyNumbers(indices, "A sparse vector's indices");
    const numbers = copyNumbers(values, "A vector's values");
    if (positions.length !== numbers.length) {
      throw new ParamError(`A sparse vector has ${positions.length} indices but ${numbers.length} values.`);
    }
    const order = Array.from(positions.keys()).sort((a, b) => positions[a] - positions[b]);
    order.forEach((at, rank) => {
      const index = positions[at];
      if (!Number.isInteger(index) || index < 0 || index >= size) {
        throw new ParamError(`Index ${index} is outside a vector of size ${size}. Indices start at 0.`);
      }
      if (rank > 0 && positions[order[rank - 1]] === index) {
        throw new ParamError(`Index ${index} appears twice in a sparse vector.`);
      }
    });
    const sortedIndices = Int32Array.from(order, (at) => positions[at]);
    const sortedValues = Float64Array.from(order, (at) => numbers[at]);
    return new SparseVector(size, sortedIndices, sortedValues);
  },

  /** A dense vector of zeros. */
  zeros(size: number): DenseVector {
    checkSize(size);
    return new DenseVector(new Float64Array(size));
  },

  /** The p-norm, for p from 1 to Infinity. */
  norm(vector: Vector, p: number): number {
    if (!(p >= 1)) throw new ParamError(`A norm needs p of at least 1, not ${p}.`);
    if (p === Infinity) return vector.values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    return vector.values.reduce((sum, value) => sum + Math.abs(value) ** p, 0) ** (1 / p);
  },

  /** The squared Euclidean distance. */
  sqdist(left: Vector, right: Vector): number {
    checkSameSize(left, right);
    const others = right.toDense().values;
    return left.toDense().values.reduce((sum, value, i) => sum + (value - others[i]) ** 2, 0);
  },
};
