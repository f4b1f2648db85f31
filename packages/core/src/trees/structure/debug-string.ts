import type { Attribute } from '@kindling/engine';
import { formatDouble } from '@kindling/linalg';
import { leftCategories, redirectsMissing, type Tree } from './tree.js';

/** Names to show in place of numbers. What has no name keeps its number. */
export interface TreeNames {
  readonly features?: readonly Attribute[];
  readonly classes?: readonly string[];
}

/** A name from the data, quoted unless it is plain, so that it cannot pose as part of the tree. */
function shown(name: string | undefined, otherwise: string): string {
  if (name === undefined) return otherwise;
  return /^[\p{L}\p{N}_.+-]+$/u.test(name) ? name : JSON.stringify(name);
}

function conditions(tree: Tree, node: number, names: TreeNames): string[] {
  const attribute = names.features?.[tree.feature[node]];
  const feature = shown(attribute?.name, `feature ${tree.feature[node]}`);
  const threshold = formatDouble(tree.threshold[node]);
  const set = Array.from(leftCategories(tree, node), (value) =>
    shown(attribute?.categories?.[value], formatDouble(value)),
  ).join(',');
  const sides =
    tree.numCategories[node] < 0
      ? [`${feature} <= ${threshold}`, `${feature} > ${threshold}`]
      : [`${feature} in {${set}}`, `${feature} not in {${set}}`];
  if (redirectsMissing(tree, node)) sides[1 - tree.missingLeft[node]] += ' or missing';
  else if (tree.threshold[node] === Infinity) return [`${feature} is present`, `${feature} is missing`];
  return sides;
}

/** A tree in the format of Spark's `toDebugString`, with its root indented by `indent` spaces. */
export function treeText(tree: Tree, indent: number, names: TreeNames = {}): string {
  const lines: string[] = [];
  const visit = (node: number, prefix: string): void => {
    if (tree.feature[node] < 0) {
      const prediction = tree.prediction[node];
      lines.push(`${prefix}Predict: ${shown(names.classes?.[prediction], formatDouble(prediction))}\n`);
      return;
    }
    const [left, right] = conditions(tree, node, names);
    lines.push(`${prefix}If (${left})\n`);
    visit(node + 1, `${prefix} `);
    lines.push(`${prefix}Else (${right})\n`);
    visit(tree.right[node], `${prefix} `);
  };
  visit(0, ' '.repeat(indent));
  return lines.join('');
}
