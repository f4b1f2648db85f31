// A model of implicit feedback predicts no rating, so it is measured by what it recommends.
import { ALSModel, RankingEvaluator, type Stage } from '@kindling/core';
import { col, collect_set, size, sum, type DataFrame } from '@kindling/engine';
import { DataError } from '@kindling/linalg';

const K = 10;
const METRICS = ['precisionAtK', 'recallAtK', 'ndcgAtK', 'meanAveragePrecisionAtK'] as const;

/** Whether a stage is known to have learnt from implicit feedback. */
export function ranksItems(stage: Stage): boolean {
  return stage instanceof ALSModel && stage.data.objective?.implicitPrefs === true;
}

/** Evaluators of `rankingsOf`. */
export function rankingEvaluators(): RankingEvaluator[] {
  return METRICS.map((metricName) => new RankingEvaluator({ metricName, k: K }));
}

/**
 * For each known user with a positive rating in `data`: `prediction`, the best items not in `seen`, and `label`, those
 * rated. `rows` counts the ratings in those labels. The caller unpersists the rankings.
 */
export async function rankingsOf(
  model: ALSModel,
  data: DataFrame,
  seen: DataFrame | undefined,
): Promise<{ rankings: DataFrame; rows: number }> {
  const { userCol, itemCol, ratingCol } = model.params;
  const liked = ratingCol === '' ? data : data.filter(col(ratingCol).cast('double').gt(0));
  const best = model.recommendForUserSubset(liked, K, { exclude: seen });
  const pairs = liked.select(col(userCol).alias('user'), col(itemCol).alias('item'));
  const relevant = pairs.groupBy('user').agg(collect_set('item').alias('label'));
  const rankings = await best
    .select(col(userCol).alias('user'), col('recommendations').alias('prediction'))
    .join(relevant, 'user')
    .cache();
  const [{ rows }] = await rankings.agg(sum(size('label')).alias('rows')).collect();
  if (typeof rows === 'number' && rows > 0) return { rankings, rows };
  rankings.unpersist();
  throw new DataError(
    'No user that the model knows has a positive rating in these rows, so there is nothing to measure.',
  );
}
