import { DataError, LinearRegression, LinearSVC, LogisticRegression, ParamError, Session, Vectors } from 'kindling-ml';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { expectClose } from '../../../../test/support/index.js';
import { denseRows, textRows } from './tables.js';

let session: Session;

beforeAll(async () => {
  session = await Session.create({ workers: 2 });
});
afterAll(() => session.close());

const good = denseRows(60, 3);
const frame = (rows: object[]) => session.fromRows(rows);
const withRow = (change: object) => frame(good.with(41, { ...good[41], ...change }));
const line = (points: number[][]) =>
  frame(points.map(([label, ...values]) => ({ label, features: Vectors.dense(values) })));

describe.each([LogisticRegression, LinearSVC, LinearRegression])('%o', (Learner) => {
  it('names the row and slot of a bad feature', async () => {
    for (const value of [NaN, Infinity]) {
      const fit = new Learner().fit(withRow({ features: Vectors.dense([1, value, 2]) }));
      await expect(fit).rejects.toThrow(/"features".* in slot 1 at row 42/);
    }
    const sparse = textRows(50, 2 ** 16).with(7, {
      label: 1,
      classes: 0,
      features: Vectors.sparse(2 ** 16, [9], [NaN]),
    });
    await expect(new Learner().fit(frame(sparse))).rejects.toThrow(/in slot 9 at row 8/);
    await expect(new Learner().fit(withRow({ features: Vectors.dense([1, 2, 1e200]) }))).rejects.toThrow(
      /slot 2.*overflow/,
    );
  });

  it('refuses a NaN even in a row of weight 0', async () => {
    const rows = good
      .map((row) => ({ ...row, w: 1 }))
      .with(3, { ...good[3], w: 0, features: Vectors.dense([NaN, 0, 0]) });
    await expect(new Learner({ weightCol: 'w' }).fit(frame(rows))).rejects.toThrow(/slot 0 at row 4/);
  });

  it('refuses no rows, a missing label, and a missing column', async () => {
    await expect(new Learner().fit(frame(good).limit(0))).rejects.toThrow(/no rows/);
    await expect(new Learner().fit(withRow({ label: null }))).rejects.toThrow(/"label".* at row 42/);
    await expect(new Learner({ labelCol: 'lable' }).fit(frame(good))).rejects.toThrow(/"lable".*"label"/);
  });

  it.each([true, false])('gives constant features no weight (fitIntercept %s)', async (fitIntercept) => {
    const model = await new Learner({ fitIntercept }).fit(
      line([
        [0, 0.1],
        [1, 0.1],
        [1, 0.1],
      ]),
    );
    expect(model.coefficients.toArray()).toEqual([0]);
    expect(Math.sign(model.intercept)).toBe(Number(fitIntercept));
  });

  it('has a summary even with no prediction column', async () => {
    const [bare, usual] = await Promise.all(
      ['', 'prediction'].map((predictionCol) => new Learner({ predictionCol }).fit(frame(good))),
    );
    const metric = Learner === LinearRegression ? 'r2' : 'accuracy';
    expect(await bare.summary[metric]).toBe(await usual.evaluate(frame(good))[metric]);
    expect(await bare.summary[metric]).toBeGreaterThan(0.3);
  });
});

