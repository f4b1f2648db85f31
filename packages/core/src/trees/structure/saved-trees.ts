// Trees in Spark's layout: a row a node, and for an ensemble a second table with a row a tree.
import { arrayOf, batchFromRows, structOf, type Batch, type Field } from '@kindling/engine';
import { SPARK_VERSION } from '../../persistence/metadata.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import {
  flattenTree,
  leftCategories,
  nodeWeight,
  redirectsMissing,
  unknownGoesLeft,
  type SplitRule,
  type Tree,
} from './tree.js';

const MAX_DEPTH = 30;

interface NodeRow {
  readonly id: number;
  readonly prediction: number;
  readonly impurity: number;
  readonly impurityStats: readonly number[];
  /** Absent before Spark 3. */
  readonly rawCount?: number;
  readonly gain: number;
  readonly leftChild: number;
  readonly rightChild: number;
  readonly split: { featureIndex: number; leftCategoriesOrThreshold: readonly number[]; numCategories: number };
  /** Kindling's own, and saved only by models that send missing values another way than Spark. */
  readonly missingLeft?: boolean;
}

const NODE_FIELDS: readonly Field[] = [
  { name: 'id', type: 'integer' },
  { name: 'prediction', type: 'double' },
  { name: 'impurity', type: 'double' },
  { name: 'impurityStats', type: arrayOf('double') },
  { name: 'rawCount', type: 'long' },
  { name: 'gain', type: 'double' },
  { name: 'leftChild', type: 'integer' },
  { name: 'rightChild', type: 'integer' },
  {
    name: 'split',
    type: structOf([
      { name: 'featureIndex', type: 'integer' },
      { name: 'leftCategoriesOrThreshold', type: arrayOf('double') },
      { name: 'numCategories', type: 'integer' },
    ]),
  },
];

/** Spark 4.1 names these `_1` to `_3`, and reads them by position. Earlier versions read them by these names. */
const TREE_FIELDS: readonly Field[] = [
  { name: 'treeID', type: 'integer' },
  { name: 'metadata', type: 'string' },
  { name: 'weights', type: 'double' },
];

/** Whether some node sends missing values another way than Spark would. */
export function learntMissingSides(trees: readonly Tree[]): boolean {
  return trees.some((tree) => tree.feature.some((_, node) => redirectsMissing(tree, node)));
}

function rowsOfTree(tree: Tree): NodeRow[] {
  return Array.from(tree.feature, (featureIndex, id) => {
    const numCategories = tree.numCategories[id];
    const tested = numCategories < 0 ? [tree.threshold[id]] : Array.from(leftCategories(tree, id));
    return {
      id,
      prediction: tree.prediction[id],
      impurity: tree.impurity[id],
      impurityStats: Array.from(tree.stats.subarray(id * tree.statsWidth, (id + 1) * tree.statsWidth)),
      rawCount: tree.rawCount[id],
      gain: tree.gain[id],
      leftChild: featureIndex < 0 ? -1 : id + 1,
      rightChild: tree.right[id],
      split: { featureIndex, leftCategoriesOrThreshold: featureIndex < 0 ? [] : tested, numCategories },
      missingLeft: tree.missingLeft[id] === 1,
    };
  });
}

function nodeFieldsOf(trees: readonly Tree[]): readonly Field[] {
  return learntMissingSides(trees) ? [...NODE_FIELDS, { name: 'missingLeft', type: 'boolean' }] : NODE_FIELDS;
}

/** Writes a single tree. */
export async function writeTree(out: StageWriter, tree: Tree): Promise<void> {
  await out.rows(nodeFieldsOf([tree]), rowsOfTree(tree));
}

/** Writes an ensemble. `member` has the JVM's name for the class of its trees. */
export async function writeEnsemble(
  out: StageWriter,
  trees: readonly Tree[],
  weights: readonly number[],
  member: { readonly class: string; readonly uid: string; readonly paramMap: object },
): Promise<void> {
  const fields: Field[] = [
    { name: 'treeID', type: 'integer' },
    { name: 'nodeData', type: structOf(nodeFieldsOf(trees)) },
  ];
  function* batches(): Generator<Batch> {
    for (const [treeID, tree] of trees.entries()) {
      yield batchFromRows(
        fields,
        rowsOfTree(tree).map((nodeData) => ({ treeID, nodeData })),
      );
    }
  }
  await out.batches(fields, batches());
  const common = { ...member, timestamp: Date.now(), sparkVersion: SPARK_VERSION, defaultParamMap: {} };
  const rows = weights.map((weight, treeID) => {
    return { treeID, metadata: JSON.stringify({ ...common, uid: `${member.uid}_${treeID}` }), weights: weight };
  });
  await out.rows(TREE_FIELDS, rows, 'treesMetadata');
}

