import { alsKernels, type AlsKernels, type KernelSpace } from '@kindling/linalg';
import { widthOf } from '../factors.js';

/** The params that define the least-squares problem of one row. */
export interface Objective {
  readonly rank: number;
  readonly regParam: number;
  readonly implicitPrefs: boolean;
  readonly alpha: number;
  readonly nonnegative: boolean;
}

/** Ratings grouped by user or by item. Row j has entries `offsets[j]` to `offsets[j + 1]`, counted from `offsets[0]`. */
export interface RatingRows {
  readonly offsets: Int32Array;
  /** The position of the item or user on the other side. */
  readonly indices: Int32Array;
  readonly ratings: Float32Array;
}

/** Rows `start` to `end`, sharing memory. */
export function sliceRatingRows({ offsets, indices, ratings }: RatingRows, start: number, end: number): RatingRows {
  const [from, to] = [offsets[start] - offsets[0], offsets[end] - offsets[0]];
  return {
    offsets: offsets.subarray(start, end + 1),
    indices: indices.subarray(from, to),
    ratings: ratings.subarray(from, to),
  };
}

/** Conjugate gradient's starting factors, and how many steps it takes from them. */
export interface WarmStart {
  /** Zeros, if absent. */
  readonly previous?: Float32Array;
  readonly steps: number;
}

/** Solves rows against the other side's fixed factors. Making another on the same thread ends this one's use. */
export class RowSolver {
  readonly #space: KernelSpace;
  readonly #kernels: AlsKernels;
  readonly #objective: Objective;
  readonly #count: number;

  /** `gram` is Y'Y over all of the other side's factors, which implicit feedback needs. */
  constructor(space: KernelSpace, objective: Objective, fixed: Float32Array, gram?: Float64Array) {
    const { rank, regParam, alpha } = objective;
    this.#space = space;
    this.#objective = objective;
    this.#count = fixed.length / widthOf(rank);
    this.#kernels = space.kernels(alsKernels);
    const scratch = space.empty(Uint8Array, this.#kernels.scratchBytes(widthOf(rank)));
    const g = gram ? space.put(gram).byteOffset : 0;
    this.#kernels.configure(rank, space.put(fixed).byteOffset, g, regParam, alpha, scratch.byteOffset);
  }

  /** Y'Y of the fixed factors, padded as they are. */
  gram(): Float64Array {
    const result = this.#space.output(Float64Array, widthOf(this.#objective.rank) ** 2);
    this.#kernels.gramOf(this.#count, result.byteOffset);
    return result;
  }

  /** Writes the rows' factors to `target`, which must be in the space. Returns the first row that overflows, or -1. */
  solve(rows: RatingRows, target: Float32Array, start?: WarmStart): number {
    return this.#space.scope((space) => {
      const previous = start?.previous ? space.put(start.previous).byteOffset : 0;
      const nonnegative = Number(this.#objective.nonnegative);
      return this.#kernels.solveRows(
        ...this.#pointers(rows),
        nonnegative,
        start?.steps ?? 0,
        previous,
        target.byteOffset,
      );
    });
  }

  /** The penalty on the rows' factors `solved`, plus, if `withError`, their error on the ratings. */
  loss(rows: RatingRows, solved: Float32Array, withError: boolean): number {
    return this.#kernels.lossOfRows(...this.#pointers(rows), this.#space.put(solved).byteOffset, Number(withError));
  }

  #pointers({ offsets, indices, ratings }: RatingRows): [number, number, number, number] {
    const at = (array: Int32Array | Float32Array): number => this.#space.put(array).byteOffset;
    return [at(offsets), at(indices), at(ratings), offsets.length - 1];
  }
}