describe('LogisticRegression', () => {
  it('refuses labels that are not classes', async () => {
    for (const label of [-1, 0.5])
      await expect(new LogisticRegression().fit(withRow({ label }))).rejects.toThrow(DataError);
    const three = withRow({ label: 2 });
    await expect(new LogisticRegression({ family: 'binomial' }).fit(three)).rejects.toThrow(/3 classes.*binomial/);
    await expect(new LinearSVC().fit(three)).rejects.toThrow(/0 or 1/);
    await expect(new LogisticRegression({ thresholds: [1, 1] }).fit(three)).rejects.toThrow(/3 classes.*2 thresholds/);
  });

  it.each([0, 1, 2])('is certain when every label is %s', async (label) => {
    const model = await new LogisticRegression().fit(
      line([
        [label, 1],
        [label, 2],
      ]),
    );
    expect([model.predict([5]), model.predictProbability([5]).get(label)]).toEqual([label, 1]);
  });

  it.each(['l-bfgs', 'newton'] as const)('stays finite on separable and collinear data (%s)', async (solver) => {
    const model = await new LogisticRegression({ solver }).fit(
      line([
        [0, 1, 2],
        [0, 2, 4],
        [1, 3, 6],
        [1, 4, 8],
      ]),
    );
    expectClose([model.predictProbability([2, 4]), model.predictProbability([3, 6])], [1, 0, 0, 1], 1e-6);
  });

  it('takes its cut from threshold or thresholds, and refuses both if they differ', async () => {
    const model = await new LogisticRegression({ regParam: 1 }).fit(
      line([
        [0, 1],
        [0, 2],
        [1, 3],
        [1, 4],
      ]),
    );
    const predict = (params: object) => model.copy(params).predict([3]);
    expect(
      [{}, { threshold: 0.9 }, { thresholds: [0.1, 0.9] }, { threshold: 0 }, { threshold: 1 }].map(predict),
    ).toEqual([1, 0, 0, 1, 0]);
    expect(() => predict({ threshold: 0.2, thresholds: [0.5, 0.5] })).toThrow(ParamError);
  });

  it('says what a multinomial model has in place of binomial attributes', async () => {
    const model = await new LogisticRegression({ labelCol: 'classes' }).fit(frame(good));
    expect(() => model.coefficients).toThrow(/coefficientMatrix/);
    expect(() => model.summary.roc).toThrow(/two classes/);
  });

  it("refuses what Newton's method cannot do", async () => {
    const learner = new LogisticRegression({ solver: 'newton', regParam: 0.1 });
    await expect(learner.fit(frame(good), { params: { elasticNetParam: 0.5 } })).rejects.toThrow(/L1/);
    await expect(learner.fit(frame(textRows(20, 5000)))).rejects.toThrow(/at most 4096 features/);
  });
});

describe('LinearRegression', () => {
  it('shares a coefficient among collinear columns, and has no standard errors for them', async () => {
    const points = good.map(
      ({
        features: {
          values: [a, b],
        },
      }) => [3 + 2 * a - b, a, b, a],
    );
    const model = await new LinearRegression().fit(line(points));
    expectClose([model.coefficients, model.intercept], [1, -1, 1, 3], 1e-5);
    await expect(model.summary.pValues).rejects.toThrow(/collinear/);
  });

  it('has the textbook standard errors', async () => {
    const model = await new LinearRegression().fit(
      line([
        [1, 1],
        [3, 2],
        [2, 3],
        [4, 4],
      ]),
    );
    expectClose([model.coefficients, model.intercept], [0.8, 0.5], 1e-12);
    expectClose(await model.summary.coefficientStandardErrors, [Math.sqrt(0.18), Math.sqrt(1.35)], 1e-12);
    expectClose((await model.summary.pValues)[0], 0.2, 1e-12);
  });

  it.each(['dense', 'sparse'])('loses no digits to a large mean in %s rows', async (layout) => {
    const rows = Array.from({ length: 100 }, (_, i) => {
      const features = Vectors.dense([1.7e9 + i, ...[0, 1, 2, 3, 4].map((j) => Number(i % 9 === j))]);
      return { label: 2 * i + 5 * features.get(1), features: layout === 'dense' ? features : features.toSparse() };
    });
    expectClose((await new LinearRegression().fit(frame(rows))).coefficients, [2, 5, 0, 0, 0, 0], 1e-7);
  });

  it.each(['normal', 'l-bfgs'] as const)('handles a constant label (%s)', async (solver) => {
    const df = line([
      [6, 1],
      [6, 2],
    ]);
    const learner = new LinearRegression({ solver });
    expect((await learner.fit(df)).predict([9])).toBe(6);
    expectClose((await learner.fit(df, { params: { fitIntercept: false } })).coefficients, [18 / 5], 1e-6);
    await expect(learner.fit(df, { params: { fitIntercept: false, regParam: 1 } })).rejects.toThrow(/6 in every row/);
  });

  it('uses L-BFGS for wide data, unless told not to', async () => {
    const df = frame(textRows(200, 5000));
    expect(await (await new LinearRegression().fit(df)).summary.r2).toBeGreaterThan(0.999);
    await expect(new LinearRegression({ solver: 'normal' }).fit(df)).rejects.toThrow(/at most 4096/);
    await expect(new LinearRegression({ loss: 'huber' }).fit(df)).rejects.toThrow(/huber/);
  });
});
