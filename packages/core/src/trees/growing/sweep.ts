// A sweep moves a feature's bins from the right side to the left, one at a time in a given order, and scores each cut.
import { countOf, impurityOf, weightOf, type Criterion } from './criterion.js';

/** Differences below this share of a sum are taken for rounding. */
const ROUNDING = 1e-13;
/** The same for the hessian, whose empty cells keep what subtraction left in them. */
export const EMPTY_HESSIAN = 1e-10;

/** The least hessian that each side of a cut must have, in a node whose own is `hessian`. */
export function leastHessian({ minHessian }: Criterion, hessian: number): number {
  return Math.max(minHessian, EMPTY_HESSIAN * hessian, Number.MIN_VALUE);
}

/** Finds the best cut of one node, feature after feature. The first of equal cuts wins. */
export class Sweep {
  /** The gain of the best cut so far, and the sums on each side of it. */
  gain = 0;
  readonly bestLeft: Float64Array;
  readonly bestRight: Float64Array;
  readonly #criterion: Criterion;
  readonly #node: Float64Array;
  readonly #total: Float64Array;
  readonly #left: Float64Array;
  readonly #right: Float64Array;
  #impurity = 0;

  constructor(criterion: Criterion) {
    this.#criterion = criterion;
    const sums = (): Float64Array => new Float64Array(criterion.width);
    [this.bestLeft, this.bestRight] = [sums(), sums()];
    [this.#node, this.#total, this.#left, this.#right] = [sums(), sums(), sums(), sums()];
  }

  /** Starts on a node with these sums. */
  start(sums: readonly number[]): void {
    this.#node.set(sums);
    this.#impurity = impurityOf(this.#criterion, this.#node, 0, weightOf(this.#criterion, this.#node, 0));
    this.gain = 0;
  }

  /** Tries a cut after each of `order[from..count - 1]`. Gives the position of one that beats the best, or -1. */
  prefixes(cells: Float64Array, first: number, order: Int32Array, count: number, from: number): number {
    const criterion = this.#criterion;
    if (criterion.kind === 'newton') return this.#newtonPrefixes(cells, first, order, count, from);
    const [left, total] = [this.#left.fill(0), this.#total.fill(0)];
    for (let i = 0; i < count; i++) this.#add(total, cells, first + order[i] * criterion.width);
    let found = -1;
    for (let i = 0; i < count - 1; i++) {
      this.#add(left, cells, first + order[i] * criterion.width);
      if (i >= from && this.#improves(total)) found = i;
    }
    return found;
  }

  /** Tries every subset of the first `count - 1` bins on the left. Gives the bits of one that beats the best, or 0. */
  subsets(cells: Float64Array, first: number, count: number): number {
    let found = 0;
    for (let subset = 1; subset < 1 << (count - 1); subset++) {
      this.#left.fill(0);
      for (let bin = 0; bin < count; bin++) {
        if ((subset >> bin) & 1) this.#add(this.#left, cells, first + bin * this.#criterion.width);
      }
      if (this.#improves(this.#node)) found = subset;
    }
    return found;
  }

  #add(sums: Float64Array, cells: Float64Array, at: number): void {
    for (let i = 0; i < sums.length; i++) sums[i] += cells[at + i];
  }

  #improves(total: Float64Array): boolean {
    const criterion = this.#criterion;
    const left = this.#left;
    const right = this.#right;
    for (let i = 0; i < left.length; i++) right[i] = total[i] - left[i];
    if (Math.min(countOf(criterion, left, 0), countOf(criterion, right, 0)) < criterion.minInstances) return false;
    const leftWeight = weightOf(criterion, left, 0);
    const rightWeight = weightOf(criterion, right, 0);
    if (Math.min(leftWeight, rightWeight) < criterion.minWeight) return false;
    const leftShare = leftWeight / (leftWeight + rightWeight);
    const rightShare = rightWeight / (leftWeight + rightWeight);
    let gain: number;
    if (criterion.kind === 'variance' && !criterion.exact) {
      const leftMean = left[1] / leftWeight;
      const gap = leftMean - right[1] / rightWeight;
      gain = Math.abs(gap) > ROUNDING * Math.abs(leftMean) ? leftShare * rightShare * gap * gap : 0;
    } else {
      const leftPart = leftShare * impurityOf(criterion, left, 0, leftWeight);
      gain = this.#impurity - leftPart - rightShare * impurityOf(criterion, right, 0, rightWeight);
    }
    if (!(gain > this.gain && gain >= criterion.minGain)) return false;
    this.gain = gain;
    for (let i = 0; i < left.length; i++) {
      this.bestLeft[i] = left[i];
      this.bestRight[i] = right[i];
    }
    return true;
  }

  /** The gain is (GL² / (HL + λ) + GR² / (HR + λ) - G² / (H + λ)) / H: per unit of weight, as Spark's gains are. */
  #newtonPrefixes(cells: Float64Array, first: number, order: Int32Array, count: number, from: number): number {
    const { width, l2, minGain, minInstances, minWeight } = this.#criterion;
    const node = this.#node;
    const [g, h] = [node[0], node[1]];
    const minHessian = leastHessian(this.#criterion, h);
    const unsplit = (g * g) / (h + l2);
    let best = unsplit * (1 + 1e-9) + minGain * h;
    let [gl, hl, rows, weight, found] = [0, 0, 0, 0, -1];
    for (let i = 0; i < count - 1; i++) {
      const at = first + order[i] * width;
      gl += cells[at];
      hl += cells[at + 1];
      if (width > 2) {
        rows += cells[at + 2];
        weight += cells[at + 3];
        if (Math.min(rows, node[2] - rows) < minInstances || Math.min(weight, node[3] - weight) < minWeight) continue;
      }
      const gr = g - gl;
      const hr = h - hl;
      // Cross-multiplied, so that only a better cut costs a division.
      const above = gl * gl * (hr + l2) + gr * gr * (hl + l2);
      const below = (hl + l2) * (hr + l2);
      if (above > best * below && hl >= minHessian && hr >= minHessian && i >= from) {
        best = above / below;
        found = i;
      }
    }
    const gain = (best - unsplit) / h;
    if (found < 0 || !(gain > this.gain)) return -1;
    this.gain = gain;
    this.bestLeft.fill(0);
    for (let i = 0; i <= found; i++) this.#add(this.bestLeft, cells, first + order[i] * width);
    for (let i = 0; i < width; i++) this.bestRight[i] = node[i] - this.bestLeft[i];
    return found;
  }
}
