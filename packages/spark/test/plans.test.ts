// What is sent, and what is refused before anything is. That Spark agrees is tested in cluster.spark.test.ts.
import * as ml from 'kindling-ml';
import { metadataFromSpark, sparkMetadata } from '@kindling/engine';
import { col, type DataFrame, type Session } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { finish, mockServer } from './mock-server.js';

const ROWS = [{ user: 'ann', item: 1, rating: 1, label: 1, features: ml.Vectors.dense([1]) }];
const indexer = (): ml.StringIndexer => new ml.StringIndexer({ inputCol: 'user', outputCol: 'index' });
const after = (stage: ml.PipelineStage): ml.Pipeline =>
  new ml.Pipeline({ stages: [indexer(), stage] as ml.PipelineStage[] });
const query = (text: string) => (df: DataFrame, session: Session) => {
  df.createOrReplaceTempView('t');
  return session.sql(text).collect();
};

const REFUSED: Record<string, [act: (df: DataFrame, session: Session) => unknown, reason: RegExp]> = {
  'a UDF': [(df) => df.withColumn('y', ml.udf((x: number) => x, 'double')(col('item'))).count(), /JavaScript function/],
  'a filter function under a fit': [(df) => indexer().fit(df.filter((row) => row.item === 1)), /JavaScript/],
  map: [
    (df) => df.map((row) => ({ y: row.item }), 'y double').write.parquet('unused', { overwrite: true }),
    /map and flatMap/,
  ],
  partitions: [(df) => df.partitions(), /JavaScript tasks/],
  parallelize: [(_, session) => session.parallelize([1]), /JavaScript tasks/],
  "a later stage's param": [
    (df) => after(new ml.LogisticRegression({ solver: 'newton' })).fit(df),
    /solver = "?newton/,
  ],
  'string ids': [(df) => after(new ml.ALS()).fit(df), /string ids in "user"/],
  'a param in a grid': [
    (df) => {
      const estimator = new ml.LogisticRegression();
      const estimatorParamMaps = new ml.ParamGridBuilder()
        .addGrid(estimator.getParam('solver'), ['l-bfgs', 'newton'])
        .build();
      return new ml.CrossValidator({ estimator, estimatorParamMaps, evaluator: new ml.RegressionEvaluator() }).fit(df);
    },
    /solver = "?newton/,
  ],
  'a checkpoint': [(df) => indexer().fit(df, { checkpoint: 'unused' }), /checkpoint/],
  'a function of DuckDB': [query('SELECT list_value(item) FROM t'), /list_value/],
  'a cast that Spark reads otherwise': [query('SELECT rating::INT FROM t'), /cast to INTEGER/],
  QUALIFY: [query('SELECT item FROM t QUALIFY row_number() OVER () = 1'), /QUALIFY/],
  'standard input': [(_, session) => session.read.csv('-'), /standard input/],
  'a reading option': [(_, session) => session.read.csv('a.csv', { skipRows: 2 }), /skipRows = 2/],
  'an Arrow file': [(df) => df.write.arrow('unused'), /Arrow/],
};

describe('on a cluster', () => {
  it.each(Object.entries(REFUSED))('%s is refused before any work', async (_, [act, reason]) => {
    const mock = await mockServer();
    const session = await mock.connect();
    const before = mock.calls.length;
    const acting = Promise.resolve().then(() => act(session.fromRows(ROWS), session));
    await expect(acting).rejects.toMatchObject({
      code: 'NOT_SPARK_COMPATIBLE',
      message: expect.stringMatching(reason),
    });
    expect(mock.calls).toHaveLength(before);
  });

  async function sent(act: (df: DataFrame, session: Session) => Promise<unknown>): Promise<string> {
    const mock = await mockServer({ ExecutePlan: (call) => finish(call, { ml: { value: { double: 1 } } }) });
    const session = await mock.connect();
    await act(session.fromRows(ROWS), session);
    return JSON.stringify(mock.requests('ExecutePlan')[0].plan);
  }

  it("users' text goes as parameters, and nulls sort as they do locally", async () => {
    const plan = await sent(query(`SELECT "User" FROM t WHERE "user" <> 'it''s' ORDER BY item DESC`));
    expect(plan).toContain('select `user` from `t` where (`user` <> :p0) order by `item` desc');
    expect(plan).toContain(`"p0":{"literal":{"string":"it's"}}`);
  });

  it('a stage goes with its class and the params that were set, even to zero or false', async () => {
    const plan = await sent((df) =>
      new ml.BinaryClassificationEvaluator({ rawPredictionCol: 'rating', numBins: 0 }).evaluate(df),
    );
    expect(plan).toContain('"jvmClass":"org.apache.spark.ml.evaluation.BinaryClassificationEvaluator"');
    expect(plan).toContain('"numBins":{"integer":0}');
    expect(plan).not.toContain('labelCol');
  });

  it('a long chain of steps can be sent', async () => {
    const plan = await sent((df) =>
      Array.from({ length: 100 })
        .reduce<DataFrame>((rows) => rows.filter('item > 0'), df)
        .collect(),
    );
    expect(plan.match(/"filter"/g)).toHaveLength(100);
  });

  it("Spark's attributes come back as categories", () => {
    const attrs = { binary: [{ idx: 2, name: 'b' }], nominal: [{ idx: 0, vals: ['x', 'y', 'z'], ord: true }] };
    expect(metadataFromSpark(JSON.stringify({ ml_attr: { num_attrs: 3, attrs } }))).toEqual({
      size: 3,
      slots: [{ numCategories: 3, categories: ['x', 'y', 'z'] }, {}, { name: 'b', numCategories: 2 }],
    });
    expect(metadataFromSpark('{"ml_attr":{"type":"nominal","num_vals":4}}')).toEqual({
      attribute: { numCategories: 4 },
    });
    expect([undefined, '', '{"comment":"a"}'].map(metadataFromSpark)).toEqual([undefined, undefined, undefined]);
  });

  it("categories go as Spark's attributes", () => {
    expect(JSON.parse(sparkMetadata({ size: 2, slots: [{ name: 'x' }, { name: 'k', numCategories: 3 }] }))).toEqual({
      ml_attr: {
        num_attrs: 2,
        attrs: { numeric: [{ idx: 0, name: 'x' }], nominal: [{ idx: 1, name: 'k', num_vals: 3 }] },
      },
    });
  });
});
