import type { NodeFacts } from '../structure/tree.js';

/**
 * What a histogram's cells hold and how a split is scored. A cell is a whole number of pairs:
 * - gini, entropy: the weight of each class, then (count, 0) if rows have weights;
 * - variance: (weight, sum), (sum of squares, count);
 * - newton: (negative gradient, hessian), then (count, weight) if a limit needs them.
 */
export interface Criterion {
  readonly kind: 'gini' | 'entropy' | 'variance' | 'newton';
  /** 0 unless the cells hold classes. */
  readonly numClasses: number;
  /** The numbers in a cell. */
  readonly width: number;
  /** Where a cell keeps its count of rows, or -1 if the weight stands for it. */
  readonly countAt: number;
  readonly minInstances: number;
  readonly minWeight: number;
  readonly minGain: number;
  /** Whether to use Spark's arithmetic to the bit, where a formula with less cancellation exists. */
  readonly exact: boolean;
  /** Whether two classes order categories by the rate of class 1, not by its count. */
  readonly orderByRate: boolean;
  /** With over two classes, a feature with at most this many categories is split in every possible way. */
  readonly maxUnordered: number;
  readonly l2: number;
  readonly minHessian: number;
}

/** The shape of the cells for a kind of criterion. */
export function cellShape(
  kind: Criterion['kind'],
  numClasses: number,
  counted: boolean,
): Pick<Criterion, 'kind' | 'numClasses' | 'width' | 'countAt'> {
  if (kind === 'variance') return { kind, numClasses: 0, width: 4, countAt: 3 };
  const own = kind === 'newton' ? 2 : 2 * Math.ceil(numClasses / 2);
  return {
    kind,
    numClasses: kind === 'newton' ? 0 : numClasses,
    width: own + (counted ? 2 : 0),
    countAt: counted ? own : -1,
  };
}

/** The weight of a cell's rows. For `newton` it is their hessian. */
export function weightOf(criterion: Criterion, cells: ArrayLike<number>, at: number): number {
  if (criterion.numClasses === 0) return cells[criterion.kind === 'newton' ? at + 1 : at];
  let weight = 0;
  for (let i = 0; i < criterion.numClasses; i++) weight += cells[at + i];
  return weight;
}

/** The number of a cell's rows, or their weight where they are not counted. */
export function countOf(criterion: Criterion, cells: ArrayLike<number>, at: number): number {
  return criterion.countAt < 0 ? weightOf(criterion, cells, at) : cells[at + criterion.countAt];
}

/** The impurity of a cell whose weight is `weight`. The order of operations is Spark's, so that ties break alike. */
export function impurityOf(criterion: Criterion, cells: ArrayLike<number>, at: number, weight: number): number {
  const { kind, numClasses } = criterion;
  if (weight === 0 || kind === 'newton') return 0;
  if (kind === 'variance') return (cells[at + 2] - (cells[at + 1] * cells[at + 1]) / weight) / weight;
  let impurity = kind === 'gini' ? 1 : 0;
  for (let i = 0; i < numClasses; i++) {
    const share = cells[at + i] / weight;
    if (share > 0) impurity -= share * (kind === 'gini' ? share : Math.log(share) / Math.LN2);
  }
  return impurity;
}

/** What a node with these sums predicts: the heaviest class, the mean, or the Newton step. */
export function predictionOf(criterion: Criterion, sums: readonly number[]): number {
  if (criterion.numClasses > 0) {
    let best = 0;
    for (let i = 1; i < criterion.numClasses; i++) if (sums[i] > sums[best]) best = i;
    return best;
  }
  const [sum, weight] = criterion.kind === 'newton' ? [sums[0], sums[1] + criterion.l2] : [sums[1], sums[0]];
  return weight > 0 ? sum / weight : 0;
}

/** A node's sums in the form that Spark saves. A Newton node appears as rows that all have its `prediction`. */
export function factsOf(criterion: Criterion, sums: readonly number[], prediction: number): NodeFacts {
  const weight = weightOf(criterion, sums, 0);
  if (criterion.kind === 'newton') {
    const stats = [weight, weight * prediction, weight * prediction * prediction];
    return { prediction, impurity: 0, rawCount: sums[criterion.countAt] ?? 0, stats };
  }
  return {
    prediction,
    impurity: impurityOf(criterion, sums, 0, weight),
    rawCount: countOf(criterion, sums, 0),
    stats: sums.slice(0, criterion.numClasses || 3),
  };
}
