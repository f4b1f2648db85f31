import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ALSModel } from '@kindling/core';
import { PositionalRandom } from '@kindling/linalg';
import { beforeAll, describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf } from './support.js';

const folder = temporaryFolder();
const { run, text, json, write } = commandIn(folder);

/** Each user likes one of four genres, and has rated about half of the 60 items. */
const random = new PositionalRandom(1);
const ratings = Array.from({ length: 6000 }, (_, i) => {
  const [user, item] = [i % 100, Math.floor(i / 100)];
  return { user, item, rating: user % 4 === item % 4 ? 5 : 1 };
}).filter((_, i) => random.uniform(i) < 0.5);

describe('explicit ratings in the user::item::rating::time form', () => {
  let trained: { rows: number; metrics: Record<string, number> };

  beforeAll(async () => {
    write('ratings.dat', ratings.map(({ user, item, rating }) => `${user}::${item}::${rating}::1424380312\n`).join(''));
    trained = await json('train als ratings.dat --grid regParam=0.1,3 --folds 2 --out films --report films.html');
  });

  it('train with no flags for the columns', () => {
    expect(trained).toMatchObject({ rows: ratings.length, params: { regParam: 0.1, coldStartStrategy: 'nan' } });
    expect(trained.metrics.mae).toBeLessThan(0.3);
    expect(trained.metrics.rmse).toBeGreaterThan(trained.metrics.mae);
    expect(readFileSync(join(folder, 'films.html'), 'utf8')).toContain('Residuals');
  });

  it('give unseen items of the right genre to every user', async () => {
    const [header, ...lines] = (await text('recommend films --top 2 --exclude ratings.dat')).trim().split('\n');
    expect([header, lines.length]).toEqual(['_c0,_c1,rating', 200]);
    for (const [user, item] of lines.map((line) => line.split(',').map(Number))) {
      expect(item % 4).toBe(user % 4);
      expect(ratings.some((row) => row.user === user && row.item === item)).toBe(false);
    }
  });

  it('refuse an unknown user', async () => {
    expect(await run('recommend films --user ann')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no user "ann"'),
    });
  });
});

describe('implicit feedback with string ids', () => {
  beforeAll(() => {
    const plays = ratings
      .filter(({ rating }) => rating === 5)
      .map(({ user, item }) => ({ who: `u${user}`, song: `s${item}` }));
    write('plays.csv', csvOf([...plays, { who: 'u1', song: null }]));
  });

  it('is measured by its rankings, and recommends as the library does', async () => {
    const { status, stdout, stderr } = await run(
      'train als plays.csv --user who --item song --set implicitPrefs=true --set rank=4 --out music --report music.html --json',
    );
    expect([status, stderr]).toEqual([0, expect.stringContaining('Left out 1 row with a missing')]);
    expect(JSON.parse(stdout).metrics.recallAtK).toBeGreaterThan(0.95);
    expect((await json('evaluate music plays.csv --exclude plays.csv')).metrics.ndcgAtK).toBe(0);
    const expected = (await ALSModel.load(join(folder, 'music'))).recommend('u7', 3);
    const rows = await json('recommend music --user u7 --top 3');
    expect(rows).toEqual(
      expected.map(({ item, rating }) => ({ who: 'u7', song: item, rating: expect.closeTo(rating, 6) })),
    );
  });

  it('needs its columns named', async () => {
    const outcome = await run('train als plays.csv --user who --item song');
    expect(outcome).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('with --label, or add --set implicitPrefs=true'),
    });
  });
});