/** What saved trees must agree with. `numClasses` is 0 for regression trees. */
export interface TreeShape {
  readonly numFeatures: number;
  readonly numClasses: number;
}

function ruleOf({ split, missingLeft }: NodeRow, { numFeatures }: TreeShape): SplitRule | undefined {
  const { featureIndex: feature, leftCategoriesOrThreshold: tested, numCategories } = split;
  const categories = numCategories < 0 ? [] : Int32Array.from(tested).sort();
  const sound = numCategories < 0 ? tested.length === 1 : tested.every((value) => value >= 0 && value < numCategories);
  if (!(sound && feature >= 0 && feature < numFeatures)) return undefined;
  const threshold = numCategories < 0 ? tested[0] : 0;
  return {
    feature,
    threshold,
    numCategories,
    categories,
    missingLeft: missingLeft ?? unknownGoesLeft(numCategories, categories.length),
  };
}

/** The kernels trust a tree, so one from a file is checked whole. */
function treeOfRows(saved: StageReader, unordered: NodeRow[], shape: TreeShape): Tree {
  const rows = unordered.sort((left, right) => left.id - right.id);
  const depths = new Int32Array(rows.length).fill(-1).fill(0, 0, 1);
  if (rows.length === 0) throw saved.damaged('a tree has no nodes');
  rows.forEach(({ id, leftChild, rightChild, impurityStats }, index) => {
    const children = leftChild === -1 ? [] : [leftChild, rightChild];
    const linked =
      id === index && depths[id] >= 0 && depths[id] <= MAX_DEPTH && (leftChild === -1 || leftChild !== rightChild);
    if (!linked || children.some((child) => depths[child] !== -1) || impurityStats.length !== (shape.numClasses || 3)) {
      throw saved.damaged(`node ${id} does not fit in its tree`);
    }
    for (const child of children) depths[child] = depths[id] + 1;
  });
  const tree = flattenTree(rows[0], rows.length, (row) => {
    const facts = {
      prediction: row.prediction,
      impurity: row.impurity,
      rawCount: row.rawCount ?? -1,
      stats: row.impurityStats,
    };
    if (row.leftChild === -1) return facts;
    const rule = ruleOf(row, shape);
    if (!rule) throw saved.damaged(`the split of node ${row.id} makes no sense`);
    return { ...facts, branch: { rule, gain: row.gain, left: rows[row.leftChild], right: rows[row.rightChild] } };
  });
  // Before Spark 3 rows had no weights, so their weight is their number.
  tree.rawCount.forEach(
    (count, node) => count < 0 && (tree.rawCount[node] = Math.round(nodeWeight(tree, node, shape.numClasses > 0))),
  );
  return tree;
}

/** Reads a single tree. */
export async function readTree(saved: StageReader, shape: TreeShape): Promise<Tree> {
  const columns = [
    'id',
    'prediction',
    'impurity',
    'impurityStats',
    'gain',
    'leftChild',
    'rightChild',
    'split',
  ] as const;
  return treeOfRows(saved, await saved.rows<NodeRow>(columns), shape);
}

/** Reads an ensemble. */
export async function readEnsemble(
  saved: StageReader,
  shape: TreeShape,
): Promise<{ trees: Tree[]; treeWeights: number[] }> {
  const members = (await saved.rows<Record<string, number>>([], 'treesMetadata'))
    .map((row) => ({ id: row.treeID ?? row._1, weight: row.weights ?? row._3 }))
    .sort((left, right) => left.id - right.id);
  const sound = members.every(({ id, weight }, index) => id === index && Number.isFinite(weight));
  if (!sound || members.length === 0 || members.length !== saved.metadata.numTrees) {
    throw saved.damaged(`treesMetadata/ does not list the ${String(saved.metadata.numTrees)} trees that it should`);
  }
  const nodes = members.map((): NodeRow[] => []);
  for (const { treeID, nodeData } of await saved.rows<{ treeID: number; nodeData: NodeRow }>(['treeID', 'nodeData'])) {
    if (!nodes[treeID]) throw saved.damaged(`data/ has a tree ${treeID} that treesMetadata/ lacks`);
    nodes[treeID].push(nodeData);
  }
  return {
    trees: nodes.map((rows) => treeOfRows(saved, rows, shape)),
    treeWeights: members.map(({ weight }) => weight),
  };
}
