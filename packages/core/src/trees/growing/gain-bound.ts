import type { Workspace } from '@kindling/engine';
import { treesKernels, type TreesKernels } from '@kindling/linalg';
import { weightOf, type Criterion } from './criterion.js';
import { EMPTY_HESSIAN, leastHessian } from './sweep.js';

/** Far more than the kernels' rounding can differ from the sweep's. */
const SLACK = 1e-9;

/** A quick ceiling on what a feature's thresholds can gain, which spares most features the exact sweep. */
export class GainBound {
  readonly #criterion: Criterion;
  readonly #kernels: TreesKernels;
  readonly #sums: Float64Array;
  readonly #scratch: number;
  #weight = 0;
  #unsplit = 0;

  constructor(criterion: Criterion, space: Workspace) {
    this.#criterion = criterion;
    this.#kernels = space.kernels(treesKernels);
    this.#sums = space.empty(Float64Array, criterion.width);
    this.#scratch = space.empty(Float64Array, criterion.width).byteOffset;
  }

  /** Starts on a node with these sums. */
  start(sums: readonly number[]): void {
    const { kind, l2 } = this.#criterion;
    sums.forEach((sum, i) => (this.#sums[i] = sum));
    this.#weight = weightOf(this.#criterion, sums, 0);
    const squares = kind === 'newton' ? sums[0] ** 2 : sums.reduce((total, sum) => total + sum * sum, 0);
    this.#unsplit = squares / (this.#weight + (kind === 'newton' ? l2 : 0));
  }

  /** The ceiling for the cells at an address. It is infinite for criteria that have no kernel. */
  of(cells: number, numBins: number): number {
    const { kind, countAt, width, l2 } = this.#criterion;
    const weight = this.#weight;
    if (countAt >= 0 || (kind !== 'gini' && kind !== 'newton')) return Infinity;
    const least = leastHessian(this.#criterion, weight);
    const score =
      kind === 'gini'
        ? this.#kernels.giniBound(cells, numBins, 8 * width, this.#sums.byteOffset, this.#scratch)
        : this.#kernels.newtonBound(cells, numBins, this.#sums[0], weight, l2, EMPTY_HESSIAN * weight, least);
    return (score * (1 + SLACK) - this.#unsplit) / weight;
  }
}
