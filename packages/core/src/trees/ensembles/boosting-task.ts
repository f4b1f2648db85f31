// Between two boosted trees, one pass over each block adds the last tree to the scores, writes the gradients for the
// next, and scans its root. Round r reads the scores of set r % 2 and its trees write the other set.
import { defineTask, type TaskContext } from '@kindling/engine';
import { BlockWork } from '../growing/block-work.js';
import type { RootArgs, RootScan } from '../growing/grower.js';
import type { LeafRows } from '../growing/nodes.js';
import type { GrowerBlock } from '../growing/plan.js';
import { drawCounts, type Bagging } from './bagging.js';
import { SCALAR_LOSSES, writeLogSums, type LossName } from './losses.js';
import { writeVariancePairs } from './row-pairs.js';

const LOSS_ROWS = 16_384;
/** A prime, so that it is unlikely to fall in with a period of the data. */
const LOSS_STEP = 17;

/** One step of boosting. */
export interface BoostingStep {
  readonly loss: LossName;
  /** The tree to start. It belongs to round `tree / numScores`, and adds to score `tree % numScores`. */
  readonly tree: number;
  /** The leaves of the tree before, with what they add to the score. Absent at the first step of a run. */
  readonly leaves: readonly LeafRows[] | undefined;
  /** At the very first step, every row's scores. */
  readonly baseScores: readonly number[] | undefined;
  readonly bagging: Bagging;
  /** Whether only the losses are wanted. */
  readonly last: boolean;
}

/** The root's scan, and the weighted losses of the rows that train and of those held out, at the start of a round. */
export interface StepResult extends RootScan {
  readonly loss: number;
  readonly heldOutLoss: number;
}

/** The scores at the start of a round. */
export function scoresAt<T>(scores: readonly T[], round: number): T[] {
  return scores.slice(((round & 1) * scores.length) / 2).slice(0, scores.length / 2);
}

function addTree(work: BlockWork, leaves: readonly LeafRows[], tree: number, block: number): void {
  const { space, state, numRows, plan } = work;
  const [round, score] = [Math.floor(tree / plan.numScores), tree % plan.numScores];
  const leafOf = space.empty(Uint32Array, numRows);
  const values = space.empty(Float64Array, 2 * leaves.length);
  leaves.forEach(({ rule, depth, ranges, predictions }, i) => {
    values.set(predictions, 2 * i);
    work.markLeaves(rule, depth, ranges[2 * block], ranges[2 * block + 1], 2 * i, leafOf);
  });
  const [from, to] = [round, round + 1].map((at) => scoresAt(state.scores, at)[score].byteOffset);
  work.kernels.addLeafScores(from, leafOf.byteOffset, values.byteOffset, numRows, to);
}

/** Whether each row trains this tree. Those that do not stay in the row lists with no weight, to get their scores. */
function drawRows({ space, data, numRows, firstRow }: BlockWork, bagging: Bagging): Uint8Array {
  const counts = drawCounts(bagging, firstRow, space.empty(Uint8Array, numRows));
  for (let row = 0; row < data.heldOut.length; row++) counts[row] &= data.heldOut[row] ^ 1;
  return counts;
}

/** The weighted loss of the rows that train (0), or of those held out (1). */
function lossOf(
  { data, state, plan }: BlockWork,
  loss: LossName,
  scores: readonly Float64Array[],
  heldOut: number,
): number {
  const { labels, weights } = data;
  const error = loss === 'softmax' ? undefined : SCALAR_LOSSES[loss].error;
  // The training loss is only reported, so a large block estimates it.
  const step = heldOut === 0 && labels.length > LOSS_ROWS ? LOSS_STEP : 1;
  let sum = 0;
  for (let row = 0; row < labels.length; row += step) {
    if (plan.validated && data.heldOut[row] !== heldOut) continue;
    const value = error ? error(labels[row], scores[0][row]) : state.logSums[row] - scores[labels[row]][row];
    sum += plan.weighted ? weights[row] * value : value;
  }
  return sum * (labels.length / Math.ceil(labels.length / step));
}

