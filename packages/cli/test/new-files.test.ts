// Scoring files whose columns are not quite those of training.
import { beforeAll, describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf, start } from './support.js';

const folder = temporaryFolder();
const { run, text, json, write } = commandIn(folder);
const rows = Array.from({ length: 216 }, (_, i) => {
  const [version, answer, store, paid] = [i % 3, Math.floor(i / 3) % 3, Math.floor(i / 9) % 2, Math.floor(i / 18) % 2];
  return {
    version: ['1.10', '1.1', 'beta'][version],
    answer: ['TRUE', 'FALSE', 'unsure'][answer],
    store_id: store + 1,
    paid: paid === 1,
    day: `2024-01-${10 + (i % 7)}`,
    probability: i / 216,
    grade: ['low', 'mid', 'top'][version],
    price: 1000 * version + 100 * answer + 10 * store + paid,
  };
});
write('sales.csv', csvOf(rows));
const HEADER = 'version,answer,store_id,paid,day';
const pricesOf = (scored: { prediction: number }[]) => scored.map(({ prediction }) => Math.round(prediction) + 0);

describe.concurrent('a file that hides its types', () => {
  beforeAll(() => text('train linear sales.csv --label price --exclude grade --out prices'));

  it('keeps text that looks like numbers or booleans, from stdin too', async () => {
    const { child, ended } = start(folder, ['predict', 'prices', '-', '--json', '--workers', '1']);
    child.stdin.end(`${HEADER}\n1.10,TRUE,2,true,2024-01-10\n1.1,FALSE,1,false,2024-01-10\n`);
    const scored = JSON.parse((await ended).stdout);
    expect(scored[0]).toMatchObject({ version: '1.10', answer: 'TRUE' });
    expect(pricesOf(scored)).toEqual([11, 1100]);
  });

  it('keeps quoted dates in JSON as the text that they were', async () => {
    write('terms.csv', 'term,y\n2024-01-01,1\nnever,5\n2024-01-01,1\nnever,5\n');
    write('terms.json', '{"term":"2024-01-01"}\n');
    await text('train linear terms.csv --label y --holdout 0 --out terms');
    expect(pricesOf(await json('predict terms terms.json'))).toEqual([1]);
  });

  it("does not let one row's odd cells change another's prediction", async () => {
    write('odd.csv', `${HEADER}\nbeta,TRUE,2.0,True,2024-01-10\nbeta,TRUE,new,unsure,2024-01-10\n`);
    expect(pricesOf(await json('predict prices odd.csv'))[0]).toBe(2011);
  });

  it('takes a column of dates that are all missing', async () => {
    write('undated.csv', `${HEADER}\nbeta,TRUE,2,true,NA\n`);
    expect(await json('predict prices undated.csv')).toMatchObject([{ day: null, prediction: expect.any(Number) }]);
  });

  it('reads the ids of a recommender as it learnt them', async () => {
    write('ratings.csv', 'user,item,rating\nann,1,5\n12,1,3\n12,2,4\nann,3,2\n');
    write('twelve.csv', 'user,item,rating\n12,2,4\n');
    write('nobody.csv', 'user,item,rating\n');
    write('strangers.csv', 'user,item,rating\n13,2,4\n');
    await text('train als ratings.csv --holdout 0 --out als');
    expect(pricesOf(await json('predict als twelve.csv'))).toEqual([4]);
    expect(await json('predict als nobody.csv')).toEqual([]);
    const items = (await json('recommend als --user 12 --exclude twelve.csv')).map(({ item }) => item);
    expect(items.sort()).toEqual([1, 3]);
    expect((await run('evaluate als strangers.csv')).stderr).toMatch(/both a user and an item that it was trained on/);
  });

  it('says how to read a LIBSVM file that lacks the last features', async () => {
    write('wide.svm', '-1 1:1\n1 2:1\n-1 1:2\n1 2:3 5:1\n');
    write('narrow.svm', '-1 1:1\n1 2:1\n');
    await text('train logistic wide.svm --holdout 0 --out wide');
    expect((await run('evaluate wide narrow.svm')).stderr).toMatch(/Add --read numFeatures=5/);
    expect((await json('evaluate wide narrow.svm --read numFeatures=5')).metrics.accuracy).toBe(1);
  });
});

describe.concurrent("a file with the names of a model's own columns", () => {
  it('keeps them in predictions, and can be scored again and evaluated', async () => {
    await text('train tree sales.csv --label grade --out grades');
    await text('predict grades sales.csv --out scored.csv');
    const again = await json('predict grades scored.csv');
    expect(again[1]).toMatchObject({ probability: 1 / 216, grade: 'mid', prediction: 'mid', probability_mid: 1 });
    expect((await json('evaluate grades scored.csv')).metrics.accuracy).toBe(1);
  });
});

describe.concurrent("a job's model", () => {
  const job = (name: string, ...stages: string[]) => {
    write(`${name}.yaml`, `source: { path: plain.csv }\nstages: [${stages.join()}]\noutputs: { model: ${name} }\n`);
    return text(`submit ${name}.yaml`);
  };
  write('plain.csv', csvOf(rows.map(({ version, grade, price }) => ({ version, grade, price }))));
  write('blank.csv', 'version,grade,price\n1.10,,\n1.1,mid,1055\n');

  it("predicts a formula's label in its own values, where that is blank too", async () => {
    await job('formula', 'RFormula: { formula: grade ~ version }', 'DecisionTreeClassifier');
    expect(await json('predict formula blank.csv')).toMatchObject([
      { grade: null, prediction: 'low', probability_low: 1 },
      { grade: 'mid', prediction: 'mid' },
    ]);
    expect(await json('evaluate formula blank.csv')).toMatchObject({ rows: 1, metrics: { accuracy: 1 } });
  });

  it("is measured on the rows that have a formula's amount", async () => {
    await job('amount', 'RFormula: { formula: price ~ version }', 'LinearRegression');
    expect((await json('evaluate amount blank.csv')).rows).toBe(1);
  });

  it('loses no row to an indexer that skips unknown labels', async () => {
    await job(
      'skipping',
      'StringIndexer: { inputCols: [grade, version], outputCols: [label, index], handleInvalid: skip }',
      'VectorAssembler: { inputCols: [index], outputCol: features }',
      'DecisionTreeClassifier',
    );
    expect((await json('predict skipping blank.csv')).map(({ prediction }) => prediction)).toEqual(['low', 'mid']);
  });
});
