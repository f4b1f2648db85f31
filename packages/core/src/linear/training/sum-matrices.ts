import { addArrays } from '@kindling/linalg';
import { defineAggregator, type Aggregator, type CachedDataset, type TaskFunction } from '@kindling/engine';

/** The most values that the partial matrices of one stage may hold: 512 MiB. */
const WAVE_VALUES = 2 ** 26;

type MatrixSum<Block, Args> = Aggregator<Block, { args: Args; first: number; end: number }, Float64Array | undefined>;

function addOptional(left: Float64Array | undefined, right: Float64Array | undefined): Float64Array | undefined {
  return left && right ? addArrays(left, right) : (left ?? right);
}

/** Defines a sum of one square matrix from each block that has rows. */
export function defineMatrixSum<Block extends { features: { length: number } }, Args>(
  module: string,
  name: string,
  matrixOf: (...args: Parameters<TaskFunction<Block, Args, unknown>>) => Float64Array,
): MatrixSum<Block, Args> {
  return defineAggregator(module, name, {
    add(block, { args, first, end }, context) {
      const isWanted = context.partition >= first && context.partition < end && block.features.length > 0;
      return isWanted ? matrixOf(block, args, context) : undefined;
    },
    merge: addOptional,
  });
}

/** Adds up matrices of `order` rows. Large ones are taken a few partitions at a time, to bound the memory. */
export async function sumMatrices<Block, Args>(
  blocks: CachedDataset<Block>,
  sum: MatrixSum<Block, Args>,
  args: Args,
  order: number,
): Promise<Float64Array> {
  const wave = Math.max(2, Math.floor(WAVE_VALUES / order ** 2));
  let total: Float64Array | undefined;
  for (let first = 0; first < blocks.numPartitions; first += wave) {
    total = addOptional(total, await blocks.treeAggregate(sum, { args, first, end: first + wave }));
  }
  return total ?? new Float64Array(order ** 2);
}
