import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { formatCase } from '../bench/harness/report.js';
import { runCase } from '../bench/harness/run-case.js';
import { selectCases } from '../bench/harness/cases.js';
import endlessCases from './fixtures/endless-peer.js';
import { root } from '../scripts/paths.js';

const bench = (...args: string[]) =>
  spawnSync(process.execPath, ['bench/run.js', ...args], { cwd: root, encoding: 'utf8' });

describe('the benchmark harness', () => {
  it('runs a case that needs no peer, and judges its targets', () => {
    const { status, stdout, stderr } = bench('logistic-6gib', '--quick', '--json');
    expect(status, stderr).toBe(0);
    const { bandwidthGBs, cases } = JSON.parse(stdout);
    const [{ name, contenders, ratios }] = cases;
    expect(name).toBe('logistic-6gib');
    expect(bandwidthGBs).toBeGreaterThan(0);
    expect(stderr).toContain(`bandwidthGBs ${bandwidthGBs}`);
    expect(contenders.kindling.seconds).toEqual([contenders.kindling.median]);
    expect(ratios.at(-1)).toMatchObject({ name: 'largest error of a coefficient', met: true });
  });

  it('ends a peer at its limit, and gives the ratio as a bound', async () => {
    const result = await runCase({ ...endlessCases()[0], suite: '../../test/fixtures/endless-peer' }, { cores: 1 });
    expect(result.ratios).toMatchObject([{ name: 'kindling against endless', isLowerBound: true }]);
    expect(formatCase(result)).toMatch(/endless +did not finish in 0.05\n.*against endless: over /);
  });

  it('starts Spark in one case of a quick run, unless the case or the peer is named', async () => {
    const withSpark = async (names: string[], peers?: string[]) =>
      (await selectCases(names, { scale: 0.02, cores: 2, quick: true, peers }))
        .filter(({ contenders }) => 'spark' in contenders)
        .map(({ name }) => name);
    expect(await withSpark([])).toEqual(['logistic-dense']);
    expect(await withSpark(['kmeans'])).toEqual(['kmeans']);
    expect(await withSpark([], ['spark'])).toContain('kmeans');
  });

  it('lists the cases when it is given an unknown one', () => {
    const { status, stderr } = bench('logistic-dence');
    expect(status).toBe(2);
    expect(stderr).toMatch(/no case or suite "logistic-dence".*logistic-dense/);
  });
});
