import { execFileSync } from 'node:child_process';
import { root } from '../../../../scripts/paths.js';

/** Runs the example, and reads the figures that it prints. An empty `file` makes it use rides of its own. */
export function runTaxiTips(file: string, folder: string) {
  const output = execFileSync(process.execPath, ['examples/taxi-tips.js', file, folder], {
    cwd: root,
    encoding: 'utf8',
  });
  const figure = (pattern: RegExp) => Number(pattern.exec(output)![1]);
  return {
    rides: figure(/rides: (\d+)/),
    fromScores: figure(/scores: (.+)/),
    fromPredictions: figure(/predictions: (.+)/),
  };
}
