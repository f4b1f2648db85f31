import { readdirSync } from 'node:fs';
import { FreeList, memoryLimitOf, Session } from '@kindling/engine';
import { MemoryError } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import * as tasks from './dataset.tasks.js';

const MIB = 2 ** 20;
const starts = Array.from({ length: 24 }, (_, i) => 1000 * i);
const LENGTH = MIB / 8;

async function expectDoubledSums(ramps) {
  const doubled = await ramps.mapPartitions(tasks.doubleInKernel).collect();
  expect(doubled.map((result) => [result.doubled.at(-1), result.inPlace])).toEqual(
    starts.map((start) => [2 * (start + LENGTH - 1), true]),
  );
  expect((await ramps.treeAggregate(tasks.sum))[1]).toBe(1000 * 276 + 24);
}

test('a free list never hands out a byte twice, and joins what is given back', () => {
  const steps = fc.array(fc.record({ bytes: fc.integer({ min: 1, max: 40 }), free: fc.option(fc.nat()) }));
  fc.assert(
    fc.property(steps, (list) => {
      const space = new FreeList(0, 200);
      const owned = new Uint8Array(200);
      const taken = [];
      const giveBack = ([start, bytes]) => (space.give(start, bytes), owned.fill(0, start, start + bytes));
      for (const { bytes, free } of list) {
        const start = space.take(bytes);
        expect(start ?? -1).toBe(owned.join('').indexOf('0'.repeat(bytes)));
        if (start !== undefined) taken.push([start, bytes]);
        if (start !== undefined) owned.fill(1, start, start + bytes);
        if (free !== null && taken.length > 0) giveBack(taken.splice(free % taken.length, 1)[0]);
      }
      taken.forEach(giveBack);
      expect(space.take(200)).toBe(0);
    }),
    { seed: 1 },
  );
});

test('limits are read in binary units', () => {
  expect(['512m', '1.5G', '2 GiB', '64MB', 3 * MIB].map(memoryLimitOf)).toEqual(
    [512, 1536, 2048, 64, 3].map((n) => n * MIB),
  );
  for (const bad of ['lots', '-1g', 512, NaN]) expect(() => memoryLimitOf(bad)).toThrow(/memoryLimit/);
});

test('data larger than an arena spreads over several', async () => {
  await using session = await Session.create({ workers: 2, arenaBytes: 24 * MIB });
  using ramps = await session.parallelize(starts).mapPartitions(tasks.ramp, LENGTH).cache();
  await expectDoubledSums(ramps);
  using cells = session.allocate(Int32Array, MIB);
  await session.parallelize([1]).mapPartitions(tasks.mark, cells).collect();
  expect(cells.value[1]).toBe(2);
  expect(() => session.allocate(Uint8Array, 25 * MIB)).toThrow(/in one piece/);
});

test('past the limit, partitions spill to a file that has no name, and results are the same', async () => {
  const tempFolder = temporaryFolder();
  await using session = await Session.create({ workers: 2, memoryLimit: '8m', tempFolder });
  const ramps = await session.parallelize(starts).mapPartitions(tasks.ramp, LENGTH).cache();
  expect(session.memory.spilled).toBeGreaterThanOrEqual(16 * MIB);
  expect(readdirSync(tempFolder)).toEqual([]);
  await expectDoubledSums(ramps);
  ramps.unpersist();
  await expect.poll(() => session.memory.spilled).toBe(0);
  expect(() => session.allocate(Uint8Array, 9 * MIB)).toThrow(MemoryError);
});

test('a spill folder that cannot be written gives a clear error', async () => {
  await using session = await Session.create({
    workers: 1,
    memoryLimit: '4m',
    tempFolder: `${temporaryFolder()}/none`,
  });
  const caching = session.parallelize(starts).mapPartitions(tasks.ramp, LENGTH).cache();
  await expect(caching).rejects.toThrow(/Could not spill to .*none.*tempFolder/);
});

test('the scratch that an idle executor keeps does not shut out later jobs', async () => {
  await using session = await Session.create({ workers: 1, memoryLimit: '4m' });
  using ramps = await session
    .parallelize([0, 1])
    .mapPartitions(tasks.ramp, 5 * LENGTH)
    .cache();
  await ramps.mapPartitions(tasks.firstOf).collect();
  expect(session.memory.used).toBeGreaterThan(session.memory.limit);
  expect(session.broadcast(new Uint8Array(3 * MIB)).value).toHaveLength(3 * MIB);
  expect(() => session.broadcast(new Uint8Array(2 * MIB))).toThrow(MemoryError);
  await session.close();
  expect(session.memory).toMatchObject({ used: 0, spilled: 0 });
});
