import { batchOf, doubleColumn, Session } from '@kindling/engine';
import { expect, it } from 'vitest';

it('does not hold a source twice when it comes in small pieces', async () => {
  await using session = await Session.create({ workers: 1 });
  const fields = [{ name: 'x', type: 'double' as const }];
  const [pieces, rows] = [1000, 2000];
  function* scan() {
    for (let i = 0; i < pieces; i++) yield batchOf(fields, [doubleColumn(new Float64Array(rows).fill(i))], rows);
  }
  const df = await session.fromSource({ description: 'pieces', fields, numRows: pieces * rows, scan }).cache();
  expect(session.memory.peak).toBeLessThan(1.2 * 8 * pieces * rows);
  const found = (await df.partitions().collect()).flatMap(({ columns }) => [...columns[0].values]);
  expect([found.length, found.findIndex((x, row) => x !== Math.floor(row / rows))]).toEqual([pieces * rows, -1]);
});
