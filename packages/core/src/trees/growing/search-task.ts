import { defineTask, type TaskContext } from '@kindling/engine';
import { baseKernels, treesKernels } from '@kindling/linalg';
import { numBinsAt } from '../binning/layout.js';
import type { GrowerArgs, GrowthPlan } from './plan.js';
import { SplitSearch } from './split-search.js';
import type { Split } from './split.js';

/** A node whose histogram is to be made. */
export interface SearchNode {
  readonly sums: readonly number[];
  readonly places: readonly number[] | undefined;
  /** Whether its histogram holds only `places`, one after another. */
  readonly packed: boolean;
  /** Whether to look for its best split. */
  readonly searched: boolean;
  /** Where in `cells` to keep its histogram, or -1. */
  readonly keepAt: number;
}

/** A node that was scanned, and maybe its sibling, whose histogram is their parent's less this one. */
export interface SearchOrder {
  readonly partial: number;
  /** The blocks where the node has rows. */
  readonly blocks: readonly number[];
  readonly node: SearchNode;
  readonly sibling?: SearchNode & { readonly parentAt: number };
}

/** One task's work: for each order, the `slice`-th of `numSlices` shares of the features. */
export interface SearchShare {
  readonly orders: readonly SearchOrder[];
  readonly slice: number;
  readonly numSlices: number;
}

/** Sparse rows leave out their zeros, so a feature's zero bin is what the node has beyond its other bins. */
function fillZeroBin(
  plan: GrowthPlan,
  place: number,
  cells: Float64Array,
  first: number,
  sums: readonly number[],
): void {
  const { width } = plan.criterion;
  const end = first + numBinsAt(plan.layout, place) * width;
  for (let i = 0; i < width; i++) {
    let others = 0;
    for (let at = first + i; at < end; at += width) others += cells[at];
    cells[first + plan.layout.zeroBins[place] * width + i] += sums[i] - others;
  }
}

/** A share of the features in a histogram, and where each one's cells start. The last start is their end. */
function shareOf(plan: GrowthPlan, packed: readonly number[] | undefined, share: SearchShare): [number[], number[]] {
  const { layout, criterion } = plan;
  const count = (packed ?? layout.features).length;
  const [from, to] = [share.slice, share.slice + 1].map((slice) => Math.floor((count * slice) / share.numSlices));
  const [places, starts] = [[] as number[], [0]];
  for (let i = 0; i < to; i++) {
    places.push(packed ? packed[i] : i);
    starts.push(starts[i] + numBinsAt(layout, places[i]) * criterion.width);
  }
  return [places.slice(from), starts.slice(from)];
}

function searchShare(share: SearchShare, args: GrowerArgs, context: TaskContext): (Split | undefined)[] {
  const plan = context.read(args.plan);
  const cells = context.read(args.cells);
  const space = context.workspace(cells);
  const kernels = space.kernels(treesKernels);
  const { histogramLength, partialsPerBlock } = plan;
  const scratch = space.empty(Float64Array, 2 * histogramLength);
  const search = new SplitSearch(plan.layout, plan.criterion, plan.maxBins, space);
  const histogramOf = ({ keepAt }: SearchNode, spare: number): Float64Array =>
    (keepAt < 0 ? scratch.subarray(spare * histogramLength) : cells.subarray(keepAt)).subarray(0, histogramLength);

  const bestOf = (node: SearchNode, histogram: Float64Array, places: number[], starts: number[]): Split | undefined => {
    if (!node.searched) return undefined;
    const drawn = node.places;
    const [wanted, firsts]: number[][] = [[], []];
    for (let i = 0, next = 0; i < places.length; i++) {
      while (drawn && next < drawn.length && drawn[next] < places[i]) next++;
      if (drawn && drawn.at(next) !== places[i]) continue;
      if (plan.sparse) fillZeroBin(plan, places[i], histogram, starts[i], node.sums);
      wanted.push(places[i]);
      firsts.push(starts[i]);
    }
    return search.best(node.sums, histogram, wanted, firsts);
  };

  const everyFeature = shareOf(plan, undefined, share);
  return share.orders.flatMap(({ partial, blocks, node, sibling }) => {
    context.checkAborted();
    const [places, starts] = node.packed ? shareOf(plan, node.places, share) : everyFeature;
    const [skip, bytes] = [8 * starts[0], 8 * (starts[places.length] - starts[0])];
    const merged = histogramOf(node, 0);
    const target = merged.byteOffset + skip;
    const sources = blocks.map(
      (block) => cells.byteOffset + 8 * (block * partialsPerBlock + partial) * histogramLength + skip,
    );
    if (sources.length === 0) space.kernels(baseKernels).zero(target, bytes);
    if (sources.length === 1) kernels.copyBytes(target, sources[0], bytes);
    for (let i = 1; i < sources.length; i++)
      kernels.combineCells(target, i > 1 ? target : sources[0], sources[i], 1, bytes);
    const best = bestOf(node, merged, places, starts);
    if (!sibling) return [best, undefined];
    const derived = histogramOf(sibling, 1);
    kernels.combineCells(derived.byteOffset + skip, cells.byteOffset + 8 * sibling.parentAt + skip, target, -1, bytes);
    return [best, bestOf(sibling, derived, places, starts)];
  });
}

/** Merges partial histograms in the order of their blocks, and gives the best split of each node and of its sibling. */
export const searchNodes = defineTask(import.meta.url, 'trees.search', searchShare);
