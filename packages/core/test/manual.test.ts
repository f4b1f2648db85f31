import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../../../scripts/paths.js';
import { temporaryFolder } from '../../../test/support/index.js';

const folder = temporaryFolder();

it('runs the snippets of docs/pipelines.md', () => {
  const snippets = readFileSync(join(root, 'docs/pipelines.md'), 'utf8').matchAll(/```js\n(.*?)```/gs);
  const source = [`process.chdir(${JSON.stringify(folder)});`, ...Array.from(snippets, ([, code]) => code)].join('\n');
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', source], { cwd: root, encoding: 'utf8' });
  expect(output).toContain('probabilityCol: "chances"');
  expect(readdirSync(join(folder, 'out')).sort()).toEqual(['for-spark', 'reviews']);
});
