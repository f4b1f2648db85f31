// Deals rows into folds. Each row has a rank within its stratum; a seeded permutation of the ranks shuffles the
// stratum, and the shuffled rows are dealt in turn. So folds are even, and do not depend on the partitioning.
import { columnOf, defineTask, doubleColumn, quote, valueReader, type Batch, type DataFrame } from '@kindling/engine';
import { DataError, PositionalRandom, type Seed } from '@kindling/linalg';

const MAX_STRATA = 10_000;
const SHUFFLE_ROUNDS = 6;

/** How to deal: in turn to `numFolds`, or the first `trainRatio` of each stratum to fold 1 and the rest to fold 0. */
export type Dealing = { readonly numFolds: number } | { readonly trainRatio: number };

/** Each stratum's rows in each partition, by the stratum's value as text. */
export interface Census {
  readonly stratifyCol: string | undefined;
  readonly partitions: readonly ReadonlyMap<string, number>[];
  readonly numRows: number;
}

interface Stratum {
  readonly index: number;
  /** The rows of all earlier strata. */
  readonly before: number;
  readonly size: number;
}

interface Deal {
  readonly name: string;
  readonly stratifyCol: string | undefined;
  readonly dealing: Dealing;
  readonly seed: Seed;
  readonly strata: ReadonlyMap<string, Stratum>;
  /** For each partition, the rank of its first row of each stratum. */
  readonly firstRanks: readonly ReadonlyMap<string, number>[];
}

/** A seeded permutation of 0 to `size - 1`: a Feistel network, applied again until the result is in range. */
export function permutation(size: number, seed: Seed, stream: number): (rank: number) => number {
  const side = Math.max(2, Math.ceil(Math.sqrt(size)));
  const random = new PositionalRandom(seed, stream);
  return (rank) => {
    let place = rank;
    do {
      let left = Math.floor(place / side);
      let right = place % side;
      for (let round = 0; round < SHUFFLE_ROUNDS; round++) {
        const mixed = (left + (random.bits(round * side + right) >>> 0)) % side;
        left = right;
        right = mixed;
      }
      place = left * side + right;
    } while (place >= size);
    return place;
  };
}

function stratumReader(batch: Batch, stratifyCol: string | undefined): (row: number) => string {
  if (stratifyCol === undefined) return () => '';
  const read = valueReader(columnOf(batch, stratifyCol));
  return (row) => {
    const value = read(row);
    return value === null ? '' : `=${String(value instanceof Date ? value.getTime() : value)}`;
  };
}

function checkStrata(count: number, stratifyCol: string | undefined): void {
  if (count <= MAX_STRATA) return;
  throw new DataError(
    `stratifyCol ${quote(stratifyCol)} has over ${MAX_STRATA} values. Stratify by a column of classes.`,
  );
}

const countStrata = defineTask(import.meta.url, 'folds.count', (batch: Batch, stratifyCol: string | undefined) => {
  const stratumOf = stratumReader(batch, stratifyCol);
  const counts = new Map<string, number>();
  for (let row = 0; row < batch.numRows; row++) {
    const key = stratumOf(row);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  checkStrata(counts.size, stratifyCol);
  return counts;
});

const dealFolds = defineTask(import.meta.url, 'folds.deal', (batch: Batch, deal: Deal, { partition }): Batch => {
  const { dealing } = deal;
  const dealers = new Map<string, () => number>();
  for (const [key, firstRank] of deal.firstRanks[partition]) {
    const { index, before, size } = deal.strata.get(key) as Stratum;
    const shuffle = permutation(size, deal.seed, index);
    let rank = firstRank;
    dealers.set(key, () => {
      const place = shuffle(rank++);
      return 'numFolds' in dealing
        ? (before + place) % dealing.numFolds
        : Number(place + 0.5 < dealing.trainRatio * size);
    });
  }
  const stratumOf = stratumReader(batch, deal.stratifyCol);
  const folds = new Float64Array(batch.numRows);
  for (let row = 0; row < folds.length; row++) folds[row] = (dealers.get(stratumOf(row)) as () => number)();
  return { ...batch, names: [...batch.names, deal.name], columns: [...batch.columns, doubleColumn(folds)] };
});

/** Counts the rows of each stratum. */
export async function takeCensus(df: DataFrame, stratifyCol: string | undefined): Promise<Census> {
  const counted = df.select(stratifyCol === undefined ? [] : [stratifyCol]).partitions();
  const partitions = await counted.mapPartitions(countStrata, stratifyCol).collect();
  let numRows = 0;
  for (const counts of partitions) for (const count of counts.values()) numRows += count;
  return { stratifyCol, partitions, numRows };
}

/** The rows of the census, with their folds in the new column `name`. */
export function withFolds(df: DataFrame, name: string, census: Census, dealing: Dealing, seed: Seed): DataFrame {
  const sizes = new Map<string, number>();
  const firstRanks = census.partitions.map((counts) => {
    const ranks = new Map([...counts.keys()].map((key) => [key, sizes.get(key) ?? 0]));
    for (const [key, count] of counts) sizes.set(key, (sizes.get(key) ?? 0) + count);
    return ranks;
  });
  checkStrata(sizes.size, census.stratifyCol);
  const strata = new Map<string, Stratum>();
  let before = 0;
  for (const [key, size] of sizes) {
    strata.set(key, { index: strata.size, before, size });
    before += size;
  }
  const deal = { name, stratifyCol: census.stratifyCol, dealing, seed, strata, firstRanks };
  return df.mapBatches(dealFolds, deal, [...df.schema.fields, { name, type: 'double' }]);
}
