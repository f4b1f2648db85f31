import { defineTask, type Shared } from '@kindling/engine';
import { firstRowsOf, type BinnedData } from '../binning/binned-data.js';
import { blockArrays, carve, piecesOf, type Block, type BlockFormat } from '../binning/blocks.js';
import type { TrainingRows } from '../binning/training-rows.js';
import type { Grower } from '../growing/grower.js';
import { blockState, type GrowerBlock, type GrowthPlan } from '../growing/plan.js';
import { packScores, type PackedTrees } from '../prediction/packed-trees.js';
import { sumTrees } from '../prediction/sum-trees.js';
import type { Tree } from '../structure/tree.js';
import { scoresAt } from './boosting-task.js';
import type { LossName } from './losses.js';

/** A class with no rows starts from this share, since its log must be finite. */
const LEAST_SHARE = 1e-9;

/** The weight of the training rows, then their weighted sum of labels, or the weight of each of `numClasses`. */
const sumLabels = defineTask(
  import.meta.url,
  'trees.sumLabels',
  (block: Block, args: { format: Shared<BlockFormat>; numClasses: number }, context): Float64Array => {
    const format = context.read(args.format);
    const { labels, weights, heldOut } = carve(
      context.read(block.bytes),
      blockArrays(format, block.numRows, block.numEntries),
    );
    const sums = new Float64Array(1 + Math.max(args.numClasses, 1));
    for (let row = 0; row < labels.length; row++) {
      const weight = format.validated && heldOut[row] ? 0 : format.weighted ? weights[row] : 1;
      sums[0] += weight;
      if (args.numClasses > 0) sums[1 + labels[row]] += weight;
      else sums[1] += weight * labels[row];
    }
    return sums;
  },
);

/** The constant scores with the least loss, from which second-order boosting starts. */
export async function bestConstantScores(data: BinnedData, grower: Grower, loss: LossName): Promise<number[]> {
  const numClasses = loss === 'softmax' ? grower.plan.numScores : loss === 'logistic' ? 2 : 0;
  const args = { format: grower.sharedPlan, numClasses };
  const parts = await data.raw.rows.parallelize(data.blocks).mapPartitions(sumLabels, args).collect();
  const [weight, ...sums] = Array.from(parts[0], (_, i) => parts.reduce((sum, part) => sum + part[i], 0));
  if (numClasses === 0) return [sums[0] / weight];
  const logs = sums.map((sum) => Math.log(Math.max(sum / weight, LEAST_SHARE)));
  return loss === 'softmax' ? logs : [(logs[1] - logs[0]) / 2];
}

interface ReplayArgs {
  readonly plan: Shared<GrowthPlan>;
  readonly packed: PackedTrees;
  readonly blocks: readonly GrowerBlock[];
  readonly firstRows: readonly number[];
  readonly round: number;
}

const replay = defineTask(import.meta.url, 'trees.replay', ({ features }: TrainingRows, args: ReplayArgs, context) => {
  const plan = context.read(args.plan);
  const sums = sumTrees(args.packed, features, context);
  const pieces = piecesOf(args.firstRows[context.partition], features.length, args.blocks[0].numRows);
  for (const { block, from, to, count } of pieces) {
    const { state, numRows } = args.blocks[block];
    scoresAt(carve(context.read(state), blockState(plan, numRows)).scores, args.round).forEach((scores, i) => {
      for (let row = 0; row < count; row++) scores[to + row] = sums[(from + row) * plan.numScores + i];
    });
  }
});

/** Gives the rows the scores that they had after `trees`. Prediction adds in the same order, so they are the same bits. */
export async function replayScores(
  data: BinnedData,
  grower: Grower,
  trees: readonly Tree[],
  weights: readonly number[],
): Promise<void> {
  const { numScores } = grower.plan;
  const [packed, firstRows] = [packScores(trees, weights, numScores), firstRowsOf(data.raw.summary)];
  const args = { plan: grower.sharedPlan, packed, blocks: grower.blocks, firstRows, round: trees.length / numScores };
  await data.raw.rows.mapPartitions(replay, args).collect();
}
