// The first centres. k-means|| (Bahmani and others, 2012) starts from one row. Each round, every row becomes a
// candidate with a chance in proportion to its cost, about 2k in all, and every row's nearest candidate is brought
// up to date. The candidates, weighted by the rows they stand for, are then reduced to k.
import { concatColumns, defineAggregator, defineTask, takeRows, toDenseColumn } from '@kindling/engine';
import type { CachedDataset, TaskContext, VectorColumn } from '@kindling/engine';
import { addArrays, Centres, PositionalRandom, weightByGroup } from '@kindling/linalg';
import type { DenseRows, Nearest, Seed } from '@kindling/linalg';
import type { PointBlock, Points } from './points.js';
import { reduceCandidates } from './reduce-candidates.js';

/** How to choose the first centres. */
export interface StartOptions {
  readonly k: number;
  readonly initMode: 'k-means||' | 'random';
  readonly initSteps: number;
  readonly seed: Seed;
}

interface Draw {
  readonly seed: Seed;
  readonly starts: readonly number[];
}

/** The rows with the least random keys so far. */
interface Sample {
  readonly count: number;
  readonly keys: number[];
  readonly rows: VectorColumn;
}

/** How one partition stands to the candidates so far. */
interface Cover extends Nearest {
  readonly cost: number;
  readonly weights: Float64Array;
}

interface NewCandidates {
  readonly rows: VectorColumn;
  /** How many came before these. */
  readonly first: number;
}

const take = (rows: VectorColumn, picks: readonly number[]): VectorColumn =>
  takeRows(rows, Int32Array.from(picks)) as VectorColumn;

const concat = (parts: readonly VectorColumn[]): VectorColumn => concatColumns(parts) as VectorColumn;

function leastKeys(keys: readonly number[], count: number): number[] {
  return Array.from(keys.keys())
    .sort((a, b) => keys[a] - keys[b])
    .slice(0, count);
}

const sampleRows = defineAggregator(import.meta.url, 'kmeans.sampleRows', {
  add({ features, weights }: PointBlock, { seed, starts, count }: Draw & { count: number }, context): Sample {
    const random = new PositionalRandom(seed);
    let [keys, picks, limit] = [[] as number[], [] as number[], 1];
    const trim = (): void => {
      const order = leastKeys(keys, count);
      [keys, picks] = [order.map((i) => keys[i]), order.map((i) => picks[i])];
    };
    for (let row = 0, start = starts[context.partition]; row < features.length; row++) {
      const key = random.uniform(start + row);
      if (key > limit || weights?.[row] === 0) continue;
      keys.push(key);
      if (picks.push(row) < 2 * count) continue;
      trim();
      limit = keys[count - 1];
    }
    trim();
    return { count, keys, rows: take(features, picks) };
  },
  merge(left, right) {
    const keys = [...left.keys, ...right.keys];
    const order = leastKeys(keys, left.count);
    return { count: left.count, keys: order.map((i) => keys[i]), rows: take(concat([left.rows, right.rows]), order) };
  },
});

function cover(
  [{ features, weights, sketch }, old]: [PointBlock, Cover?],
  { rows, first }: NewCandidates,
  context: TaskContext,
): Cover {
  const space = context.workspace(features.values);
  const found = new Centres(toDenseColumn(rows)).nearest(space, features, {
    sketch,
    visit: () => context.checkAborted(),
  });
  const { clusters, distances } = found;
  let cost = 0;
  for (let row = 0; row < features.length; row++) {
    if (old && old.distances[row] <= distances[row]) {
      distances[row] = old.distances[row];
      clusters[row] = old.clusters[row];
    } else clusters[row] += first;
    cost += weights ? weights[row] * distances[row] : distances[row];
  }
  return { ...found, cost, weights: weightByGroup(first + rows.length, clusters, weights) };
}

const firstCover = defineTask(import.meta.url, 'kmeans.firstCover', (block: PointBlock, args: NewCandidates, context) =>
  cover([block], args, context),
);
const nextCover = defineTask<[PointBlock, Cover], NewCandidates, Cover>(import.meta.url, 'kmeans.nextCover', cover);

const coverTotals = defineAggregator(import.meta.url, 'kmeans.coverTotals', {
  add: ({ cost, weights }: Cover, _args: undefined) => ({ cost, weights }),
  merge: (left, right) => ({ cost: left.cost + right.cost, weights: addArrays(left.weights, right.weights) }),
});

const drawCandidates = defineTask(
  import.meta.url,
  'kmeans.drawCandidates',
  (
    [{ features, weights }, { distances }]: [PointBlock, Cover],
    args: Draw & { round: number; scale: number },
    context,
  ) => {
    const random = new PositionalRandom(args.seed, args.round);
    const picks: number[] = [];
    for (let row = 0, start = args.starts[context.partition]; row < features.length; row++) {
      const chance = args.scale * distances[row] * (weights ? weights[row] : 1);
      if (random.uniform(start + row) < chance) picks.push(row);
    }
    return take(features, picks);
  },
);

async function gatherCandidates(
  points: Points,
  { k, initSteps, seed }: StartOptions,
): Promise<{ rows: VectorColumn; weights: Float64Array }> {
  const { blocks, starts } = points;
  let { rows } = await blocks.treeAggregate(sampleRows, { seed, starts, count: 1 });
  let covers: CachedDataset<Cover> = await blocks.mapPartitions(firstCover, { rows, first: 0 }).cache();
  try {
    for (let round = 1; ; round++) {
      const { cost, weights } = await covers.treeAggregate(coverTotals, undefined);
      await points.checkCost(cost);
      const scale = (2 * k) / cost;
      // Extra rounds make sure of k centres whenever there are k distinct rows.
      const enough = round > initSteps && weights.filter((weight) => weight > 0).length >= k;
      if (enough || scale === Infinity) return { rows, weights };
      const pairs = blocks.zip(covers);
      const drawn = concat(await pairs.mapPartitions(drawCandidates, { seed, starts, round, scale }).collect());
      if (drawn.length === 0) continue;
      using _old = covers;
      covers = await pairs.mapPartitions(nextCover, { rows: drawn, first: rows.length }).cache();
      rows = concat([rows, drawn]);
    }
  } finally {
    covers.unpersist();
  }
}

/** At most `k` distinct centres to start from. */
export async function startingCentres(points: Points, options: StartOptions): Promise<DenseRows> {
  const { blocks, starts } = points;
  const { k, seed } = options;
  let candidates;
  if (options.initMode === 'random') {
    const { rows } = await blocks.treeAggregate(sampleRows, { seed, starts, count: k });
    await points.checkCost(rows.values.reduce((sum, value) => sum + 4 * value * value, 0));
    candidates = { rows, weights: new Float64Array(rows.length).fill(1) };
  } else candidates = await gatherCandidates(points, options);
  const [centres] = await blocks.parallelize([candidates]).mapPartitions(reduceCandidates, { k, seed }).collect();
  return centres;
}
