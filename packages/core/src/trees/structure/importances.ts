import { Vectors, type Vector } from '@kindling/linalg';
import { nodeWeight, type Tree } from './tree.js';

const sumOf = (values: Iterable<number>): number => [...values].reduce((sum, value) => sum + value, 0);

/**
 * Each feature's share of the gain, weighted by the rows that reached each split. As in Spark, the trees of a forest
 * count equally (`perTree`), while boosted trees count by what they gained.
 */
export function featureImportances(
  trees: readonly Tree[],
  numFeatures: number,
  { classifies, perTree }: { classifies: boolean; perTree: boolean },
): Vector {
  const totals = new Map<number, number>();
  for (const tree of trees) {
    const gains = new Map<number, number>();
    tree.feature.forEach((feature, node) => {
      if (feature < 0) return;
      gains.set(feature, (gains.get(feature) ?? 0) + tree.gain[node] * nodeWeight(tree, node, classifies));
    });
    const treeTotal = sumOf(gains.values());
    if (treeTotal === 0) continue;
    for (const [feature, gain] of gains) {
      totals.set(feature, (totals.get(feature) ?? 0) + (perTree ? gain / treeTotal : gain));
    }
  }
  const total = sumOf(totals.values());
  const entries = [...totals].sort(([left], [right]) => left - right);
  return Vectors.sparse(
    numFeatures,
    entries.map(([feature]) => feature),
    entries.map(([, gain]) => gain / total),
  );
}
