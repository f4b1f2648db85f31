import { expect, test } from 'vitest';
import { hasSharedData } from '../support/index.js';
import { files, runExample, SPARK_SCORE } from './food-inspections.js';

test('the food inspections example learns from the rows that it makes', async () => {
  const { stdout, right, total } = await runExample([]);
  expect(stdout).toMatch(/Out of Business +87 █/);
  expect(stdout).toMatch(/true negative +\d+ █/);
  expect(right / total).toBeGreaterThan(0.9);
});

test.skipIf(!hasSharedData)("its success rate on Chicago's inspections is within 0.005 of Spark's", async () => {
  const { right, total } = await runExample(files);
  expect(total).toBe(SPARK_SCORE.total);
  expect(Math.abs(right - SPARK_SCORE.right) / total).toBeLessThanOrEqual(0.005);
});
