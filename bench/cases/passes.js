// One pass of each learner over its data, against the time that this run's memory bandwidth needs to read that data.
import { join } from 'node:path';
import { ALS, GBTClassifier, KMeans, LogisticRegression, vectorsOf } from 'kindling-ml';
import { dataOf } from '../harness/cases.js';
import { median, python } from '../harness/index.js';

const RANK = 64;

async function storedValues(data) {
  let count = 0;
  for await (const batch of data.select('features').batches()) count += vectorsOf(batch.columns[0]).values.length;
  return count;
}

/** A run is a short fit. A pass is a stage named `stage`, with the one named `sequel` if that follows it. */
function passesOf({ learner, file = 'data.parquet', stage, sequel, bytesOf }) {
  return async ({ folder, session, bandwidthGBs }) => {
    const data = await (await (await session()).read.parquet(join(folder, file))).cache();
    const bytes = bytesOf(await data.count(), data.columns.includes('features') ? await storedValues(data) : 0);
    const run = () => learner.fit(data);
    await run();
    const millis = [];
    data.session.on('stageEnd', ({ name, start, end }) => {
      if (name === stage) millis.push(end - start);
      else if (name === sequel) millis[millis.length - 1] += end - start;
    });
    const quality = () => {
      if (millis.length === 0) throw new Error(`The fit ran no stage named ${stage}.`);
      const passSeconds = median(millis) / 1000;
      return { passSeconds, passGBs: Number((bytes / passSeconds / 1e9).toPrecision(3)) };
    };
    return { run, quality, notes: { passMB: Math.round(bytes / 1e6), bandwidthGBs } };
  };
}

const overBandwidth = {
  name: 'a pass over the time to read its data at the bandwidth',
  value: ({ kindling }) => kindling.notes.bandwidthGBs / kindling.quality.passGBs,
};

const loss = { learner: new LogisticRegression({ maxIter: 5 }), stage: 'linear.loss', sequel: 'linear.gradient' };

export default async (settings) => {
  const passCase = async (name, title, [suite, caseName], pass) => ({
    name,
    title,
    data: await dataOf(suite, caseName, settings),
    contenders: { kindling: passesOf(pass) },
    targets: [overBandwidth],
  });
  const dense = await passCase('logistic-pass', 'One pass of the dense loss', ['linear', 'logistic-dense'], {
    ...loss,
    bytesOf: (rows, values) => 8 * (values + rows),
  });
  return [
    {
      ...dense,
      contenders: { ...dense.contenders, 'read-memory': python('linear.py', 'read_memory') },
      runs: 9,
      targets: [
        overBandwidth,
        {
          name: "a pass over NumPy's time to read its data",
          against: 'read-memory',
          value: (results) => results.kindling.quality.passSeconds / results['read-memory'].median,
          atMost: 1.6,
        },
      ],
    },
    await passCase('logistic-sparse-pass', 'One pass of the sparse loss', ['linear', 'logistic-sparse'], {
      ...loss,
      bytesOf: (rows, values) => 12 * (values + rows),
    }),
    await passCase('histogram-pass', "A boosted tree's gradients and root histogram", ['trees', 'boosting-dense'], {
      learner: new GBTClassifier({ maxIter: 20, maxDepth: 1, maxBins: 255, secondOrder: true }),
      stage: 'trees.boost',
      bytesOf: (rows, values) => values + 24 * rows,
    }),
    await passCase('kmeans-pass', 'One KMeans iteration, k 20', ['kmeans', 'kmeans'], {
      learner: new KMeans({ k: 20, maxIter: 10, tol: 0, seed: 1, initMode: 'random' }),
      stage: 'kmeans.assignAndSum',
      bytesOf: (_, values) => 8 * values,
    }),
    await passCase('als-pass', `One half-step of implicit ALS, rank ${RANK}`, ['recommendation', 'als-implicit'], {
      learner: new ALS({ rank: RANK, maxIter: 2, implicitPrefs: true, solver: 'cg', seed: 1 }),
      file: 'train.parquet',
      stage: 'als.solve',
      bytesOf: (ratings) => ratings * (8 + 4 * RANK),
    }),
  ];
};
