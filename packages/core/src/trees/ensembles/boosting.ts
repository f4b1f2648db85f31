import { DataError } from '@kindling/linalg';
import type { FitContext } from '../../pipeline/fit-context.js';
import type { BinnedData } from '../binning/binned-data.js';
import { Grower } from '../growing/grower.js';
import { finishTree, type LeafRows } from '../growing/nodes.js';
import type { Growth } from '../growing/settings.js';
import type { Tree } from '../structure/tree.js';
import { boostingStep, type BoostingStep } from './boosting-task.js';
import type { LossName } from './losses.js';
import { bestConstantScores, replayScores } from './starting-scores.js';

/** Boosting's own settings. */
export interface BoostingSettings {
  readonly loss: LossName;
  readonly maxIter: number;
  readonly stepSize: number;
  readonly subsamplingRate: number;
  readonly validationTol: number;
}

/** Where boosting stands after a round. Checkpoints store this shape. */
interface BoostingState {
  trees: Tree[];
  /** The least loss on the rows held out, and how many trees gave it. */
  bestLoss: number;
  bestCount: number;
}

/** Spark's rule for stopping early. Notes a round's loss on the rows held out, and says whether to go on. */
function improves(state: BoostingState, loss: number, tolerance: number): boolean {
  if (state.bestCount > 0 && state.bestLoss - loss < tolerance * Math.max(loss, 0.01)) return false;
  if (loss < state.bestLoss) [state.bestLoss, state.bestCount] = [loss, state.trees.length];
  return true;
}

/** Boosts, and gives the trees with their weights. With several scores, tree t adds to score t % numScores. */
export async function boost(
  data: BinnedData,
  growth: Growth,
  settings: BoostingSettings,
  context: FitContext,
): Promise<{ trees: Tree[]; treeWeights: number[] }> {
  const { loss, maxIter, stepSize } = settings;
  const { numScores, criterion, validated } = growth.plan;
  const secondOrder = criterion.kind === 'newton';
  const weightOf = (tree: number): number => (tree < numScores ? 1 : stepSize);
  const weightsOf = (trees: readonly Tree[]): number[] => trees.map((_, tree) => weightOf(tree));
  const state = (await context.restore<BoostingState>()) ?? { trees: [], bestLoss: Infinity, bestCount: 0 };
  const { trees } = state;
  using grower = await Grower.create(data, growth);
  if (trees.length > 0) await replayScores(data, grower, trees, weightsOf(trees));
  const baseScores = secondOrder ? await bestConstantScores(data, grower, loss) : [0];

  for (let leaves: LeafRows[] | undefined; ;) {
    const [tree, round] = [trees.length, Math.floor(trees.length / numScores)];
    const bagging = { seed: growth.seed, tree: round, rate: settings.subsamplingRate, withReplacement: false };
    const step: BoostingStep = {
      loss,
      tree,
      leaves,
      bagging,
      baseScores: tree === 0 ? baseScores : undefined,
      last: round === maxIter,
    };
    const scans = await grower.start(tree, boostingStep, step);
    if (leaves && tree % numScores === 0) {
      const trainingLoss = scans.reduce((sum, scan) => sum + scan.loss, 0) / data.totals.weight;
      const heldOutLoss = scans.reduce((sum, scan) => sum + scan.heldOutLoss, 0) / data.totals.heldOutWeight;
      if (!Number.isFinite(trainingLoss)) {
        throw new DataError(`Boosting diverged in round ${round}. Lower stepSize, or rescale the labels.`);
      }
      const goesOn = !validated || improves(state, heldOutLoss, settings.validationTol);
      if (goesOn) await context.offer(() => state);
      context.progress({ iteration: round, maxIterations: maxIter, loss: validated ? heldOutLoss : trainingLoss });
      if (!goesOn) break;
    }
    if (step.last) break;

    const grown = await grower.grow(scans);
    // Spark's model has no intercept and gives its first tree a weight of 1, so that tree carries both.
    const unit = secondOrder && loss === 'logistic' ? 0.5 : 1;
    const factor = secondOrder && round === 0 ? stepSize * unit : unit;
    const offset = round === 0 ? baseScores[tree] : 0;
    trees.push(finishTree(grown.root, growth.plan, true, (value) => offset + factor * value));
    leaves = grown.leaves.map((rows) => ({
      ...rows,
      predictions: rows.predictions.map((value) => weightOf(tree) * (factor * value)),
    }));
  }
  const kept = validated ? trees.slice(0, state.bestCount) : trees;
  return { trees: kept, treeWeights: weightsOf(kept) };
}
