import { expect, test } from 'vitest';
import { date_format } from 'kindling-ml';
import { testSession } from './support.js';

const session = await testSession({ timeZone: 'America/St_Johns' });

test('clocks may change between quarters of an hour', async () => {
  // Newfoundland went forward at one minute past midnight.
  const rows = ['03:30:59', '03:31:00', '03:44:00'].map((time) => ({ t: new Date(`2010-03-14T${time}Z`) }));
  const found = await session.fromRows(rows).select(date_format('t', 'HH:mm:ss').alias('clock')).collect();
  expect(found.map((row) => row.clock)).toEqual(['00:00:59', '01:01:00', '01:14:00']);
});
