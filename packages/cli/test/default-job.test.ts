import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { root } from '../../../scripts/paths.js';
import { temporaryFolder } from '../../../test/support/index.js';
import { csvOf } from './support.js';

const folder = temporaryFolder();

it('learns delays from the timetable, and not from the delay itself', async () => {
  // Evening flights are late four times in five and morning ones once in five, so no honest model passes an area of 0.8.
  const flights = Array.from({ length: 6000 }, (_, i) => {
    const evening = i % 2 === 0;
    const delay = evening === (i % 5 === 0) ? 0 : 60;
    return {
      date: new Date(Date.UTC(2001, 5, 1, evening ? 19 : 7)),
      delay,
      distance: 700,
      origin: 'ORD',
      destination: 'LGA',
    };
  });
  const file = join(folder, 'flights.csv');
  writeFileSync(file, csvOf(flights));
  const { stdout } = await promisify(execFile)(process.execPath, [join(root, 'examples/flight-delays.js'), file]);
  expect(stdout).toContain('6,000 flights, 50.0% of them');
  expect(Math.abs(Number(/areaUnderROC +(\S+)/.exec(stdout)?.[1]) - 0.8)).toBeLessThan(0.04);
  expect(stdout).toMatch(/at 7:00 +(19|20|21)%\n +at 19:00 +(79|80|81)%/);
});