function writeFirstOrder(work: BlockWork, step: BoostingStep, scores: Float64Array): void {
  const { labels } = work.data;
  const { target, descent } = SCALAR_LOSSES[step.loss as keyof typeof SCALAR_LOSSES];
  const targets = work.space.empty(Float64Array, work.numRows);
  const aim = step.tree === 0 ? target : descent;
  for (let row = 0; row < labels.length; row++) targets[row] = aim(labels[row], scores[row]);
  writeVariancePairs(work, drawRows(work, step.bagging), targets);
}

function writeRoundWeights(work: BlockWork, bagging: Bagging): void {
  const { data, state, plan } = work;
  const counts = drawRows(work, bagging);
  const counted = state.pairs.at(1);
  for (let row = 0; row < counts.length; row++) {
    state.roundWeights[row] = plan.weighted ? counts[row] * data.weights[row] : counts[row];
    if (!counted) continue;
    counted[2 * row] = counts[row];
    counted[2 * row + 1] = state.roundWeights[row];
  }
}

/** Gives the training loss where it comes for nothing. */
function writeSecondOrder(work: BlockWork, step: BoostingStep, allScores: readonly Float64Array[]): number | undefined {
  const own = step.tree % allScores.length;
  const [
    scores,
    { labels },
    {
      roundWeights: weights,
      logSums,
      pairs: [pairs],
    },
  ] = [allScores[own], work.data, work.state];
  if (own === 0 && (step.bagging.rate < 1 || !step.leaves)) writeRoundWeights(work, step.bagging);
  if (step.loss === 'logistic') {
    const loss = work.kernels.logisticPairs(
      scores.byteOffset,
      labels.byteOffset,
      weights.byteOffset,
      work.numRows,
      pairs.byteOffset,
    );
    return (2 * loss) / step.bagging.rate;
  }
  if (step.loss === 'softmax') {
    // The factor allows for the scores being one more than the probabilities need.
    const factor = allScores.length / (allScores.length - 1);
    for (let row = 0; row < labels.length; row++) {
      const probability = Math.exp(scores[row] - logSums[row]);
      pairs[2 * row] = weights[row] * (+(labels[row] === own) - probability);
      pairs[2 * row + 1] = weights[row] * factor * Math.max(probability * (1 - probability), 1e-12);
    }
    return undefined;
  }
  let loss = 0;
  for (let row = 0; row < labels.length; row++) {
    const residual = labels[row] - scores[row];
    pairs[2 * row] = weights[row] * residual;
    pairs[2 * row + 1] = weights[row];
    loss += weights[row] * residual * residual;
  }
  return loss / step.bagging.rate;
}

function runStep(block: GrowerBlock, step: BoostingStep & RootArgs, context: TaskContext): StepResult {
  const work = new BlockWork(block, step, context);
  const { plan, state, numRows } = work;
  const scores = scoresAt(state.scores, Math.floor(step.tree / plan.numScores));
  const opensRound = step.tree % plan.numScores === 0;
  if (step.leaves) addTree(work, step.leaves, step.tree - 1, context.partition);
  else for (let row = 0, [rows] = state.rowLists; row < numRows; row++) rows[row] = row;
  step.baseScores?.forEach((base, i) => scores[i].fill(base));
  if (opensRound && plan.numScores > 1) writeLogSums(scores, state.logSums);

  let loss: number | undefined;
  if (plan.criterion.kind === 'newton') loss = writeSecondOrder(work, step, scores);
  else writeFirstOrder(work, step, scores[0]);
  loss ??= opensRound ? lossOf(work, step.loss, scores, 0) : 0;
  const heldOutLoss = opensRound && plan.validated ? lossOf(work, step.loss, scores, 1) : 0;
  if (step.last) return { numRows, sums: [], loss, heldOutLoss };
  work.scan(0, step.places, 0, 0, numRows);
  return { numRows, sums: work.rootSums(step.places, numRows), loss, heldOutLoss };
}

/** Runs one step of boosting on one block. */
export const boostingStep = defineTask(import.meta.url, 'trees.boost', runStep);
