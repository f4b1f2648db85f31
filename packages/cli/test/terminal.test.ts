import { EventEmitter } from 'node:events';
import { afterEach, expect, it, vi } from 'vitest';
import { root } from '../../../scripts/paths.js';
import { Progress } from '../src/terminal/progress.js';
import { start } from './support.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** What is written while a fit does 10 of its 40 iterations in 2 s. */
async function shownOn(isTTY: boolean, noColor = '') {
  vi.useFakeTimers();
  vi.stubEnv('TERM', 'xterm');
  vi.stubEnv('NO_COLOR', noColor);
  let written = '';
  const progress = new Progress({ isTTY, columns: 100, write: (text) => (written += text) });
  const session = new EventEmitter();
  progress.watch(session);
  await progress.phase('fit', 'Fitting \u001b[2J', async () => {
    for (const iteration of [0, 10]) progress.step({ name: 'Learner', iteration, maxIterations: 40, loss: 0.51234 });
    session.emit('stageStart', { stage: 7, name: 'loss', numTasks: 8 });
    session.emit('taskEnd', { stage: 7 });
    vi.advanceTimersByTime(2000);
  });
  progress.stop();
  return written;
}

const STATUS = 'Learner  iteration 10/40  loss 0.5123  stage 7  tasks 1/8  up to 6 s left';

it('writes plain lines to a pipe, with control characters spelled out', async () => {
  expect(await shownOn(false)).toBe(`${STATUS}\nFitting \\u001b[2J: 2.0 s\n`);
});

it('redraws one line on a terminal, in colour unless NO_COLOR is set', async () => {
  expect(await shownOn(true)).toContain(`\r\u001b[K\u001b[36m${STATUS}\u001b[39m\r\u001b[K`);
  expect(await shownOn(true, '1')).toContain(`\r\u001b[K${STATUS}\r\u001b[KFitting`);
});

it('has examples in the help of each command', async () => {
  const { stdout } = await start(root, ['--help']).ended;
  const names = [...stdout.matchAll(/^ {2}(\w+) \[options]/gm)].map(([, name]) => name);
  expect(names).toEqual(expect.arrayContaining(['train', 'predict', 'evaluate', 'describe', 'sql', 'submit']));
  for (const name of names) {
    expect(await start(root, [name, '--help']).ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Examples:\n  kindling ${name}`),
    });
  }
});

it('ends quietly when its reader has gone', async () => {
  const { child, ended } = start(root, ['train', '--help']);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});
