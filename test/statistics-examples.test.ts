// The expected values are those that Spark's guide publishes for the same rows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { expectClose, runExample, temporaryFolder } from './support/index.js';

const folder = temporaryFolder();

/** Checks the numbers that follow each heading, up to the next line that is not numbers. */
function expectFigures(output: string, expected: Record<string, unknown>): void {
  const sections = new Map(output.split(/\n(?=[^\n]*:)/).map((section) => section.split(':') as [string, string]));
  for (const [heading, figures] of Object.entries(expected)) {
    expectClose(
      sections
        .get(heading)
        .match(/NaN|-?[\d.]+(E-?\d+)?/g)
        .map(Number),
      figures,
      1e-12,
    );
  }
}

function fileOf(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const correlations = (r01: number, r03: number, r13: number) => [
  [1, r01, NaN, r03],
  [r01, 1, NaN, r13],
  [NaN, NaN, 1, NaN],
  [r03, r13, NaN, 1],
];
const independence = {
  'chi-square': [0.75, 1.5],
  'degrees of freedom': [2, 3],
  'p-values': [0.6872892787909721, 0.6822703303362126],
};

test('the statistics example gives the published values', async () => {
  expectFigures(await runExample('statistics.js'), {
    pearson: correlations(0.055641488407465814, 0.4004714203168137, 0.9135958615342522),
    spearman: correlations(0.10540925533894532, 0.4, 0.9486832980505141),
    ...independence,
    'weighted mean': [3.333333333333333, 5, 6.333333333333333],
    'weighted variance': [2, 4.5, 2],
    'plain mean': [3, 4.5, 6],
    'plain variance': [2, 4.5, 2],
  });
  const file = fileOf(
    'counts.csv',
    'y,note,a,b\n0,p,0.5,10\n0,q,1.5,20\n1,r,1.5,30\n0,s,3.5,30\n0,t,3.5,40\n1,u,3.5,40\n1,v,,5\n',
  );
  expectFigures(await runExample('statistics.js', file, 'y'), { ...independence, 'plain mean': [14 / 6, 170 / 6] });
});

test('the matrices example gives the published values', async () => {
  const product = {
    "A'A": [
      [5.85, 0],
      [0, 13.69],
    ],
  };
  expectFigures(await runExample('matrices.js'), {
    'dense, given a column at a time': [
      [1, 2],
      [3, 4],
      [5, 6],
    ],
    sparse: [
      [9, 0],
      [0, 8],
      [0, 6],
    ],
    'coordinate matrix': [4, 5],
    'indexed row matrix': [4, 5],
    'row matrix, without the empty rows': [3, 5],
    ...product,
  });
  const file = fileOf('entries.csv', 'user,item,count\n0,0,1.2\n1,0,2.1\n6,1,3.7\n');
  expectFigures(await runExample('matrices.js', file), { 'coordinate matrix': [7, 2], ...product });
});
