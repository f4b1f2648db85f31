import { expect, it } from 'vitest';
import { hasSharedData, runExample, sharedFile } from '../../../../test/support/index.js';

it('finds the hubs and the stormy days in the flights that the example makes up', async () => {
  const output = await runExample('flight-delay-tree.js');
  const ranked = [...output.matchAll(/^ {2}0\.\d+ (\w+)$/gm)].map(([, name]) => name);
  expect(ranked.slice(0, 3).sort()).toEqual(['CRSDepTime', 'dayofmonth_index', 'origin_index']);
  expect(Number(output.match(/error rate: (.*)/)![1])).toBeLessThan(0.35);
});

it.skipIf(!hasSharedData)('reads both forms of the on-time data', async () => {
  expect(await runExample('flight-delay-tree.js', sharedFile('flights/year2005.csv.gz'))).toMatch(
    /depth=9.*If \(CRSDepTime <= /s,
  );
  expect(await runExample('flight-delay-tree.js', sharedFile('flights/rita2014jan-head.csv'))).toMatch(
    /error rate: 0\.\d/,
  );
});
