// Runs the code of a page of the manual as a reader would: in order, in a project that has Kindling and the sample files.
//   - A block whose first line is a comment with a file's name is saved as that file.
//   - A `js` block that imports starts a program, and the blocks that do not go on with it.
//   - In an `sh` block, the lines that call `kindling` are run. CI runs the `npm` ones by themselves.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../scripts/paths.js';
import { SAMPLE_FILES } from './sample-files.js';

/** The README, then each page under docs/. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A page's blocks of code that say their language. */
export function blocksOf(page) {
  const blocks = readFileSync(join(root, page), 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms);
  return Array.from(blocks, ([, language, code]) => ({ language, code })).filter(({ language }) => language !== '');
}

function stepsOf(blocks, prelude) {
  const steps = [];
  for (const { language, code } of blocks) {
    const file = /^(?:\/\/|#) ([\w.-]+\.\w+)\n/.exec(code)?.[1];
    if (file) steps.push({ file, code });
    else if (language === 'sh') steps.push({ commands: code.match(/(?<=^|^npx )kindling .*/gm) ?? [] });
    else if (language === 'python') continue;
    else if (language !== 'js') throw new Error(`Nothing runs this block. Name its file in a first comment:\n${code}`);
    else if (/^import /m.test(code)) steps.push({ program: code });
    else if (prelude) steps.push({ program: `${prelude}\n${code}` });
    else steps.findLast(({ program }) => program).program += code;
  }
  return steps;
}

/** Makes a folder that has the sample files, and Kindling installed. */
export function makeProject(folder) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/kindling-ml'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  for (const [name, text] of Object.entries(SAMPLE_FILES)) writeFileSync(join(folder, name), text);
}

/**
 * Runs a page in a new folder, and gives what it printed. It throws if any of the code fails.
 * With `prelude`, each block that imports nothing is a program of its own, after that code. `edit` changes every block.
 */
export async function runPage(page, folder, { prelude, edit = (code) => code } = {}) {
  makeProject(folder);
  const options = { cwd: folder, env: { ...process.env, NODE: process.execPath } };
  const run = async (command, ...args) => (await promisify(execFile)(command, args, options)).stdout;
  const blocks = blocksOf(page).map(({ language, code }) => ({ language, code: edit(code) }));
  let printed = '';
  for (const { file, code, program, commands = [] } of stepsOf(blocks, prelude)) {
    if (file) writeFileSync(join(folder, file), code);
    if (program) {
      writeFileSync(join(folder, 'snippet.js'), program);
      printed += await run(process.execPath, 'snippet.js');
    }
    for (const line of commands)
      printed += await run(
        'sh',
        '-c',
        `kindling() { "$NODE" node_modules/kindling-ml/dist/kindling.js "$@"; }\n${line}`,
      );
  }
  return printed;
}
