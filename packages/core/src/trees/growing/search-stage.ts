import type { RawData } from '../binning/binned-data.js';
import type { GrowingNode } from './nodes.js';
import type { GrowerArgs, GrowthPlan } from './plan.js';
import { searchNodes, type SearchNode, type SearchOrder, type SearchShare } from './search-task.js';

/** A task with fewer cells than this to search costs more to hand out than it saves. */
const MIN_CELLS_PER_TASK = 2048;

/** A node that was scanned into `partial`, and maybe the sibling that follows from it and its parent's histogram. */
export interface Search {
  readonly partial: number;
  readonly node: GrowingNode;
  readonly searched: boolean;
  readonly sibling?: GrowingNode;
  readonly parentAt?: number;
}

function orderOf({ partial, node, searched, sibling, parentAt = -1 }: Search): SearchOrder {
  const describe = ({ sums, places, packed, keptAt }: GrowingNode, wanted: boolean): SearchNode => ({
    sums,
    places,
    packed,
    searched: wanted,
    keepAt: keptAt,
  });
  const blocks: number[] = [];
  for (let at = 1; at < node.ranges.length; at += 2) if (node.ranges[at] > 0) blocks.push(at >> 1);
  return {
    partial,
    blocks,
    node: describe(node, searched),
    sibling: sibling && { ...describe(sibling, true), parentAt },
  };
}

/**
 * Gives each node its best split. The work is shared out by nodes, and by features when the nodes are few.
 * How it is shared changes nothing: each feature is searched whole, and the first of equal splits wins.
 */
export async function searchAll(
  raw: RawData,
  plan: GrowthPlan,
  args: GrowerArgs,
  searches: readonly Search[],
): Promise<void> {
  const numCells = (searches.length * plan.histogramLength) / plan.criterion.width;
  const numTasks = Math.min(raw.session.workers, Math.ceil(numCells / MIN_CELLS_PER_TASK));
  const numGroups = Math.max(1, Math.min(numTasks, searches.length));
  const numSlices = Math.max(1, Math.min(Math.floor(numTasks / numGroups), plan.layout.features.length));
  const groups = Array.from({ length: numGroups }, (_, group) => searches.filter((__, i) => i % numGroups === group));
  const shares = groups.flatMap((group): SearchShare[] => {
    const orders = group.map(orderOf);
    return Array.from({ length: numSlices }, (_, slice) => ({ orders, slice, numSlices }));
  });
  const results = await raw.rows.parallelize(shares).mapPartitions(searchNodes, args).collect();
  results.forEach((splits, task) => {
    const group = groups[Math.floor(task / numSlices)];
    splits.forEach((split, i) => {
      const node = i & 1 ? group[i >> 1].sibling : group[i >> 1].node;
      if (node && split && split.gain > (node.split?.gain ?? 0)) node.split = split;
    });
  });
}
