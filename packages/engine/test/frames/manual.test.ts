import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as kindling from 'kindling-ml';
import { expect, test } from 'vitest';
import { root } from '../../../../scripts/paths.js';
import { sparkFixture } from '../../../../test/support/spark.js';
import { testSession } from './support.js';

const page = readFileSync(join(root, 'docs/dataframes.md'), 'utf8');
const session = await testSession();

/** The cells of the table that has this heading in its first row. */
function table(heading: string): string[][] {
  const lines = page
    .slice(page.indexOf(`| ${heading} `))
    .split('\n\n')[0]
    .split('\n');
  return lines.slice(2).map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

test('every method and function that it lists exists', () => {
  const namesIn = (cell: string): string[] => cell.match(/(?<=`)\w+(?=`)/g) ?? [];
  for (const [, methods, functions] of table('Kind')) {
    for (const name of namesIn(methods)) expect(kindling.Column.prototype).toHaveProperty(name);
    for (const name of namesIn(functions)) expect(kindling).toHaveProperty(name);
  }
});

test('the dialects differ where it says so, and agree in the other cases tried', async () => {
  const { dialect } = sparkFixture('dataframes');
  const outcome = async (text: string): Promise<unknown> =>
    (await session.sql(`SELECT CAST((${text}) AS STRING) AS v`).first())!.v;
  const differences = [];
  for (const [text, theirs] of Object.entries(dialect)) {
    const ours = await outcome(text).catch(() => 'error');
    if (ours !== theirs) differences.push([`\`${text}\``, String(theirs), String(ours)]);
  }
  expect(
    table('Expression')
      .map((cells) => cells.slice(0, 3))
      .sort(),
  ).toEqual(differences.sort());
});
