// The partition study: the sweep of `kindling bench`, on the data of the other suites.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/paths.js';
import { dataOf } from '../harness/cases.js';

const PARTITIONS = [1, 2, 4, 8, 16, 32, 64, 128, 256];

function sweeping(name, file, learnerName, options) {
  return async ({ folder, cores, quick }) => {
    const [library, { sweep, sweepPage, sweepTable }] = [
      await import('kindling-ml'),
      await import('../../dist/cli.js'),
    ];
    const learner = new library[learnerName](options);
    const prepare = async (session, aggregationDepth) => {
      const rows = await (await session.read.parquet(join(folder, file))).cache();
      return () => learner.fit(rows, { params: aggregationDepth && { aggregationDepth } });
    };
    const plan = {
      partitions: quick ? [2, 64] : PARTITIONS,
      workers: [...new Set([1, cores])],
      depths: learner.hasParam('aggregationDepth') && !quick ? [2, 3, 4] : [],
      runs: quick ? 1 : 3,
    };
    const details = async (points) => {
      const path = join(cacheFolder, 'reports', `${name}.html`);
      mkdirSync(join(cacheFolder, 'reports'), { recursive: true });
      writeFileSync(path, (await sweepPage(name, points)).html);
      return { points, text: `\n${sweepTable(points)}\n  charts: ${path}\n` };
    };
    return { run: () => sweep(prepare, plan), details };
  };
}

const figure = (name, valueOf, bounds) => ({
  name,
  value: ({ kindling }) => valueOf(kindling.details.points),
  ...bounds,
});
const least = (points, key) => Math.min(...points.map((point) => point[key]));
const usual = (points) => points.findLast((point) => point.varied === 'workers');

const TARGETS = [
  figure('all workers over one', (points) => usual(points).speedUp, { atLeast: 1.8 }),
  figure(
    'time at 64 partitions over the best',
    (points) => points.find((point) => point.partitions === 64).seconds / least(points, 'seconds'),
    { atMost: 1.1 },
  ),
  figure('time at the default partitions over the best', (points) => usual(points).seconds / least(points, 'seconds')),
  figure(
    'projected speed-up on 64 cores, not measured',
    (points) => points[0].seconds / least(points.slice(1), 'projectedSeconds'),
  ),
];

const STUDIES = [
  [
    'logistic',
    'linear',
    'logistic-dense',
    'data.parquet',
    'LogisticRegression',
    { regParam: 1e-3, maxIter: 20, tol: 0 },
  ],
  ['als', 'recommendation', 'als-rank-10', 'train.parquet', 'ALS', { maxIter: 3 }],
  [
    'trees',
    'trees',
    'boosting-dense',
    'data.parquet',
    'GBTClassifier',
    { maxIter: 10, maxDepth: 6, maxBins: 255, secondOrder: true },
  ],
];

export default (settings) =>
  Promise.all(
    STUDIES.map(async ([subject, suite, caseName, ...learner]) => ({
      name: `partitions-${subject}`,
      title: `Partitions, workers and depth for ${learner[1]}, on the data of ${caseName}`,
      data: await dataOf(suite, caseName, settings),
      runs: 1,
      contenders: { kindling: sweeping(`partitions-${subject}`, ...learner) },
      targets: TARGETS,
    })),
  );
