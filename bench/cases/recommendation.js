import { join } from 'node:path';
import { python, scaled } from '../harness/index.js';

/** Ranking quality is measured on the users below this id, as in the peers. */
const JUDGED_USERS = 5000;

async function load({ folder, params, session }) {
  const library = await import('kindling-ml');
  const { read } = await session();
  const train = await (await read.parquet(join(folder, 'train.parquet'))).cache();
  const test = await read.parquet(join(folder, 'test.parquet'));
  const learner = new library.ALS({ ...params, coldStartStrategy: 'drop' });
  const warm = () => learner.fit(train.limit(200_000), { params: { maxIter: 2 } });
  return { ...library, train, test, warm, run: () => learner.fit(train) };
}

async function precisionAt10({ col, test }, recommendations) {
  const judged = (df) => df.filter(col('user').lt(JUDGED_USERS)).collect();
  const heldOut = new Map();
  for (const { user, item } of await judged(test)) heldOut.set(user, (heldOut.get(user) ?? new Set()).add(item));
  const rows = (await judged(recommendations)).filter(({ user }) => heldOut.has(user));
  const hits = rows.flatMap((row) => row.recommendations.filter(({ item }) => heldOut.get(row.user).has(item)));
  return { precisionAt10: hits.length / (10 * rows.length) };
}

async function explicit(context) {
  const { test, warm, run, RegressionEvaluator } = await load(context);
  const evaluator = new RegressionEvaluator({ labelCol: 'rating' });
  return { warm, run, quality: async (model) => ({ rmse: await evaluator.evaluate(model.transform(test)) }) };
}

async function implicit(context) {
  const job = await load(context);
  const { train, test, warm, run, col } = job;
  const judged = test.filter(col('user').lt(JUDGED_USERS));
  const quality = (model) => precisionAt10(job, model.recommendForUserSubset(judged, 10, { exclude: train }));
  return { warm, run, quality };
}

async function top10(context) {
  const job = await load(context);
  const model = await job.run();
  const run = () => model.recommendForAllUsers(10, { exclude: job.train }).cache();
  const warm = () => model.recommendForUserSubset(job.test.limit(1000), 10).count();
  return { warm, run, quality: (recommendations) => precisionAt10(job, recommendations) };
}

export default ({ scale }) => {
  const [ratings, users] = [scaled(1e7, scale, 20_000), scaled(1e5, scale, 500)];
  const items = 40 * scaled(500, Math.sqrt(scale), 20);
  const peer = (name) => python('recommendation.py', name);
  const data = { name: 'ratings', params: { ratings, users, items }, make: peer('make_ratings') };
  const size = `${ratings.toLocaleString('en')} ratings`;
  const memory = (rank) => ({
    name: 'peak memory over 60 bytes a rating + factors + 300 MB',
    value: ({ kindling }) => kindling.peakBytes / (60 * ratings + 4 * rank * (users + items) + 300e6),
    atMost: 1,
  });
  const againstSpark = (rank, atLeast) => ({
    name: `als-rank-${rank}`,
    title: `ALS, ${size}, rank ${rank}, Cholesky`,
    data,
    params: { rank, maxIter: 10, regParam: 0.1, seed: 1 },
    contenders: { kindling: explicit, spark: peer('spark') },
    quality: { metric: 'rmse', better: 'lower', within: 0.01 },
    targets: [{ against: 'spark', atLeast }, memory(rank)],
  });
  const againstImplicit = {
    data,
    params: { rank: 64, maxIter: 10, regParam: 0.1, alpha: 1, implicitPrefs: true, solver: 'cg', seed: 1 },
    quality: { metric: 'precisionAt10', better: 'higher', within: 0.02 },
  };
  return [
    againstSpark(10, 10),
    againstSpark(64, 5),
    {
      ...againstImplicit,
      name: 'als-implicit',
      title: `Implicit ALS, ${size}, rank 64, conjugate gradient`,
      contenders: { kindling: implicit, implicit: peer('implicit_fit') },
      targets: [{ against: 'implicit', atLeast: 2 }, memory(64)],
    },
    {
      ...againstImplicit,
      name: 'als-top-10',
      title: `Top 10 unseen of ${items.toLocaleString('en')} items for ${users.toLocaleString('en')} users, rank 64`,
      contenders: { kindling: top10, implicit: peer('implicit_top_10') },
      targets: [{ against: 'implicit', atLeast: 1 }],
    },
  ];
};
