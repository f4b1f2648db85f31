import { beforeAll, expect, it } from 'vitest';
import { oracleAreas, sparkFixture, writeFixtures } from '../oracle/fixtures.js';
import { temporaryFolder } from './support/index.js';

const folder = temporaryFolder();
beforeAll(() => writeFixtures(oracleAreas, folder));

function* differences(live, committed, tolerance, path) {
  if (Object.is(live, committed)) return;
  if (live && committed && typeof live === 'object' && typeof committed === 'object') {
    for (const key of new Set([...Object.keys(live), ...Object.keys(committed)])) {
      yield* differences(live[key], committed[key], tolerance, `${path}.${key}`);
    }
    return;
  }
  const comparable = Number.isFinite(live) && Number.isFinite(committed);
  if (comparable && Math.abs(live - committed) <= tolerance * Math.max(1, Math.abs(committed))) return;
  yield `${path} is ${live} in Spark but ${committed} in the fixture`;
}

it.each(oracleAreas)('the committed %s fixture is what Spark answers today', (area) => {
  const committed = sparkFixture(area);
  const found = differences(sparkFixture(area, folder), committed, committed.repeatsWithin, area);
  expect([...found].slice(0, 10)).toEqual([]);
});
