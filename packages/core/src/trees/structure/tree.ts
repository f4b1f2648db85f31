/**
 * A fitted tree, as one array a property. Nodes are in pre-order, so a node's left child is the next node.
 * Checkpoints store this shape.
 */
export interface Tree {
  /** The feature that each node tests, or -1 at a leaf. */
  readonly feature: Int32Array;
  /** Values up to the threshold go left. */
  readonly threshold: Float64Array;
  /** How many categories the feature has, or -1 if it is continuous. */
  readonly numCategories: Int32Array;
  /** The categories that go left at node i are `categories[categoryStarts[i]..categoryStarts[i + 1]]`, ascending. */
  readonly categoryStarts: Int32Array;
  readonly categories: Int32Array;
  readonly missingLeft: Uint8Array;
  readonly right: Int32Array;
  readonly prediction: Float64Array;
  readonly impurity: Float64Array;
  readonly gain: Float64Array;
  readonly rawCount: Float64Array;
  /** `statsWidth` numbers a node: the weight of each class, or the weight, sum and sum of squares of the labels. */
  readonly stats: Float64Array;
  readonly statsWidth: number;
  readonly depth: number;
}

/** A test of one feature. */
export interface SplitRule {
  readonly feature: number;
  readonly threshold: number;
  readonly numCategories: number;
  readonly categories: ArrayLike<number>;
  readonly missingLeft: boolean;
}

/** What a tree keeps of a node. */
export interface NodeFacts {
  readonly prediction: number;
  readonly impurity: number;
  readonly rawCount: number;
  readonly stats: ArrayLike<number>;
}

/** A node in any linked form, for `flattenTree`. */
export interface LinkedNode<Node> extends NodeFacts {
  readonly branch?: { readonly rule: SplitRule; readonly gain: number; readonly left: Node; readonly right: Node };
}

/** Lays out a tree of `numNodes` linked nodes. */
export function flattenTree<Node>(root: Node, numNodes: number, describe: (node: Node) => LinkedNode<Node>): Tree {
  const statsWidth = describe(root).stats.length;
  const tree = {
    feature: new Int32Array(numNodes).fill(-1),
    threshold: new Float64Array(numNodes),
    numCategories: new Int32Array(numNodes).fill(-1),
    categoryStarts: new Int32Array(numNodes + 1),
    missingLeft: new Uint8Array(numNodes),
    right: new Int32Array(numNodes).fill(-1),
    prediction: new Float64Array(numNodes),
    impurity: new Float64Array(numNodes),
    gain: new Float64Array(numNodes).fill(-1),
    rawCount: new Float64Array(numNodes),
    stats: new Float64Array(numNodes * statsWidth),
    statsWidth,
    depth: 0,
  };
  const categories: number[] = [];
  let next = 0;
  const visit = (node: Node, depth: number): number => {
    const id = next++;
    const { prediction, impurity, rawCount, stats, branch } = describe(node);
    tree.prediction[id] = prediction;
    tree.impurity[id] = impurity;
    tree.rawCount[id] = rawCount;
    for (let i = 0; i < statsWidth; i++) tree.stats[id * statsWidth + i] = stats[i];
    tree.depth = Math.max(tree.depth, depth);
    if (branch) for (let i = 0; i < branch.rule.categories.length; i++) categories.push(branch.rule.categories[i]);
    tree.categoryStarts[id + 1] = categories.length;
    if (!branch) return id;
    tree.feature[id] = branch.rule.feature;
    tree.threshold[id] = branch.rule.threshold;
    tree.numCategories[id] = branch.rule.numCategories;
    tree.missingLeft[id] = Number(branch.rule.missingLeft);
    tree.gain[id] = branch.gain;
    visit(branch.left, depth + 1);
    tree.right[id] = visit(branch.right, depth + 1);
    return id;
  };
  visit(root, 0);
  return { ...tree, categories: Int32Array.from(categories) };
}

/** The categories that go left at a node. */
export function leftCategories(tree: Tree, node: number): Int32Array {
  return tree.categories.subarray(tree.categoryStarts[node], tree.categoryStarts[node + 1]);
}

/** Where Spark sends a value that a split knows nothing of: right of a threshold, or with the larger set. */
export function unknownGoesLeft(numCategories: number, numLeft: number): boolean {
  return numCategories >= 0 && numLeft > numCategories >> 1;
}

/** The same, for a node of a tree. */
export function unknownGoesLeftAt(tree: Tree, node: number): boolean {
  return unknownGoesLeft(tree.numCategories[node], tree.categoryStarts[node + 1] - tree.categoryStarts[node]);
}

/** Whether a node sends missing values the other way from Spark. */
export function redirectsMissing(tree: Tree, node: number): boolean {
  return tree.feature[node] >= 0 && Boolean(tree.missingLeft[node]) !== unknownGoesLeftAt(tree, node);
}

/** The total weight of the training rows that reached a node. */
export function nodeWeight(tree: Tree, node: number, classifies: boolean): number {
  const first = node * tree.statsWidth;
  let weight = tree.stats[first];
  for (let i = 1; classifies && i < tree.statsWidth; i++) weight += tree.stats[first + i];
  return weight;
}
