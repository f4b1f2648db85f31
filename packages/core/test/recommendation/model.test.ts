import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ALS, ALSModel } from '@kindling/core';
import { Session, type Row } from '@kindling/engine';
import { beforeAll, describe, expect, it } from 'vitest';
import { root } from '../../../../scripts/paths.js';
import { expectClose, temporaryFolder } from '../../../../test/support/index.js';
import { frameOf } from '../support/contract.js';
import { dot, type Factors } from './reference.js';
import { factorsOf, manyRatings, RATINGS } from './support.js';

const folder = temporaryFolder();
const [{ user: USER, item: ITEM }] = RATINGS;
const ratingsOf = (id: unknown): typeof RATINGS => RATINGS.filter(({ user }) => user === id);
let model: ALSModel;
let users: Factors;
let items: Factors;

beforeAll(async () => {
  model = await new ALS({ rank: 6, maxIter: 3 }).fit(await frameOf(RATINGS));
  [users, items] = await factorsOf(model);
});

describe('predictions', () => {
  const pairs = [
    [USER, ITEM],
    [9999, ITEM],
    [USER, null],
    [USER + 2 ** 32, ITEM],
  ].map(([user, item]) => ({ user, item }));

  it('are NaN for unknown and null ids, or dropped', async () => {
    const df = await frameOf(pairs);
    const known = model.predict(USER, ITEM);
    expect((await model.transform(df).collect()).map((row) => row.prediction)).toEqual([known, NaN, NaN, NaN]);
    expect(await model.transform(df, { coldStartStrategy: 'drop' }).collect()).toEqual([
      { ...pairs[0], prediction: known },
    ]);
    expect(model.predict(9999, ITEM)).toBeNaN();
  });

  it('refuse ids of the wrong kind, which could never match', () => {
    expect(() => model.transformRow({ user: String(USER), item: ITEM })).toThrow(
      /must hold whole numbers, as the model's ids are/,
    );
    expect(() => model.predict(String(USER), ITEM)).toThrow(/user ids are whole numbers/);
    expect(() => model.transformRow({ user: 0.5, item: ITEM })).toThrow(/holds the id 0.5/);
  });
});

describe('recommendations', () => {
  it('for one user are the best predictions, but for the items left out', () => {
    const seen = ratingsOf(USER).map(({ item }) => item);
    const scored = ([...items.keys()] as number[]).map((item) => ({ item, rating: model.predict(USER, item) }));
    scored.sort((a, b) => b.rating - a.rating);
    expect(model.recommend(USER, 4)).toEqual(scored.slice(0, 4));
    expect(model.recommend(USER, 1e9, { exclude: new Set([...seen, 9999]) })).toEqual(
      scored.filter(({ item }) => !seen.includes(item)),
    );
  });

  it('for all users are those for each, over many tasks', async () => {
    const rows = manyRatings(50_000);
    const df = await frameOf(rows);
    const large = await new ALS({ rank: 5, maxIter: 2, implicitPrefs: true }).fit(df);
    const exclude = await frameOf([...rows, { user: null, item: 1 }, { user: -5, item: 1 }, { user: 1, item: -5 }]);
    const all = await large.recommendForAllUsers(7, { exclude }).collect();
    expect(all).toHaveLength(new Set(rows.map(({ user }) => user)).size);
    for (const { user, recommendations } of all.filter((_, i) => i % 25 === 0)) {
      const seen = rows.filter((row) => row.user === user).map(({ item }) => item);
      expect(recommendations).toEqual(large.recommend(user as number, 7, { exclude: seen }));
    }
  });

  it('for a subset cover each known id once', async () => {
    const subset = await frameOf([USER, 9999, null, USER].map((user) => ({ user, item: ITEM })));
    expect(await model.recommendForUserSubset(subset, 2).collect()).toEqual([
      { user: USER, recommendations: model.recommend(USER, 2) },
    ]);
    expect(await model.recommendForUserSubset(subset.limit(0), 2).collect()).toEqual([]);
    const [{ recommendations }] = await model.recommendForItemSubset(subset, 999, { exclude: subset }).collect();
    expect(new Set((recommendations as Row[]).map(({ user }) => user))).toEqual(
      new Set([...users.keys()].filter((user) => user !== USER)),
    );
  });

  it('of similar items go by cosine', () => {
    const x = items.get(ITEM)!;
    const cosines = [...items].map(([item, y]) => [item as number, dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y))]);
    expectClose(model.similarItems(ITEM, 3).map(Object.values), cosines.sort((a, b) => b[1] - a[1]).slice(1, 4), 1e-6);
  });

  it.each<[() => unknown, RegExp]>([
    [() => model.recommend(9999, 3), /no user 9999.*foldIn/],
    [() => model.recommend(USER, 0), /numItems must be/],
    [() => model.recommend([1, 2], 3), /must be 6 finite numbers/],
    [() => model.recommend(USER, 3, { exclude: 'abc' }), /exclude must be a list/],
    [() => model.recommendForAllUsers(3, { excluded: 1 } as never), /Did you mean "exclude"/],
    [() => model.similarItems(9999, 3), /no item 9999/],
    [() => model.foldIn([{ item: 9999, rating: 1 }]), /at least one item/],
    [() => model.foldIn([{ item: ITEM, rating: NaN }]), /finite rating/],
    [() => model.foldIn([undefined as never]), /finite rating/],
    [() => model.foldIn([{ item: ITEM, rating: 1 }], { regParam: -1 }), /regParam/],
    [() => model.summary, /trackLoss/],
  ])('refuse bad arguments: %#', (call, message) => expect(call).toThrow(message));
});

