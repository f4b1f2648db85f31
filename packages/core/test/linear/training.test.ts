import fc from 'fast-check';
import { LinearRegression, LinearSVC, LogisticRegression, Session, Vectors } from 'kindling-ml';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { crowdFirstArena, expectClose, SMALL_ARENA_BYTES, temporaryFolder } from '../../../../test/support/index.js';
import { denseRows, fixtureRows, textRows } from './tables.js';

let sessions: Session[];
let session: Session;
const folder = temporaryFolder();

beforeAll(async () => {
  sessions = await Promise.all([2, 1, 5].map((workers) => Session.create({ workers, partitions: 7 })));
  [session] = sessions;
});
afterAll(() => Promise.all(sessions.map((each) => each.close())));

const weightsOf = (model) => [...model.data.coefficients, ...model.data.intercepts];
const [dense, text] = [denseRows(3000, 40), textRows(3000, 2 ** 15)];

describe.each([
  ['dense logistic', dense, new LogisticRegression({ maxIter: 12 })],
  ['dense Newton', dense, new LogisticRegression({ solver: 'newton', labelCol: 'classes' })],
  ['sparse logistic', text, new LogisticRegression({ maxIter: 12, regParam: 0.01 })],
  [
    'sparse multinomial L1',
    text,
    new LogisticRegression({ maxIter: 8, regParam: 0.01, elasticNetParam: 1, labelCol: 'classes' }),
  ],
  ['SVC', dense, new LinearSVC({ maxIter: 6, regParam: 0.1 })],
  ['least squares', dense, new LinearRegression({ maxIter: 12, solver: 'l-bfgs', labelCol: 'amount' })],
])('%s', (name, rows, learner) => {
  it('has the same bits for 1, 2 and 5 workers, after a lost executor, and after a resume', async () => {
    const [expected, ...others] = await Promise.all(
      sessions.map(async (each) => weightsOf(await learner.fit(each.fromRows(rows)))),
    );
    expect(expected.some((value) => value !== 0)).toBe(true);
    expect(others).toEqual([expected, expected]);

    const df = await session.fromRows(rows).cache();
    let [passes, losses] = [0, 0];
    const kill = ({ name: stage }) =>
      stage === 'linear.loss' && ++passes >= 2 && losses === 0 && session.killExecutor(passes % 2);
    const countLoss = () => losses++;
    session.on('stageStart', kill).on('executorLost', countLoss);
    expect(weightsOf(await learner.fit(df))).toEqual(expected);
    session.off('stageStart', kill).off('executorLost', countLoss);
    expect(losses).toBeGreaterThan(0);

    const checkpoint = { path: `${folder}/${name}`, everySeconds: 0 };
    const stop = new AbortController();
    const onProgress = ({ iteration }) => iteration === 4 && stop.abort();
    await expect(learner.fit(df, { checkpoint, onProgress, signal: stop.signal })).rejects.toThrow(/abort/i);
    const seen: number[] = [];
    expect(weightsOf(await learner.fit(df, { checkpoint, onProgress: (step) => seen.push(step.iteration) }))).toEqual(
      expected,
    );
    expect(seen.slice(0, 2)).toEqual([0, 5]);
    df.unpersist();
  });
});

it('frees its memory after a fit, and after a failure', async () => {
  const alone = sessions[1];
  const fit = (rows: object[]) => new LogisticRegression({ maxIter: 2, labelCol: 'classes' }).fit(alone.fromRows(rows));
  await fit(text);
  const { used } = alone.memory;
  await fit(text);
  await expect(fit([...text, { ...text[0], classes: -1 }])).rejects.toThrow(/-1 at row 3001/);
  await expect.poll(() => alone.memory.used).toBe(used);
});

