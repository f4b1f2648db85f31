import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PipelineModel } from 'kindling-ml';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf, start } from './support.js';

const folder = temporaryFolder();
const { run, text, write } = commandIn(folder);

// The fit is held until its signal has arrived, so it cannot finish first.
const INTERRUPT_AT_FIRST_CHECKPOINT = `const files = require('node:fs/promises');
const { rename } = files;
files.rename = async (from, to) => {
  await rename(from, to);
  if (!to.endsWith('.checkpoint')) return;
  const waiting = setInterval(() => {}, 1000);
  await new Promise((resolve) => process.once('SIGINT', resolve).kill(process.pid, 'SIGINT'));
  clearInterval(waiting);
};
require('node:module').syncBuiltinESMExports();`;

it('stops on Ctrl-C with nothing but a checkpoint, from which --resume gives the unbroken model', async () => {
  const row = (i) =>
    Object.fromEntries(Array.from({ length: 30 }, (_, j) => [`x${j}`, (((i * 37) % 1000) / 1000) ** (1 + j / 3)]));
  write(
    'slow.csv',
    csvOf(Array.from({ length: 1000 }, (_, i) => ({ ...row(i), y: Number(Math.sin(((i * 37) % 1000) / 60) > 0) }))),
  );
  const line = 'train logistic slow.csv --label y --set maxIter=20 --set tol=0 --out';
  const unbroken = text(`${line} unbroken`);
  write('interrupt.cjs', INTERRUPT_AT_FIRST_CHECKPOINT);
  const args = `${line} model --checkpoint-every 0 --workers 1`.split(' ');
  const { ended } = start(folder, args, ['--require', './interrupt.cjs']);
  const checkpoints = join(folder, 'model.checkpoint');
  expect(await ended).toMatchObject({ status: 130, stdout: '' });
  expect(readdirSync(folder).filter((name) => name.includes('model'))).toEqual(['model.checkpoint']);

  expect((await run(`${line} model --resume --set regParam=1`)).stderr).toMatch(/with regParam/);
  await Promise.all([unbroken, text(`${line} model --resume`)]);
  const coefficientsOf = async (name) =>
    (await PipelineModel.load(join(folder, name))).stages.at(-1).coefficients.toArray();
  expect(await coefficientsOf('model')).toEqual(await coefficientsOf('unbroken'));
  expect(existsSync(checkpoints)).toBe(false);
});

it('stops a module that never looks at its signal', async () => {
  write(
    'stubborn.mjs',
    'export default () => new Promise(() => { setInterval(() => {}, 100); console.log("started"); });',
  );
  const { child, ended } = start(folder, ['submit', 'stubborn.mjs', '--workers', '1']);
  child.stdout.once('data', () => child.kill('SIGINT'));
  expect(await ended).toMatchObject({ status: 130, stderr: 'kindling: Interrupted.\n' });
});