describe('folding in', () => {
  it.each([{}, { implicitPrefs: true, alpha: 3 }, { nonnegative: true, regParam: 0.3 }])(
    "gives each known user's factor back, after saving too: %j",
    async (options) => {
      const path = join(folder, 'folded');
      await (
        await new ALS({ rank: 9, maxIter: 2, ...options }).fit(await frameOf(RATINGS))
      ).save(path, { overwrite: true });
      const loaded = await ALSModel.load(path);
      for (const [user, factor] of (await factorsOf(loaded))[0]) {
        expect(loaded.foldIn([{ item: 9999, rating: 5 }, ...ratingsOf(user)])).toEqual(factor);
      }
      expect(loaded.recommend(loaded.foldIn(ratingsOf(USER)), 3)).toEqual(loaded.recommend(USER, 3));
    },
  );
});

describe('a model', () => {
  it('gives DataFrames that outlive the session of its fit', async () => {
    const session = await Session.create({ workers: 1 });
    const orphan = await new ALS({ maxIter: 1 }).fit(session.fromRows(RATINGS));
    const frames = [orphan.userFactors, orphan.recommendForAllUsers(1)];
    expect(frames[0].session).toBe(session);
    await session.close();
    for (const frame of frames) expect(await frame.count()).toBe(users.size);
    await frames[0].session.close();
  });

  it("borrows no other job's session once it is loaded, and joins with the rows of any", async () => {
    await model.save(join(folder, 'guest'));
    const { userFactors } = await ALSModel.load(join(folder, 'guest'));
    const [first, second] = [await Session.create({ workers: 1 }), await Session.create({ workers: 1 })];
    for (const session of [first, second]) {
      const wanted = session.fromRows([{ id: USER }], 'id int');
      for (const joined of [userFactors.join(wanted, 'id'), wanted.join(userFactors, 'id')]) {
        expect(joined.session).toBe(session);
        expect(await joined.count()).toBe(1);
      }
    }
    const own = userFactors.session;
    expect([first, second]).not.toContain(own);
    const counting = userFactors.count();
    await Promise.all([first.close(), second.close()]);
    expect(await counting).toBe(users.size);
    await own.close();
  });

  it('ends its own threads once nothing can use them', async () => {
    await model.save(join(folder, 'dropped'));
    const program = `import { ALSModel } from 'kindling-ml';
      let threads = 0;
      process.on('worker', (worker) => worker.on('online', () => threads++).on('exit', () => threads--));
      const count = async () => (await ALSModel.load(process.argv[1])).recommendForAllUsers(1).count();
      setInterval(gc, 20);
      console.log(await count(), threads > 0);
      setInterval(() => threads === 0 && process.exit(), 20);`;
    const flags = ['--expose-gc', '--input-type=module', '-e', program, join(folder, 'dropped')];
    const { stdout } = await promisify(execFile)(process.execPath, flags, { cwd: root, timeout: 100_000 });
    expect(stdout).toBe(`${users.size} true\n`);
  });

  it('tells Spark apart from ids that it cannot hold', async () => {
    const named = await new ALS({ maxIter: 1 }).fit(await frameOf([{ user: 'a', item: 2n ** 40n, rating: 1 }]));
    await expect(named.save(join(folder, 'named'), { sparkCompatible: true })).rejects.toThrow(
      /string ids.*beyond 32 bits/s,
    );
  });

  it('is refused when its factors do not have its rank', async () => {
    await model.save(join(folder, 'whole'));
    cpSync(join(folder, 'whole'), join(folder, 'damaged'), { recursive: true });
    const metadata = join(folder, 'damaged/metadata/part-00000');
    writeFileSync(metadata, readFileSync(metadata, 'utf8').replace('"rank":6', '"rank":5'));
    await expect(ALSModel.load(join(folder, 'damaged'))).rejects.toThrow(/not the rank, 5/);
  });
});
