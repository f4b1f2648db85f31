import { LinearRegression, LinearSVC, LogisticRegression, Session, type DataFrame } from 'kindling-ml';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { expectClose } from '../../../../test/support/index.js';
import { fixtureFrames, spark, titled } from './tables.js';

let session: Session;
let frames: Record<string, DataFrame>;

beforeAll(async () => {
  session = await Session.create({ workers: 2 });
  frames = await fixtureFrames(session);
});
afterAll(() => session.close());

async function firstRows(df: DataFrame, column: string, count: number) {
  return (await df.limit(count).collect()).map((row) => row[column]);
}

async function expectSummary(summary: object, expected: object, tolerance: number) {
  for (const [name, value] of Object.entries(expected)) {
    const found = Reflect.get(summary, name);
    expectClose(await (typeof found === 'function' ? found.call(summary) : found), value, tolerance);
  }
}

describe('LogisticRegression', () => {
  it.each(titled(spark.logistic))("gives Spark's model: %s", async (_, { table, params, ...expected }) => {
    const model = await new LogisticRegression(params).fit(frames[table]);
    const tolerance = params.elasticNetParam && params.maxIter !== 10 ? 1e-4 : 1e-6;
    expectClose(await firstRows(model.transform(frames[table]), 'probability', 6), expected.probabilities, tolerance);
    expectClose(model.coefficientMatrix.toRows(), expected.coefficients, 100 * tolerance);
    expectClose(model.interceptVector, expected.intercepts, 100 * tolerance);
    expectClose(model.summary.objectiveHistory.slice(0, 11), expected.history, 1e-9);
    // At a tolerance near rounding error, the last steps depend on the order of the sums.
    if (!params.tol) expect(model.summary.totalIterations).toBe(expected.iterations);
  });

  it.each(titled(spark.summaries))("gives Spark's summary: %s", async (_, { params, values, curves, predictions }) => {
    const { summary } = await new LogisticRegression(params).fit(frames.dense);
    await expectSummary(summary, values, 1e-12);
    expect(await firstRows(summary.predictions, 'prediction', 40)).toEqual(predictions);
    for (const [name, { length, everyTenth }] of Object.entries(curves)) {
      const rows = await summary[name].collect();
      expect([rows.length, summary[name].columns]).toEqual([length, Object.keys(everyTenth[0])]);
      expectClose(rows.filter((_, i) => i % 10 === 0).map(Object.values), everyTenth.map(Object.values), 1e-9);
    }
  });

  const convergedL2 = spark.logistic.filter(({ params }) => params.tol && !params.elasticNetParam);

  it.each(titled(convergedL2))(
    "reaches Spark's optimum by Newton's method: %s",
    async (_, { table, params, probabilities }) => {
      const model = await new LogisticRegression({ ...params, solver: 'newton' }).fit(frames[table]);
      expectClose(await firstRows(model.transform(frames[table]), 'probability', 6), probabilities, 1e-6);
    },
  );
});

describe('LinearSVC', () => {
  it.each(titled(spark.svc))("gives Spark's model: %s", async (_, { table, params, ...expected }) => {
    const model = await new LinearSVC(params).fit(frames[table]);
    expectClose([model.coefficients, model.intercept], [expected.coefficients, expected.intercept], 1e-6);
    expectClose(model.summary.objectiveHistory.at(-1), expected.history.at(-1), 1e-9);
    for (const column of ['rawPrediction', 'prediction']) {
      const wanted = expected.rows.map((row) => row[column]);
      expectClose(await firstRows(model.transform(frames[table]), column, 6), wanted, 1e-6);
    }
  });
});

describe('LinearRegression', () => {
  it.each(titled(spark.regression))("gives Spark's model: %s", async (_, { table, params, ...expected }) => {
    const model = await new LinearRegression(params).fit(frames[table]);
    expectClose([model.coefficients, model.intercept], [expected.coefficients, expected.intercept], 1e-6);
    expectClose(model.summary.objectiveHistory.slice(0, 6), expected.history, 1e-9);
    await expectSummary(model.summary, expected.summary, 1e-6);
  });
});
