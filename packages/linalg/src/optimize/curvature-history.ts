import type { VectorSpace } from './vector-space.js';

const MEMORY = 10;

/** One step s, the change y that it made in the gradient, and the products s.y and y.y. */
export interface CurvaturePair {
  readonly s: Float64Array;
  readonly y: Float64Array;
  readonly sy: number;
  readonly yy: number;
}

/** Multiplies a vector, in place, by an estimate of the inverse Hessian. */
export type Preconditioner = (vector: Float64Array) => void;

/** The last ten steps, which stand for the inverse Hessian in L-BFGS. */
export class CurvatureHistory {
  /** The newest first. */
  readonly pairs: CurvaturePair[];
  readonly #space: VectorSpace;
  readonly #spare: CurvaturePair[] = [];
  #image: Float64Array | undefined;

  constructor(space: VectorSpace, pairs: readonly CurvaturePair[] = []) {
    this.#space = space;
    this.pairs = pairs.map((pair) => ({ ...pair, s: space.vector(pair.s), y: space.vector(pair.y) }));
  }

  clear(): void {
    this.#spare.push(...this.pairs.splice(0));
  }

  /** Remembers a step between two points. */
  record(from: Record<'x' | 'gradient', Float64Array>, to: Record<'x' | 'gradient', Float64Array>): void {
    const space = this.#space;
    const reused = (this.pairs.length === MEMORY ? this.pairs : this.#spare).pop();
    const { s, y } = reused ?? { s: space.vector(), y: space.vector() };
    const yy = space.combine(y, to.gradient, -1, from.gradient);
    this.pairs.unshift({ s, y, yy, sy: space.combine(s, to.x, -1, from.x, y) });
  }

  /**
   * Sets `direction` to -H gradient by the two-loop recursion, each update sharing its pass with the next dot product.
   * Returns false if the history does not describe a convex function.
   */
  descend(direction: Float64Array, gradient: Float64Array, precondition?: Preconditioner): boolean {
    const [space, pairs] = [this.#space, this.pairs];
    if (pairs[0]?.sy < 0) return false;
    let product = space.combine(direction, gradient, 0, gradient, pairs[0]?.s, -1);
    const alphas = pairs.map(({ y, sy }, i) => {
      const alpha = product / sy;
      const scale = i === pairs.length - 1 && !precondition ? pairs[0].sy / pairs[0].yy : 1;
      product = space.combine(direction, direction, -alpha, y, pairs[i + 1]?.s ?? y, scale);
      return alpha;
    });
    if (precondition) {
      precondition(direction);
      product = space.combine(direction, direction, 0, direction, pairs.at(-1)?.y, this.#scaleOf(precondition));
    }
    for (let i = pairs.length - 1; i >= 0; i--) {
      product = space.combine(direction, direction, alphas[i] - product / pairs[i].sy, pairs[i].s, pairs[i - 1]?.y);
    }
    return !Number.isNaN(product);
  }

  /** The factor that makes an estimate of the inverse Hessian agree with the last step. */
  #scaleOf(precondition: Preconditioner): number {
    if (this.pairs.length === 0) return 1;
    const [{ y, sy }] = this.pairs;
    (this.#image ??= this.#space.vector()).set(y);
    precondition(this.#image);
    return sy / this.#space.dot(y, this.#image);
  }
}
