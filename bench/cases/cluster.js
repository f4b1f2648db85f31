// What a stage and a row cost on a Spark cluster, against a local session: the figures behind "when it pays".
import { join } from 'node:path';
import { LogisticRegression, rand, Session, VectorAssembler, col, explode, lit, when } from 'kindling-ml';
import { startCluster } from '../../scripts/spark-cluster.js';
import { scaled } from '../harness/index.js';

const NAMES = Array.from({ length: 20 }, (_, i) => `x${i}`);
const SMALL_ROWS = 1000;
const [FEW, MANY] = [2, 22];
const CLUSTER_CORES = 2;

async function makeRows(folder, { rows }) {
  const session = await Session.create();
  const blocks = session.fromRows(Array.from({ length: Math.ceil(rows / 1000) }, () => ({ block: 0 })));
  // Columns that are nearly alike keep the optimiser from converging early.
  const columns = NAMES.map((name, i) =>
    rand(0)
      .plus(rand(i + 1).divide((i + 1) ** 2))
      .alias(name),
  );
  const label = when(col('x0').minus(col('x5')).plus(col('x9').divide(3)).gt(rand(99).multiply(1.5)), 1).otherwise(0);
  const data = blocks
    .select(explode(lit(Array.from({ length: 1000 }, () => 0))))
    .select(columns)
    .withColumn('label', label);
  await data.write.parquet(join(folder, 'large.parquet'));
  await data.limit(SMALL_ROWS).write.parquet(join(folder, 'small.parquet'));
  await session.close();
}

async function timeFit(data, maxIter) {
  const start = performance.now();
  await new LogisticRegression({ maxIter, tol: 0 }).fit(data);
  return (performance.now() - start) / 1000;
}

/** Fits of two lengths on two sizes separate the cost of a fit, of an iteration's stage, and of a row in it. */
async function contender(session, folder, cores, close) {
  const assembler = new VectorAssembler({ inputCols: NAMES, outputCol: 'features' });
  const load = async (name) =>
    assembler
      .transform((await session.read.parquet(join(folder, name))).repartition(cores))
      .select('label', 'features')
      .cache();
  const [small, large] = [await load('small.parquet'), await load('large.parquet')];
  const rows = await large.count();
  const samples = [];
  const run = async () =>
    samples.push([
      await timeFit(small, FEW),
      await timeFit(small, MANY),
      await timeFit(large, FEW),
      await timeFit(large, MANY),
    ]);
  const quality = () => {
    const [smallFew, smallMany, largeFew, largeMany] = samples[0].map((_, i) =>
      Math.min(...samples.map((sample) => sample[i])),
    );
    const [stage, largeStage] = [smallMany - smallFew, largeMany - largeFew].map((seconds) => seconds / (MANY - FEW));
    return {
      msPerFit: 1e3 * (smallFew - FEW * stage),
      msPerStage: 1e3 * stage,
      coreNsPerRow: (1e9 * cores * (largeStage - stage)) / (rows - SMALL_ROWS),
    };
  };
  return { warm: run, run, quality, close, notes: { cores } };
}

async function spark({ folder }) {
  const cluster = await startCluster({ megabytes: 2048, quickStart: false });
  const session = await Session.create({ master: cluster.url });
  return contender(session, folder, CLUSTER_CORES, () => session.close().finally(cluster.stop));
}

const coresToMatch = ({ kindling, spark: { quality } }) =>
  (kindling.notes.cores * quality.coreNsPerRow) / kindling.quality.coreNsPerRow;

/** With twice the cores that match a local session row for row, each row saves half of its local time. */
function rowsToMatch({ kindling, spark: { quality } }) {
  const savedNs = kindling.quality.coreNsPerRow / kindling.notes.cores / 2;
  return (1e6 * (quality.msPerStage - kindling.quality.msPerStage)) / savedNs;
}

export default ({ scale, quick }) => [
  {
    name: 'cluster-costs',
    title: 'An iteration of logistic regression on 20 features, locally and on the two-executor cluster',
    data: { name: 'cluster-rows', params: { rows: Math.max(10 * SMALL_ROWS, scaled(2e6, scale)) }, make: makeRows },
    params: {},
    contenders: { kindling: async ({ folder, session, cores }) => contender(await session(), folder, cores), spark },
    runs: 2,
    onRequest: quick,
    targets: [
      {
        name: 'cluster cores that match a local session, row for row',
        against: 'spark',
        value: coresToMatch,
        atLeast: 0,
      },
      { name: 'rows from which twice those cores win', against: 'spark', value: rowsToMatch, atLeast: 0 },
    ],
  },
];
