import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { root } from '../scripts/paths.js';

const bench = (...args: string[]) =>
  spawnSync(process.execPath, ['bench/run.js', ...args], { cwd: root, encoding: 'utf8' });

describe('the benchmark harness', () => {
  it('runs a case that needs no peer, and judges its targets', () => {
    const { status, stdout, stderr } = bench('logistic-6gib', '--quick', '--json');
    expect(status, stderr).toBe(0);
    const [{ contenders, ratios }] = JSON.parse(stdout).cases;
    expect(contenders.kindling.seconds).toEqual([contenders.kindling.median]);
    expect(ratios.at(-1)).toMatchObject({ name: 'largest error of a coefficient', met: true });
  });

  it('lists the cases when it is given an unknown one', () => {
    const { status, stderr } = bench('logistic-dence');
    expect(status).toBe(2);
    expect(stderr).toMatch(/no case or suite "logistic-dence".*logistic-dense/);
  });
});
