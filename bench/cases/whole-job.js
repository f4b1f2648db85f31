// What a user waits for: a fresh process that reads a CSV file, prepares it, fits, measures and saves.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../../scripts/paths.js';
import { python, scaled } from '../harness/index.js';

function kindling({ folder, cores }) {
  const scratch = mkdtempSync(join(tmpdir(), 'kindling-bench-'));
  const model = join(scratch, 'model');
  const command = (...args) =>
    JSON.parse(
      execFileSync(process.execPath, [join(root, 'dist/kindling.js'), ...args, '--workers', String(cores), '--json']),
    );
  const run = () => command('train', 'logistic', join(folder, 'data.csv'), '--out', model, '--overwrite');
  return {
    // This leaves the file in the page cache for every contender.
    warm: run,
    run,
    spawns: true,
    quality: () => ({ auc: command('evaluate', model, join(folder, 'test.csv')).metrics.areaUnderROC }),
    close: () => rmSync(scratch, { recursive: true }),
  };
}

const peer = (name) => python('whole_job.py', name);

export default ({ scale }) => [
  {
    name: 'csv-to-model',
    title: 'A fresh process, from a CSV file of 1M rows, 20 numbers and 4 categories to a saved logistic model',
    data: { name: 'customers', params: { rows: scaled(1e6, scale, 5000) }, make: peer('make_customers') },
    contenders: { kindling, sklearn: peer('sklearn'), spark: peer('spark') },
    quality: { metric: 'auc', better: 'higher', within: 0.001 },
    targets: [
      { against: 'spark', atLeast: 10 },
      { against: 'sklearn', atLeast: 1 },
    ],
  },
];
