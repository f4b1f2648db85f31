import type { Shared } from '@kindling/engine';
import type { Block, BlockFormat, Take } from '../binning/blocks.js';
import type { Criterion } from './criterion.js';

/** What the tasks of one fit all know. */
export interface GrowthPlan extends BlockFormat {
  readonly criterion: Criterion;
  /** The bins of the feature that has most. */
  readonly maxBins: number;
  /** The numbers in a histogram, rounded up to whole cache lines. */
  readonly histogramLength: number;

  /** How many partial histograms each block has room for. */
  readonly partialsPerBlock: number;
  /** Whether the rows' pairs are floats. Sums of them are doubles either way. */
  readonly floatPairs: boolean;
  /** The scores that boosting keeps for each row: 0 for a forest. */
  readonly numScores: number;
}

/** A block, with the memory that one grower works in. It is the partition of the tasks that read rows. */
export interface GrowerBlock extends Block {
  readonly state: Shared<Uint8Array>;
}

/** What each stage of a grower is given. `cells` holds the blocks' partial histograms, then the merged ones. */
export interface GrowerArgs {
  readonly plan: Shared<GrowthPlan>;
  readonly cells: Shared<Float64Array>;
}

/** A grower's memory for one block. No task writes what it reads, so any task may be run twice. */
export interface BlockState {
  /** Row numbers, with each node's rows together: one list for the root, and two that the depths take in turn. */
  readonly rowLists: readonly Uint32Array[];
  /** For each pass over the rows, the pair that each row adds to its cells. */
  readonly pairs: readonly (Float32Array | Float64Array)[];
  /** Two sets of `numScores` arrays, which the rounds of boosting take in turn. */
  readonly scores: readonly Float64Array[];
  /** The weights of this round of boosting. */
  readonly roundWeights: Float32Array;
  /** With several scores, the log of the sum of their exponentials. */
  readonly logSums: Float64Array;
}

/** The number of pairs that each row adds to a cell. */
function numPasses({ countAt }: Criterion): number {
  return countAt < 0 ? 1 : 2;
}

/** How to cut up a grower's memory for a block. */
export function blockState(plan: GrowthPlan, numRows: number): (take: Take) => BlockState {
  const times = <T>(length: number, make: () => T): T[] => Array.from({ length }, make);
  return (take) => ({
    rowLists: times(3, () => take(Uint32Array, numRows)),
    pairs: times(numPasses(plan.criterion), () =>
      plan.floatPairs ? take(Float32Array, 2 * numRows) : take(Float64Array, 2 * numRows),
    ),
    scores: times(2 * plan.numScores, () => take(Float64Array, numRows)),
    roundWeights: take(Float32Array, plan.criterion.kind === 'newton' ? numRows : 0),
    logSums: take(Float64Array, plan.numScores > 1 ? numRows : 0),
  });
}

/** The list that holds the rows of the nodes at a depth. */
export function rowListAt(state: BlockState, depth: number): Uint32Array {
  return state.rowLists[depth === 0 ? 0 : 1 + (depth & 1)];
}
