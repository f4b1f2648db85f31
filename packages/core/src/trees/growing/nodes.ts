import type { BinLayout } from '../binning/layout.js';
import { flattenTree, type Tree } from '../structure/tree.js';
import { countOf, factsOf, impurityOf, predictionOf, weightOf, type Criterion } from './criterion.js';
import { rawRule, type BinRule, type Split } from './split.js';

/** A node of a tree that is being grown. */
export class GrowingNode {
  /** 1 for the root; the children of i are 2i and 2i + 1. Random draws are addressed by it. */
  readonly id: number;
  readonly depth: number;
  readonly sums: readonly number[];
  prediction: number;
  /** The start and the number of its rows in each block, while they are needed. */
  ranges: readonly number[] = [];
  /** The features drawn for it, if it may not use them all. */
  places: readonly number[] | undefined;
  /** Whether its histogram holds only those features. */
  packed = false;
  /** Where its histogram is kept for its children, or -1. */
  keptAt = -1;
  split: Split | undefined;
  children: readonly GrowingNode[] = [];

  constructor(criterion: Criterion, id: number, depth: number, sums: readonly number[]) {
    this.id = id;
    this.depth = depth;
    // Subtraction may leave a trace of a class that is not there.
    this.sums = criterion.numClasses > 0 ? sums.map((sum) => Math.max(sum, 0)) : sums;
    this.prediction = predictionOf(criterion, this.sums);
  }
}

/** Rows that are together in the row lists and end in one leaf, or in two that `rule` tells apart. */
export interface LeafRows {
  readonly rule: BinRule | undefined;
  readonly depth: number;
  readonly ranges: readonly number[];
  readonly predictions: readonly number[];
}

/** Whether a search could find a split of a node. */
export function maySplit(criterion: Criterion, { sums }: GrowingNode): boolean {
  const weight = weightOf(criterion, sums, 0);
  if (criterion.kind === 'newton') return weight > 0 && weight >= 2 * criterion.minHessian;
  if (countOf(criterion, sums, 0) < 2 * criterion.minInstances) return false;
  // A variance that cancels to nothing proves nothing, but Spark stops there.
  if (criterion.kind === 'variance' && !criterion.exact) return true;
  return Math.abs(impurityOf(criterion, sums, 0, weight)) >= Number.EPSILON;
}

/** Merges sibling leaves that predict the same, from the bottom up, if `prune` is set. Gives the nodes left. */
function countNodes(node: GrowingNode, prune: boolean): number {
  if (node.children.length === 0) return 1;
  const [left, right] = node.children;
  const count = 1 + countNodes(left, prune) + countNodes(right, prune);
  if (!prune || count > 3 || left.prediction !== right.prediction) return count;
  node.prediction = left.prediction;
  node.children = [];
  return 1;
}

/** The finished tree, with each prediction passed through `scale`. */
export function finishTree(
  root: GrowingNode,
  { layout, criterion }: { layout: BinLayout; criterion: Criterion },
  prune: boolean,
  scale = (prediction: number): number => prediction,
): Tree {
  return flattenTree(root, countNodes(root, prune), ({ sums, prediction, split, children: [left, right] }) => {
    const { impurity, rawCount, stats } = factsOf(criterion, sums, scale(prediction));
    const branch = split && left ? { rule: rawRule(layout, split.rule), gain: split.gain, left, right } : undefined;
    return { prediction: scale(prediction), impurity, rawCount, stats, branch };
  });
}
