import { ALS, type ALSModel } from '@kindling/core';
import { Session, type DataFrame } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { describe, expect, it } from 'vitest';
import { crowdFirstArena, expectClose, SMALL_ARENA_BYTES } from '../../../../test/support/index.js';
import { frameOf, sharedSessions, stageContract } from '../support/contract.js';
import { bitsOf, factorsOf, manyRatings, RATINGS } from './support.js';

type Options = ConstructorParameters<typeof ALS>[0];
const fit = async (rows: object[], options?: Options): Promise<ALSModel> =>
  new ALS({ rank: 3, maxIter: 4, ...options }).fit(await frameOf(rows));
const allFactors = async (model: ALSModel): Promise<number[]> =>
  (await factorsOf(model)).flatMap((side) => [...side.values()].flat());

stageContract('ALS', { make: () => new ALS({ rank: 3, maxIter: 4 }), rows: RATINGS, iterative: true });
stageContract('ALS with string ids and conjugate gradient', {
  make: () => new ALS({ rank: 5, maxIter: 4, implicitPrefs: true, solver: 'cg', trackLoss: true }),
  rows: RATINGS.map((row) => ({ ...row, user: `é${row.user}` })),
  iterative: true,
});

describe.each<Options>([{}, { implicitPrefs: true, solver: 'cg' }])('the factors of %j', (options) => {
  const rows = manyRatings(140_000);
  const als = new ALS({ rank: 24, maxIter: 2, ...options });
  let undisturbed: Promise<string> | undefined;
  const expected = (): Promise<string> =>
    (undisturbed ??= sharedSessions().then(async ([, alone]) => bitsOf(await als.fit(alone.fromRows(rows)))));

  it('are the same bits for any workers, partitions and arenas', async () => {
    await using session = await Session.create({ workers: 3, partitions: 7, arenaBytes: SMALL_ARENA_BYTES });
    // This leaves room in the first arena for only some of the arrays.
    using _ballast = crowdFirstArena(session, 4 << 20);
    expect(bitsOf(await als.fit(session.fromRows(rows))) === (await expected())).toBe(true);
  });

  it('are the same bits when executors are killed in the middle of tasks', async () => {
    await using session = await Session.create({ workers: 2, logLevel: 'silent' });
    const df: DataFrame = await session.fromRows(rows).cache();
    const targets = new Set(['als.moveEntries', 'als.solve']);
    let [stages, lost] = [0, 0];
    session.on('executorLost', () => lost++);
    session.on('stageStart', ({ name }) => {
      if (targets.has(name) && stages++ % 5 === 1) setTimeout(() => session.killExecutor(stages), 2);
    });
    // A kill may land between tasks, so go on until enough have not.
    const needsMore = () => lost < 2;
    while (needsMore()) expect(bitsOf(await als.fit(df)) === (await expected())).toBe(true);
  });
});

describe('ids', () => {
  // With one block, the starting factors depend only on the order of the ids.
  const oneBlock = { numUserBlocks: 1 };

  it.each<[string, (id: number) => unknown]>([
    ['far apart', (id) => id * 1_000_003],
    ['longs', (id) => BigInt(id)],
    ['beyond 2^53', (id) => 2n ** 60n + BigInt(id)],
    ['beyond 32 bits in doubles', (id) => id * 2 ** 33],
    ['strings', (id) => `ü${String(id + 100).padStart(4, '0')}`],
  ])('that are %s give the same factors, and come back as they went in', async (_, rename) => {
    const renamed = RATINGS.map((row) => ({ ...row, user: rename(row.user), item: rename(row.item) }));
    const [plain, model] = [await fit(RATINGS, oneBlock), await fit(renamed, oneBlock)];
    expect(bitsOf(model)).toBe(bitsOf(plain));
    expect(new Set([...(await factorsOf(model))[0].keys()].map(String))).toEqual(
      new Set(renamed.map(({ user }) => String(user))),
    );
    expect(model.transformRow(renamed[0]).prediction).toBe(plain.predict(RATINGS[0].user, RATINGS[0].item));
  });

  it('may span all 32 bits', async () => {
    const model = await fit([-(2 ** 31), 2 ** 31 - 1].map((user) => ({ user, item: user, rating: 1 })));
    expect([...(await factorsOf(model))[1].keys()]).toEqual([-(2 ** 31), 2 ** 31 - 1]);
    expect(model.sparkObstacles()).toEqual([]);
  });
});

