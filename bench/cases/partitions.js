// The partition study: the sweep of `kindling bench`, on the data of the other suites.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/paths.js';
import { studyCases } from '../harness/studies.js';

const PARTITIONS = [1, 2, 4, 8, 16, 32, 64, 128, 256];

function sweeping(name, learner, file) {
  return async ({ folder, cores, quick }) => {
    const { sweep, sweepPage, sweepTable } = await import('../../dist/cli.js');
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
];

export default (settings) =>
  studyCases('partitions', 'Partitions, workers and depth', settings, (...study) => ({
    contenders: { kindling: sweeping(...study) },
    targets: TARGETS,
  }));
