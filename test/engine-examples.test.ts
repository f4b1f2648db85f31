import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runExample, temporaryFolder } from './support/index.js';

const folder = temporaryFolder();

test('the geometric median is the centre of a ring, and of a square', async () => {
  expect(await runExample('geometric-median.js')).toBe('x: 3.00\ny: -1.00\n');
  writeFileSync(join(folder, 'square.csv'), 'name,a,b\np,0,0\nq,0,4\nr,4,0\ns,4,4\nt,9,\n');
  expect(await runExample('geometric-median.js', join(folder, 'square.csv'))).toBe('a: 2.00\nb: 2.00\n');
});

test('the service swaps in each new model, and outlives a bad file', async () => {
  expect(await runExample('etl-service.js')).toBe(
    'trained on 1.csv: predicts 1\ntrained on 1.csv, 3.csv: predicts 0\n',
  );
});
