import { join } from 'node:path';
import { python, scaled } from '../harness/index.js';

const peer = (name) => python('features.py', name);

async function scoreRows({ params, session }) {
  const { HashingTF, LogisticRegression, Pipeline, Tokenizer } = await import('kindling-ml');
  const rows = Array.from({ length: 600 }, (_, i) => ({ SystemInfo: `${(i % 20) + 1} ${(i % 29) + 1}` }));
  const labelled = (await session()).fromRows(rows.map((row, i) => ({ ...row, label: i % 3 === 0 ? 1 : 0 })));
  const stages = [
    new Tokenizer({ inputCol: 'SystemInfo', outputCol: 'words' }),
    new HashingTF({ inputCol: 'words', outputCol: 'features' }),
    new LogisticRegression({ maxIter: 10, regParam: 0.01 }),
  ];
  const model = await new Pipeline({ stages }).fit(labelled);
  const run = () => {
    const start = performance.now();
    for (let i = 0; i < params.rows; i++) model.transformRow(rows[i % rows.length]);
    return ((performance.now() - start) * 1000) / params.rows;
  };
  return { warm: run, run, quality: (microseconds) => ({ microseconds }) };
}

/** Times fitting the stages and computing every row's features, from cached data. */
function prepare(stagesOf) {
  return async ({ folder, session }) => {
    const ml = await import('kindling-ml');
    const data = await (await (await session()).read.parquet(join(folder, 'data.parquet'))).cache();
    const pipeline = new ml.Pipeline({ stages: stagesOf(ml, data.columns) });
    let features;
    const run = async () => {
      features?.unpersist();
      features = await (await pipeline.fit(data)).transform(data).select('features').cache();
    };
    const quality = async () => {
      let nonzeros = 0;
      for await (const batch of features.batches()) {
        for (const value of ml.vectorsOf(batch.columns[0]).values) nonzeros += Number(value !== 0);
      }
      return { nonzeros };
    };
    return { warm: run, run, quality };
  };
}

const textStages = ({ HashingTF, IDF, Tokenizer }) => [
  new Tokenizer({ inputCol: 'text', outputCol: 'words' }),
  new HashingTF({ inputCol: 'words', outputCol: 'counts' }),
  new IDF({ inputCol: 'counts', outputCol: 'features' }),
];

function tableStages({ Imputer, OneHotEncoder, StandardScaler, StringIndexer, VectorAssembler }, columns) {
  const [kinds, numbers] = ['kind', 'number'].map((prefix) => columns.filter((name) => name.startsWith(prefix)));
  const after = (names, step) => names.map((name) => `${name}_${step}`);
  return [
    new StringIndexer({ inputCols: kinds, outputCols: after(kinds, 'index') }),
    new OneHotEncoder({ inputCols: after(kinds, 'index'), outputCols: after(kinds, 'hot'), dropLast: false }),
    new Imputer({ inputCols: numbers, outputCols: after(numbers, 'filled') }),
    new VectorAssembler({ inputCols: after(numbers, 'filled'), outputCol: 'numbers' }),
    new StandardScaler({ inputCol: 'numbers', outputCol: 'scaled' }),
    new VectorAssembler({ inputCols: [...after(kinds, 'hot'), 'scaled'], outputCol: 'features' }),
  ];
}

function preparation(kind, title, rows, stagesOf) {
  return {
    name: `features-${kind}`,
    title,
    data: { name: `features-${kind}`, params: { rows }, make: peer(`make_${kind}`) },
    params: { kind },
    contenders: { kindling: prepare(stagesOf), sklearn: peer('sklearn'), spark: peer('spark') },
    // Another hash makes other collisions.
    quality: { metric: 'nonzeros', better: 'higher', within: 1e-3 },
    targets: [
      { against: 'sklearn', atLeast: 1 },
      { against: 'spark', atLeast: 1 },
    ],
  };
}

export default ({ scale }) => [
  {
    name: 'transform-row',
    title: 'transformRow through Tokenizer, HashingTF and logistic regression',
    params: { rows: scaled(200_000, scale, 20_000) },
    contenders: { kindling: scoreRows },
    targets: [{ name: 'microseconds a row', value: ({ kindling }) => kindling.quality.microseconds, atMost: 20 }],
  },
  preparation('text', 'TF-IDF of documents of 50 words', scaled(200_000, scale), textStages),
  preparation('table', 'Encoding 5 categories, and filling and scaling 10 numbers', scaled(1e6, scale), tableStages),
];
