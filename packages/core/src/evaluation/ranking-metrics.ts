// The score of one ranking, with binary relevance. As in Spark, a row with nothing relevant scores 0.

/** The metrics, by Spark's names. */
export const RANKING_METRICS = [
  'meanAveragePrecision',
  'meanAveragePrecisionAtK',
  'precisionAtK',
  'ndcgAtK',
  'recallAtK',
] as const;

/** The name of a ranking metric. */
export type RankingMetric = (typeof RANKING_METRICS)[number];

const gainAt = (place: number): number => 1 / Math.log(place + 2);

/** One row's value of a metric. */
export function rankingScore<Id>(
  metric: RankingMetric,
  ranked: readonly Id[],
  relevant: ReadonlySet<Id>,
  k: number,
): number {
  if (relevant.size === 0) return 0;
  const depth = metric === 'meanAveragePrecision' ? Infinity : k;
  const possible = Math.min(relevant.size, depth);
  let [hits, precisions, gain] = [0, 0, 0];
  for (let place = 0; place < Math.min(ranked.length, depth); place++) {
    if (!relevant.has(ranked[place])) continue;
    hits++;
    precisions += hits / (place + 1);
    gain += gainAt(place);
  }
  if (metric === 'precisionAtK') return hits / k;
  if (metric === 'recallAtK') return hits / relevant.size;
  if (metric !== 'ndcgAtK') return precisions / possible;
  let ideal = 0;
  for (let place = 0; place < possible; place++) ideal += gainAt(place);
  return gain / ideal;
}
