// Spark's starting point: random unit vectors, from one generator for each block of ids.
import { widthOf } from '../factors.js';
import type { IdColumn } from '../ids/id-index.js';
import { scrambleSeed, SparkRandom } from './spark-random.js';

/** The seeds of the users' and the items' factors. */
export function sideSeeds(seed: number | bigint): { users: bigint; items: bigint } {
  const random = new SparkRandom(BigInt(seed));
  return { users: random.nextLong(), items: random.nextLong() };
}

/** One side's share of the starting point. */
export interface InitialBlock {
  readonly seed: bigint;
  readonly rank: number;
  readonly block: number;
  readonly numBlocks: number;
}

/** Writes the factors of the ascending `ids` that fall in one block. Ids that Spark cannot take go by position. */
export function fillInitialBlock(
  ids: IdColumn,
  { seed, rank, block, numBlocks }: InitialBlock,
  target: Float32Array,
): void {
  const random = new SparkRandom(scrambleSeed(seed ^ BigInt(block)));
  const width = widthOf(rank);
  const draws = new Float32Array(width);
  const values = ids.type === 'integer' ? ids.values : undefined;
  for (let row = 0; row < ids.length; row++) {
    const remainder = (values === undefined ? row : values[row]) % numBlocks;
    if ((remainder < 0 ? remainder + numBlocks : remainder) !== block) continue;
    let squares = 0;
    for (let j = 0; j < rank; j++) {
      draws[j] = random.nextGaussian();
      squares = Math.fround(squares + Math.fround(draws[j] * draws[j]));
    }
    const scale = Math.fround(1 / Math.fround(Math.sqrt(squares)));
    for (let j = 0; j < width; j++) target[row * width + j] = draws[j] * scale;
  }
}
