import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as kindling from 'kindling-ml';
import { expect, test } from 'vitest';
import { referencePage } from '../scripts/build-reference.js';
import { root } from '../scripts/paths.js';
import { PAGES } from './manual/run-page.js';
import { sparkFixture } from './support/spark.js';

const read = (path) => readFileSync(join(root, path), 'utf8');

test('the reference is current: npm run reference rewrites it', () => {
  expect(read('docs/reference.md')).toBe(referencePage());
});

test("the table of classes covers Spark's, and says truly which are here", () => {
  const rows = read('docs/spark-classes.md')
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()));
  const listed = rows.flatMap(([, name, classes = '', has]) =>
    [...classes.matchAll(/`(\w+)`/g)].map(([, one]) => [name, one, has]),
  );
  const theirs = Object.entries(sparkFixture('class-names').packages).flatMap(([name, classes]) =>
    classes.map((one) => `${name}.${one}`),
  );
  expect(
    listed
      .filter(([name]) => name !== '')
      .map(([name, one]) => `${name}.${one}`)
      .toSorted(),
  ).toEqual(theirs.toSorted());
  expect(listed.filter(([, one, has]) => one in kindling !== (has === 'Yes'))).toEqual([]);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(root, target))) return true;
    return anchor && ![...read(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
