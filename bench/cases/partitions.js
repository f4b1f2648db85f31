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

function fitting(learner, file, options) {
  return async ({ folder, session }) => {
    const rows = await (await (await session(options)).read.parquet(join(folder, file))).cache();
    const run = () => learner.fit(rows);
    return { warm: run, run };
  };
}

const COMPARED = { kindling: undefined, 'kindling-4': 4, 'kindling-16': 16, 'kindling-64': 64 };

const overBest = (name) => (results) =>
  results[name].median / Math.min(...Object.keys(COMPARED).map((each) => results[each].median));

/** A sweep's settings run one after another, so a machine that drifts bends it. These few take turns, for the targets. */
function inTurns(learner, file, { quick }) {
  const counts = Object.entries(COMPARED).map(([name, partitions]) => [name, fitting(learner, file, { partitions })]);
  return {
    contenders: { ...Object.fromEntries(counts), 'kindling-1-worker': fitting(learner, file, { workers: 1 }) },
    runs: 9,
    onRequest: quick,
    targets: [
      { against: 'kindling-1-worker', atLeast: 1.8 },
      { name: 'time at 64 partitions over the best', value: overBest('kindling-64'), atMost: 1.1 },
      { name: 'time at the default partitions over the best', value: overBest('kindling') },
    ],
  };
}

export default async (settings) => [
  ...(await studyCases('partitions', 'Partitions, workers and depth', settings, (...study) => ({
    contenders: { kindling: sweeping(...study) },
  }))),
  ...(await studyCases('scaling', 'Workers and partitions, in turns', settings, (_, learner, file) =>
    inTurns(learner, file, settings),
  )),
];
