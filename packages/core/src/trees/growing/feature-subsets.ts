import { PositionalRandom, type Seed } from '@kindling/linalg';

/** How many features each node may choose among, for one of Spark's strategies. */
export function featuresPerNode(strategy: string, numFeatures: number, numTrees: number, classifies: boolean): number {
  const auto = numTrees === 1 ? 'all' : classifies ? 'sqrt' : 'onethird';
  const name = strategy.toLowerCase() === 'auto' ? auto : strategy.toLowerCase();
  if (name === 'all') return numFeatures;
  if (name === 'sqrt') return Math.ceil(Math.sqrt(numFeatures));
  if (name === 'log2') return Math.max(1, Math.ceil(Math.log2(numFeatures)));
  if (name === 'onethird') return Math.ceil(numFeatures / 3);
  return /^\+?\d+$/.test(name) ? Math.min(Number(name), numFeatures) : Math.ceil(Number(name) * numFeatures);
}

/** Whether a text names a strategy, a number of features, or a fraction of them. */
export function isSubsetStrategy(text: string): boolean {
  if (/^(auto|all|sqrt|log2|onethird)$/i.test(text)) return true;
  if (/^\+?\d+$/.test(text)) return Number(text) > 0;
  return Number(text) > 0 && Number(text) <= 1;
}

/** The streams of a seed that each tree takes. */
export const STREAMS = { rows: 0, features: 1 } as const;

/** The random numbers of one tree for one purpose. Stream 0 is the sample that thresholds come from. */
export function treeRandom(seed: Seed, tree: number, purpose: keyof typeof STREAMS): PositionalRandom {
  return new PositionalRandom(seed, 1 + 2 * tree + STREAMS[purpose]);
}

/**
 * Draws `count` of `numFeatures` features for a node, and gives those among the `numPlaces` that can be split.
 * As in Spark, a constant feature may take up a draw.
 */
export function drawPlaces(
  random: PositionalRandom,
  node: number,
  count: number,
  numFeatures: number,
  numPlaces: number,
): number[] {
  // Floyd's sampling takes a draw for each feature chosen, however many there are to choose from.
  const drawn = new Set<number>();
  const first = (node * count) % 2 ** 52;
  for (let i = 0, last = numFeatures - count; i < count; i++, last++) {
    const place = Math.floor(random.uniform(first + i) * (last + 1));
    drawn.add(drawn.has(place) ? last : place);
  }
  const places: number[] = [];
  for (const place of new Int32Array(drawn).sort()) if (place < numPlaces) places.push(place);
  return places;
}
