import { describe, expect, it } from 'vitest';
import { hasSharedData, runExample, sharedFile } from './support/index.js';

const figure = (output: string, label: string): number => Number(new RegExp(`${label}: ([\\d.]+)`).exec(output)?.[1]);

describe('film recommendations', () => {
  it('offers a new user films of the genre that they like', async () => {
    const output = await runExample('film-recommendations.js');
    expect(figure(output, 'Mean absolute error')).toBeLessThan(0.4);
    const films = [...output.matchAll(/(\d+) \(\d\.\d+\)/g)].map((match) => Number(match[1]));
    expect(films.map((film) => film % 4)).toEqual(Array.from({ length: 10 }, () => 1));
  });

  it.skipIf(!hasSharedData)("has Spark's error on MovieLens", async () => {
    const output = await runExample('film-recommendations.js', sharedFile('movielens/ml-latest-small/ratings.csv'));
    // Spark 4.1's on the same split, which recommendation.spark.test.ts asks for again.
    expect(Math.abs(figure(output, 'Mean absolute error') - 0.681217)).toBeLessThan(0.005);
  });
});

describe('music recommendations', () => {
  it("finds what is held out of each listener's scene", async () => {
    expect(figure(await runExample('music-recommendations.js'), 'recallAtK')).toBeGreaterThan(0.85);
  });

  it.skipIf(!hasSharedData)('finds a sixth of the held-out artists of Last.fm among 17,000', async () => {
    const output = await runExample('music-recommendations.js', sharedFile('lastfm-hetrec2011/user_artists.dat'));
    expect(figure(output, 'recallAtK')).toBeGreaterThan(1 / 6);
  });
});
