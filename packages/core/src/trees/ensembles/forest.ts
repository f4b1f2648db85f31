import { defineTask } from '@kindling/engine';
import type { FitContext } from '../../pipeline/fit-context.js';
import type { BinnedData } from '../binning/binned-data.js';
import { measure } from '../binning/blocks.js';
import { BlockWork } from '../growing/block-work.js';
import { weightOf } from '../growing/criterion.js';
import { Grower, type RootArgs, type RootScan } from '../growing/grower.js';
import { finishTree } from '../growing/nodes.js';
import { blockState, type GrowerBlock } from '../growing/plan.js';
import type { Growth } from '../growing/settings.js';
import type { Tree } from '../structure/tree.js';
import { drawCounts, type Bagging } from './bagging.js';
import { writeClassPairs, writeVariancePairs } from './row-pairs.js';

/** The share of the free memory that growers which only fill waits may take. */
const SPARE_SHARE = 0.1;

/** A forest's own settings. A single tree is a forest of one that takes every row. */
export interface ForestSettings {
  readonly numTrees: number;
  readonly subsamplingRate: number;
  readonly bootstrap: boolean;
  readonly pruneTree: boolean;
}

const startTree = defineTask(
  import.meta.url,
  'trees.bag',
  (block: GrowerBlock, args: Bagging & RootArgs, context): RootScan => {
    const work = new BlockWork(block, args, context);
    const counts = drawCounts(args, block.firstRow, work.space.empty(Uint8Array, block.numRows));
    if (work.plan.criterion.numClasses > 0) writeClassPairs(work, counts);
    else writeVariancePairs(work, counts, work.data.labels);
    const [rows] = work.state.rowLists;
    let numRows = 0;
    for (let row = 0; row < counts.length; row++) {
      rows[numRows] = row;
      numRows += +(counts[row] > 0);
    }
    work.scan(0, args.places, 0, 0, numRows);
    return { numRows, sums: work.rootSums(args.places, numRows) };
  },
);

async function growTree(grower: Grower, tree: number, { seed }: Growth, settings: ForestSettings): Promise<Tree> {
  const bagging = { seed, tree, rate: settings.subsamplingRate, withReplacement: settings.bootstrap };
  let scans = await grower.start(tree, startTree, bagging);
  // A sample of very few rows may be empty, and its tree would predict 0 whatever the labels.
  if (scans.every(({ sums }) => weightOf(grower.plan.criterion, sums, 0) === 0)) {
    scans = await grower.start(tree, startTree, { ...bagging, rate: 1, withReplacement: false });
  }
  return finishTree((await grower.grow(scans)).root, grower.plan, settings.pruneTree);
}

/** Enough for every worker to have a block and, if memory allows, twice that: one's tasks fill another's waits. */
function growersFor({ raw: { session }, blocks }: BinnedData, growth: Growth): number {
  const enough = Math.ceil(session.workers / blocks.length);
  const { plan, keptHistograms } = growth;
  const histogramBytes = 8 * plan.histogramLength * (blocks.length * plan.partialsPerBlock + keptHistograms);
  const bytes = blocks.length * measure(blockState(plan, blocks[0].numRows)) + histogramBytes;
  return enough * bytes < SPARE_SHARE * (session.memory.limit - session.memory.used) ? 2 * enough : enough;
}

/** Grows the trees of a forest, several at once. */
export async function growForest(
  data: BinnedData,
  growth: Growth,
  settings: ForestSettings,
  context: FitContext,
): Promise<Tree[]> {
  const { numTrees } = settings;
  const trees = (numTrees > 1 ? (await context.restore<{ trees: Tree[] }>())?.trees : undefined) ?? [];
  const numGrowers = Math.min(numTrees - trees.length, growersFor(data, growth));
  const growers: Grower[] = [];
  try {
    while (growers.length < numGrowers) growers.push(await Grower.create(data, growth));
    while (trees.length < numTrees) {
      const busy = growers.slice(0, numTrees - trees.length);
      const growing = busy.map((grower, i) => growTree(grower, trees.length + i, growth, settings));
      // If one fails, the others must be done with their memory before it is freed.
      await Promise.allSettled(growing);
      const done = trees.length;
      trees.push(...(await Promise.all(growing)));
      if (numTrees > 1) await context.offer(() => ({ trees }));
      for (let tree = done + 1; tree <= trees.length; tree++)
        context.progress({ iteration: tree, maxIterations: numTrees });
    }
    return trees;
  } finally {
    for (const grower of growers) grower[Symbol.dispose]();
  }
}
