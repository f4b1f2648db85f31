import type { ALSModel } from '@kindling/core';
import type { DataFrame } from '@kindling/engine';
import { PositionalRandom } from '@kindling/linalg';
import { sparkFixture } from '../../../../test/support/spark.js';
import type { Factors } from './reference.js';

export interface Rating {
  user: number;
  item: number;
  rating: number;
}

type SparkFactors = [id: number, features: number[]][];
type SparkLists = [id: number, best: [id: number, rating: number][]][];

export const fixture: {
  ratings: number[][];
  fits: Record<string, { params: object; users: SparkFactors; items: SparkFactors }>;
  forUsers: SparkLists;
  forItems: SparkLists;
  defaults: object;
  defaultSeed: number;
  ranking: { rows: number[][][]; metrics: [name: 'ndcgAtK', k: number, value: number][] };
} = sparkFixture('recommendation');

/** The ratings that Spark was given. */
export const RATINGS: Rating[] = fixture.ratings.map(([user, item, rating]) => ({ user, item, rating }));

/** Enough ratings, with skewed popularity, for many tasks. */
export function manyRatings(count: number): Rating[] {
  const random = new PositionalRandom(3);
  return Array.from({ length: count }, (_, i) => ({
    user: Math.floor((count / 40) * random.uniform(3 * i) ** 2),
    item: Math.floor((count / 100) * random.uniform(3 * i + 1) ** 3),
    rating: Math.ceil(5 * random.uniform(3 * i + 2)),
  }));
}

async function byId(df: DataFrame): Promise<Factors> {
  return new Map((await df.collect()).map(({ id, features }) => [id, features as number[]]));
}

/** A model's user factors and item factors. */
export function factorsOf(model: ALSModel): Promise<[Factors, Factors]> {
  return Promise.all([byId(model.userFactors), byId(model.itemFactors)]);
}

/** The bytes of all of a model's factors. */
export function bitsOf({ data: { recommender } }: ALSModel): string {
  return [recommender.users, recommender.items]
    .map(({ factors }) => Buffer.from(factors.buffer).toString('base64'))
    .join();
}