describe('awkward ratings', () => {
  it.each([
    [{ user: null }, /"user" is null in row 602.*both ids/],
    [{ item: Number.NaN }, /"item" is NaN in row 602/],
    [{ item: 1.5 }, /"item" holds the id 1.5/],
    [{ rating: null }, /"rating" is null in row 602/],
    [{ rating: Number.NaN }, /"rating" is NaN in row 602/],
    [{ rating: 1e39 }, /range of a float/],
  ])('are refused: %j', async (change, message) => {
    const failure = fit([...RATINGS, { ...RATINGS[0], ...change }]);
    await expect(failure).rejects.toThrow(DataError);
    await expect(failure).rejects.toThrow(message);
  });

  it.each<Options>([
    {},
    { implicitPrefs: true },
    { solver: 'cg' },
    { nonnegative: true },
    { nonnegative: true, implicitPrefs: true },
  ])('give finite factors, however singular or large: %j', async (options) => {
    for (const rating of [0, -2, 3, 3e38]) {
      const rows = [
        { user: 1, item: 1, rating },
        { user: 2, item: 1, rating },
        { user: 2, item: 2, rating: rating / 2 },
      ];
      const outcome = await fit(rows, { ...options, rank: 6, regParam: 0 }).catch((error: unknown) => error);
      if (outcome instanceof DataError && rating > 1e38) expect(outcome.message).toMatch(/range of a float/);
      else expect((await allFactors(outcome as ALSModel)).every(Number.isFinite)).toBe(true);
    }
  });

  it('are fitted exactly by a singular system with no penalty', async () => {
    const rows = RATINGS.filter((_, i) => i % 100 === 0);
    const model = await fit(rows, { rank: 8, regParam: 0 });
    expectClose(
      rows.map(({ user, item }) => model.predict(user, item)),
      rows.map(({ rating }) => rating),
      1e-4,
    );
  });

  it('count each time a pair is repeated', async () => {
    const model = await fit(
      [1, 1, 4].map((rating) => ({ user: 1, item: 1, rating })),
      { regParam: 0 },
    );
    expect(model.predict(1, 1)).toBeCloseTo(2, 4);
  });

  it('are all 1 without a ratingCol', async () => {
    const ones = await fit(RATINGS.map((row) => ({ ...row, rating: true })));
    expect(bitsOf(await fit(RATINGS, { ratingCol: '' }))).toBe(bitsOf(ones));
  });
});

it('reaches nearly the loss of exact solves by conjugate gradient', async () => {
  for (const implicitPrefs of [false, true]) {
    const loss = async (solver: 'cg' | 'cholesky'): Promise<number> =>
      (await fit(RATINGS, { rank: 8, maxIter: 15, trackLoss: true, implicitPrefs, solver })).summary
        .objectiveHistory[14];
    expect((await loss('cg')) / (await loss('cholesky'))).toBeLessThan(1.02);
  }
});

it('refuses params that cannot go together', async () => {
  await expect(fit(RATINGS, { solver: 'cg', nonnegative: true })).rejects.toThrow(/Use solver "cholesky"/);
  await expect(fit(RATINGS, { itemCol: 'user' })).rejects.toThrow(/same column/);
});

it('frees its memory when it ends, fails or is aborted', async () => {
  await using session = await Session.create({ workers: 1 });
  const df = session.fromRows(RATINGS);
  const work = async (): Promise<number> =>
    (await new ALS({ solver: 'cg' }).fit(df)).recommendForAllUsers(2, { exclude: df }).count();
  await work();
  const { used } = session.memory;
  await work();
  const controller = new AbortController();
  const onProgress = ({ iteration }: { iteration: number }): unknown => iteration === 2 && controller.abort();
  await expect(new ALS().fit(df, { signal: controller.signal, onProgress })).rejects.toThrow(/aborted/);
  await expect(new ALS().fit(session.fromRows([{ user: 1, item: 1, rating: NaN }]))).rejects.toThrow(DataError);
  await expect.poll(() => session.memory.used).toBe(used);
});
