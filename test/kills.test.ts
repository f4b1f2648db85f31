// Executors die at seeded random moments of a fit, which must still give the undisturbed model to the bit.
// `npm run soak` runs all 100 seeds for each learner.
import { PositionalRandom } from '@kindling/linalg';
import { ALS, GBTClassifier, LogisticRegression, RandomForestClassifier, Session, Vectors } from 'kindling-ml';
import { afterAll, describe, expect, test } from 'vitest';

const NUM_SEEDS = process.env.npm_lifecycle_event === 'soak' ? 100 : 2;
const KILLS_PER_FIT = 3;

const session = await Session.create({ workers: 3, partitions: 12, logLevel: 'error' });
afterAll(() => session.close());

const noise = new PositionalRandom(1);
const rows = Array.from({ length: 60_000 }, (_, i) => {
  const x = Array.from({ length: 12 }, (__, j) => noise.normal(16 * i + j));
  const label = Number(x[0] - x[1] * x[2] + noise.normal(16 * i + 15) > 0);
  return { features: Vectors.dense(x), label, user: i % 1999, item: (i * i) % 503, rating: 3 + x[3] };
});
const data = await session.fromRows(rows).cache();

const learners = [
  new LogisticRegression({ maxIter: 20, tol: 0 }),
  new ALS({ rank: 16, maxIter: 5 }),
  new GBTClassifier({ maxIter: 8, subsamplingRate: 0.8 }),
  new RandomForestClassifier({ numTrees: 6, maxDepth: 7 }),
];

/** Fits, and says what the model predicts, how many stages ran and how many of them lost an executor. */
async function fitWatched(learner, onStage) {
  const seen = { stages: 0, losses: 0 };
  const [started, lost] = [() => onStage(seen.stages++), () => seen.losses++];
  session.on('stageStart', started).on('executorLost', lost);
  const model = await learner.fit(data).finally(() => session.off('stageStart', started).off('executorLost', lost));
  return { ...seen, predictions: JSON.stringify(await model.transform(data.limit(2000)).collect()) };
}

describe.each(learners.map((learner) => [learner.constructor.name, learner]))('%s', (_, learner) => {
  test(`is the same in ${NUM_SEEDS} fits whose executors are killed`, { timeout: 3_600_000 }, async () => {
    const undisturbed = await fitWatched(learner, () => {});
    let numHit = 0;
    for (let seed = 0; numHit < NUM_SEEDS; seed++) {
      const random = new PositionalRandom(seed);
      const doomed = Array.from({ length: KILLS_PER_FIT }, (__, kill) =>
        Math.floor(random.uniform(kill) * undisturbed.stages),
      );
      const killSoon = (stage) =>
        setTimeout(() => session.killExecutor(random.bits(100 + stage) >>> 1), 3 * random.uniform(1000 + stage));
      const { predictions, losses } = await fitWatched(learner, (stage) => doomed.includes(stage) && killSoon(stage));
      expect(predictions === undisturbed.predictions, `seed ${seed}`).toBe(true);
      // A fit counts only if a kill struck an executor that was at work.
      if (losses > 0) numHit++;
    }
  });
});