describe('the layout of the rows', () => {
  it.each([
    ['counts', 1, 'label'],
    ['fractions', 0.37, 'label'],
    ['counts', 1, 'classes'],
    ['fractions', 0.37, 'classes'],
  ])('does not matter for wide %s (times %s, %s)', async (_, unit, labelCol) => {
    const rows = textRows(1500, 2 ** 15, unit);
    const used = [...new Set(rows.flatMap(({ features }) => [...features.indices]))].sort((a, b) => a - b);
    const narrow = rows.map((row) => ({ ...row, features: Vectors.dense(used.map((j) => row.features.get(j))) }));
    expect(used.length).toBeGreaterThan(4096);
    const learner = new LogisticRegression({ maxIter: 5, regParam: 0.1, labelCol });
    const [sparse, plain] = [await learner.fit(session.fromRows(rows)), await learner.fit(session.fromRows(narrow))];
    const picked = sparse.coefficientMatrix.toRows().map((row) => used.map((j) => row[j]));
    expectClose([picked, sparse.interceptVector], [plain.coefficientMatrix.toRows(), plain.interceptVector], 1e-9);
    expect(sparse.coefficientMatrix.numNonzeros).toBe(plain.coefficientMatrix.numNonzeros);
  });

  it.each([2, 4])(
    'does not matter when wide rows and their sums lie in different arenas, on %i workers',
    async (workers) => {
      await using crowded = await Session.create({ workers, partitions: 7, arenaBytes: SMALL_ARENA_BYTES });
      const df = await crowded.fromRows(text).cache();
      using _ballast = crowdFirstArena(crowded);
      const learner = new LogisticRegression({ maxIter: 4, regParam: 0.1, labelCol: 'classes' });
      expect(weightsOf(await learner.fit(df))).toEqual(weightsOf(await learner.fit(session.fromRows(text))));
    },
  );

  it('does not matter when a wide partition is cut in pieces, or lies beside dense and empty ones', async () => {
    const rows = textRows(70_000, 2 ** 15).map((row, i) => ({ ...row, weight: 1 + (i % 3) }));
    const learner = new LogisticRegression({ maxIter: 4, regParam: 0.1, labelCol: 'classes', weightCol: 'weight' });
    const [first, rest] = [rows.slice(0, 3), session.fromRows(rows.slice(3))];
    const denseFirst = session.fromRows(first.map((row) => ({ ...row, features: row.features.toDense() })));
    const mixed = denseFirst.union(rest.filter('weight < 0')).union(rest.repartition(1));
    expectClose(weightsOf(await learner.fit(mixed)), weightsOf(await learner.fit(session.fromRows(rows))), 1e-9);
  });

  it('does not matter when partitions are dense, sparse and empty, and weights count as repeats', async () => {
    const base = fixtureRows('sparse').slice(0, 60);
    const check = async (repeats: number[], partitions: number) => {
      const weighted = base.map((row, i) => ({
        ...row,
        weight: repeats[i],
        features: i < 30 ? row.features.toDense() : row.features,
      }));
      const repeated = base.flatMap((row, i) => Array.from({ length: repeats[i] }, () => row));
      // Without standardisation the objective is the same; the two estimates of the variance are not.
      const params = { regParam: 0.1, standardization: false, tol: 1e-12, maxIter: 300 };
      for (const learner of [
        new LogisticRegression({ ...params, labelCol: 'classes' }),
        new LinearRegression({ ...params, labelCol: 'amount' }),
      ]) {
        const left = await learner.fit(session.fromRows(weighted).repartition(partitions), {
          params: { weightCol: 'weight' },
        });
        expectClose(weightsOf(left), weightsOf(await learner.fit(session.fromRows(repeated))), 1e-5);
      }
    };
    const repeats = fc.array(fc.constantFrom(1, 0, 2, 3), { minLength: 60, maxLength: 60 });
    await fc.assert(fc.asyncProperty(repeats, fc.constantFrom(2, 9, 70), check), { seed: 3, numRuns: 5 });
  });
});

describe("Newton's method", () => {
  it.each(['label', 'classes'])(
    'reaches the optimum from a sample of the rows, in fewer steps (%s)',
    async (labelCol) => {
      // The last feature occurs only in rows that the sample passes over.
      const rows = denseRows(42_000, 8).map((row, i) => ({
        ...row,
        features: [...row.features.toArray(), Number(i % 1500 === 1)],
      }));
      const df = await session.fromRows(rows).cache();
      const learner = new LogisticRegression({ labelCol, tol: 1e-9, maxIter: 200, regParam: 1e-6 });
      const [plain, newton] = [await learner.fit(df), await learner.fit(df, { params: { solver: 'newton' } })];
      df.unpersist();
      expectClose(newton.summary.objectiveHistory.at(-1), plain.summary.objectiveHistory.at(-1), 1e-11);
      expect(newton.summary.totalIterations).toBeLessThan(plain.summary.totalIterations * 0.7);
    },
  );
});
