import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';

const folder = temporaryFolder();
const PROGRAM = `
  import { Session } from '${new URL('../../../dist/index.js', import.meta.url)}';
  const session = await Session.create({ workers: 3 });
  for (let job = 0; job < 3; job++) {
    const rows = session.fromRows([{ x: 1 }, { x: 2 }, { x: 3 }]).repartition(3).filter('x > 1');
    console.log(await rows.count().catch((error) => error.message));
  }
  await session.close();`;

/** What the program prints when the threads for which `condition` holds fail as they start. */
function outputWhenFailing(condition: string): string[] {
  const [preload, program] = [join(folder, 'preload.cjs'), join(folder, 'program.mjs')];
  const fail = `if (${condition}) throw new Error('no room');`;
  writeFileSync(preload, `const { threadId } = require('node:worker_threads'); ${fail}`);
  writeFileSync(program, PROGRAM);
  const { stdout } = spawnSync(process.execPath, ['--require', preload, program], {
    encoding: 'utf8',
    timeout: 60_000,
  });
  return stdout.trim().split('\n');
}

test('jobs fail, and do not hang, when no executor can start', () => {
  expect(outputWhenFailing('threadId > 0')).toEqual(Array(3).fill('No executor could start: no room'));
});

test('jobs run on the one executor that could start', () => {
  expect(outputWhenFailing('threadId > 0 && threadId !== 2')).toEqual(['2', '2', '2']);
});
