// The top of a tree, laid out as an outline: a row a node, indented by depth.
import { leftCategories, type Tree } from '@kindling/core';
import type { Attribute } from '@kindling/engine';
import { formatCount, formatNumber, shorten } from '../terminal/format.js';
import type { DrawnNode } from './content.js';

/** Deeper nodes would not be readable. */
export const DRAWN_DEPTH = 4;
const CATEGORIES_SHOWN = 3;

function conditionOf(tree: Tree, node: number, isLeft: boolean, slots: readonly Attribute[]): string {
  const slot = slots[tree.feature[node]];
  const name = shorten(slot?.name ?? `feature ${tree.feature[node]}`, 28);
  if (tree.numCategories[node] < 0) {
    if (tree.threshold[node] === Infinity) return `${name} is ${isLeft ? 'present' : 'missing'}`;
    return `${name} ${isLeft ? '≤' : '>'} ${formatNumber(tree.threshold[node])}`;
  }
  const names = Array.from(leftCategories(tree, node), (value) =>
    shorten(slot?.categories?.[value] ?? String(value), 18),
  );
  const rest = names.length > CATEGORIES_SHOWN ? ` and ${names.length - CATEGORIES_SHOWN} more` : '';
  return `${name} ${isLeft ? 'in' : 'not in'} {${names.slice(0, CATEGORIES_SHOWN).join(', ')}${rest}}`;
}

/** The nodes to draw. `classes` is empty for a tree that predicts numbers. */
export function drawnNodes(tree: Tree, slots: readonly Attribute[], classes: readonly string[]): DrawnNode[] {
  const nodes: DrawnNode[] = [];
  const visit = (node: number, condition: string, depth: number, parent?: number): void => {
    const [isLeaf, row, prediction] = [tree.feature[node] < 0, nodes.length, tree.prediction[node]];
    const outcome = shorten(classes[prediction] ?? formatNumber(prediction), 20);
    // Second-order boosting counts rows only when a limit needs it to.
    const rows = tree.rawCount[node] > 0 ? `, ${formatCount(tree.rawCount[node])} rows` : '';
    nodes.push({
      text: `${condition}  →  ${outcome}${rows}`,
      depth,
      row,
      isLeaf,
      parent,
    });
    if (isLeaf || depth === DRAWN_DEPTH) return;
    visit(node + 1, conditionOf(tree, node, true, slots), depth + 1, row);
    visit(tree.right[node], conditionOf(tree, node, false, slots), depth + 1, row);
  };
  visit(0, 'all', 0);
  return nodes;
}
