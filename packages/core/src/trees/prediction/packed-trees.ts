import { leftCategories, unknownGoesLeftAt, type Tree } from '../structure/tree.js';

/** The flags of a packed node, as in the kernels, which also describe its four words. */
export const [MISSING_RIGHT, CATEGORICAL, UNSEEN_RIGHT] = [1, 2, 4];

/** Trees in the form that prediction reads. */
export interface PackedTrees {
  /** Four words a node. */
  readonly nodes: Uint32Array;
  /** The categories that go left, as bits. */
  readonly sets: Uint8Array;
  readonly roots: Int32Array;
  readonly depths: Int32Array;
  /** 1 for each tree that has no categories and sends every missing value right. */
  readonly plain: Uint8Array;
  /** The features that some node tests, ascending. Nodes name a feature by its place in this list. */
  readonly features: Int32Array;
  /** `width` numbers a node, which a leaf adds to a row's sums. */
  readonly values: Float64Array;
  readonly width: number;
  /** The sums of a row. The trees take them in turn, `width` at a time. */
  readonly numSums: number;
}

/** Writes what a leaf adds to the sums. */
export type LeafWriter = (tree: number, node: number, values: Float64Array, at: number) => void;

/** Packs trees. `writeLeaf` is called for the leaves of each tree from left to right. */
export function packTrees(trees: readonly Tree[], width: number, numSums: number, writeLeaf: LeafWriter): PackedTrees {
  const used = new Set<number>();
  let [numNodes, setBytes] = [0, 0];
  for (const { feature, numCategories } of trees) {
    numNodes += feature.length;
    for (let node = 0; node < feature.length; node++) {
      if (feature[node] >= 0) used.add(feature[node]);
      setBytes += (numCategories[node] + 7) >> 3;
    }
  }
  const features = Int32Array.from(used).sort();
  const places = new Map(Array.from(features, (feature, place) => [feature, place]));
  const [nodes, sets, values] = [
    new Uint32Array(4 * numNodes),
    new Uint8Array(setBytes),
    new Float64Array(numNodes * width),
  ];
  const thresholds = new Float64Array(nodes.buffer);
  const plain = new Uint8Array(trees.length).fill(1);
  let [next, nextSet] = [0, 0];
  const pack = (index: number, node: number, at: number): void => {
    const tree = trees[index];
    if (tree.feature[node] < 0) {
      thresholds[2 * at] = NaN;
      nodes[4 * at + 2] = MISSING_RIGHT;
      nodes[4 * at + 3] = 16 * (at - 1);
      return writeLeaf(index, node, values, at * width);
    }
    let flags = tree.missingLeft[node] ? 0 : MISSING_RIGHT;
    if (tree.numCategories[node] < 0) thresholds[2 * at] = tree.threshold[node];
    else {
      flags |= CATEGORICAL | (unknownGoesLeftAt(tree, node) ? 0 : UNSEEN_RIGHT);
      nodes[4 * at] = nextSet;
      nodes[4 * at + 1] = tree.numCategories[node];
      for (const category of leftCategories(tree, node)) sets[nextSet + (category >> 3)] |= 1 << (category & 7);
      nextSet += (tree.numCategories[node] + 7) >> 3;
    }
    if (flags !== MISSING_RIGHT) plain[index] = 0;
    const left = (next += 2) - 2;
    nodes[4 * at + 2] = 8 * (places.get(tree.feature[node]) ?? 0) + flags;
    nodes[4 * at + 3] = 16 * left;
    pack(index, node + 1, left);
    pack(index, tree.right[node], left + 1);
  };
  const roots = Int32Array.from(trees, (_, index) => {
    const root = next++;
    pack(index, 0, root);
    return root;
  });
  return {
    nodes,
    sets,
    roots,
    depths: Int32Array.from(trees, ({ depth }) => depth),
    plain,
    features,
    values,
    width,
    numSums,
  };
}

/** Packs trees whose weighted predictions add up to `numScores` scores. */
export function packScores(trees: readonly Tree[], weights: readonly number[], numScores: number): PackedTrees {
  return packTrees(trees, 1, numScores, (tree, node, values, at) => {
    values[at] = weights[tree] * trees[tree].prediction[node];
  });
}
