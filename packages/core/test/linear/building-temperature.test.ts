import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { root } from '../../../../scripts/paths.js';
import { expectClose, hasSharedData, sharedFile } from '../../../../test/support/index.js';

function runExample(...args: string[]) {
  const output = execFileSync(process.execPath, ['examples/building-temperature.js', ...args], {
    cwd: root,
    encoding: 'utf8',
  });
  const lines = [...output.matchAll(/^(\d+ \d+): (.+), (\d)$/gm)];
  return Object.fromEntries(
    lines.map(([, name, cool, prediction]) => [name, { cool: +cool, prediction: +prediction }]),
  );
}

describe('the building temperature example', () => {
  it.skipIf(!hasSharedData)('gives the published probabilities and predictions', () => {
    const found = runExample(sharedFile('hvac/HVAC.csv'));
    const chances = ['13 20', '3 20', '17 20', '2 23', '16 9'].map((name) => found[name].cool);
    expectClose(chances, [0.529825, 0.543666, 0.536487, 0.490967, 0.478671], 1e-4);
    expectClose(found['20 25'].cool, 0.4999, 0.0005);
    expect(['4 15', '16 9', '9 22', '17 10', '7 22'].map((name) => found[name].prediction)).toEqual([0, 1, 1, 1, 0]);
  });

  it('runs on readings of its own', () => {
    const found = runExample();
    expect(found['2 23'].cool).toBeLessThan(found['16 9'].cool);
  });
});
